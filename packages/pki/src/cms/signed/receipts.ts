// Signed receipts, RFC 2634 sections 2.4 and 2.6.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { equalBytes } from '@cipherbay/core/bytes';
import { checkArgument, checkOptions, checkRegistry } from '@cipherbay/core/internal';
import { withSources, type WithSources } from '../../x509/sources.ts';
import { attributeOf, singleValue } from '../attributes.ts';
import { RECEIPT } from '../identifiers.ts';
import { expectType, Message } from '../message.ts';
import { type MessageInput, readMessage } from '../read.ts';
import { digestNameOf, hashOf } from './digests.ts';
import { receiptRequestIn } from './receipt-request.ts';
import { type SignersOptions, signMessage } from './sign.ts';
import { readSignedParts } from './structure.ts';
import { type VerifiedSigner, verifyMessage, type VerifyMessageOptions } from './verify.ts';

/** For each signer that asks for a receipt: the Receipt, and the digest of that signer's attributes. */
async function expectedReceipts(
  registry: Registry,
  original: MessageInput,
): Promise<{ receipt: Uint8Array; digest: Uint8Array }[]> {
  const message = await readMessage(original);
  expectType(message, 'signed');
  const frame = await message.frame();
  const expected = readSignedParts(frame).signers.flatMap(({ signedAttributes, signature, digest }) => {
    const request = receiptRequestIn(signedAttributes?.list);
    if (!request) return [];
    return {
      receipt: der.sequence(der.integer(1), der.oid(frame.contentType), der.octets(request.id), der.octets(signature)),
      digest: hashOf(registry, digestNameOf(digest), signedAttributes!.covered),
    };
  });
  if (expected.length > 0) return expected;
  throw new CipherbayError('ERR_WRONG_OBJECT', 'the message does not ask for a receipt');
}

/** Answers the first receipt request in a signed message. Verify that message first: this does not. */
export async function signReceipt(
  registry: Registry,
  original: MessageInput,
  given: WithSources<SignersOptions>,
): Promise<Message> {
  checkRegistry('signReceipt', registry);
  checkArgument(given, 'options', 'object');
  checkOptions(given, {
    signers: 'array',
    crls: 'array',
    omitSignerCertificates: 'boolean',
    attributes: ['array', 'boolean'],
    signingTime: ['date', 'boolean'],
    capabilities: 'boolean',
    algorithmProtection: 'boolean',
    cades: 'boolean',
    receiptRequest: 'object',
    timestamp: ['string', 'object'],
    pkcs7: 'boolean',
    unsafeAllowWeakDigest: 'boolean',
  });
  const options = await withSources(registry, given);
  const { receipt, digest } = (await expectedReceipts(registry, original))[0]!;
  const attributes = [...(options.attributes || []), attributeOf('msgSigDigest', der.octets(digest))];
  const fixed = { contentType: RECEIPT, form: 'binary', textHeader: false, detached: false } as const;
  return signMessage(registry, receipt, { ...options, ...fixed, attributes, receiptRequest: undefined });
}

/** Verifies a receipt as {@link verifyMessage} does, checks that it answers `original`, and says who signed it. */
export async function verifyReceipt(
  registry: Registry,
  input: MessageInput,
  given: WithSources<
    Omit<VerifyMessageOptions, 'content' | 'output' | 'textHeader'> & { readonly original: MessageInput }
  >,
): Promise<readonly VerifiedSigner[]> {
  checkRegistry('verifyReceipt', registry);
  checkArgument(input, 'input', Message, 'bytes', 'string', 'iterable');
  checkArgument(given, 'options', 'object');
  checkOptions(given, {
    form: 'string',
    timestamp: ['boolean', 'object'],
    atTimestamp: 'boolean',
    ignoreCarried: 'array',
    cades: 'boolean',
    unsafeSkipChain: 'boolean',
    fetchIssuers: 'function',
    purpose: 'string',
    host: 'string',
    ip: 'string',
    email: 'string',
    time: 'date',
    crls: 'array',
    fetchCrls: 'function',
    ocspResponses: 'array',
    fetchOcsp: 'function',
    enforceMustStaple: 'boolean',
    revocation: 'string',
    policy: 'object',
    partialChain: 'boolean',
    checkAnchorSignature: 'boolean',
    strict: 'boolean',
    allowProxies: 'boolean',
    suiteB: 'string',
    allowExplicitCurves: 'boolean',
    sm2Id: 'bytes',
    securityLevel: 'number',
    unsafeAllowWeak: 'boolean',
    unsafeIgnoreTime: 'boolean',
    unsafeIgnoreCriticalExtensions: 'boolean',
    unsafeIgnoreCaStatus: 'boolean',
    maxDepth: 'number',
    maxSteps: 'number',
    onVerify: 'function',
    unsafeSkipContent: 'boolean',
    unsafeSkipAttributes: 'boolean',
    source: 'string',
    maxSize: 'number',
    original: ['object', 'bytes', 'string', 'iterable'],
  });
  const options = await withSources<
    Omit<VerifyMessageOptions, 'content' | 'output' | 'textHeader'> & { readonly original: MessageInput }
  >(registry, given);
  const { original, ...verification } = options;
  const expected = await expectedReceipts(registry, original);
  const { signers, content, contentType } = await verifyMessage(registry, input, verification);
  if (contentType !== RECEIPT) throw new CipherbayError('ERR_WRONG_OBJECT', 'the message is not a signed receipt');
  const answered = expected.find(({ receipt }) => equalBytes(receipt, content));
  const agrees = ({ signedAttributes }: VerifiedSigner): boolean => {
    const digest = singleValue(signedAttributes, 'msgSigDigest')?.octets();
    return !!answered && !!digest && equalBytes(digest, answered.digest);
  };
  if (signers.every(agrees)) return signers;
  throw new CipherbayError('ERR_BAD_SIGNATURE', 'the receipt is for another message');
}
