import { CipherbayError, type Registry } from '@cipherbay/core';
import type { Source } from '@cipherbay/core/bio';
import { equalBytes } from '@cipherbay/core/bytes';
import {
  checkArgument,
  checkMembers,
  checkOptionChoice,
  checkRegistry,
  type OptionNames,
} from '@cipherbay/core/internal';
import type { Attribute } from '../../extensions/fields.ts';
import { latestTime } from '../../timestamp-messages/token.ts';
import { checkVerifyOptions } from '../../verify/check-options.ts';
import type { PolicyOutcome, VerifyOptions } from '../../verify/options.ts';
import type { Certificate } from '../../x509/certificate.ts';
import type { Crl } from '../../x509/crl.ts';
import { isWeakDigest } from '../../x509/signed.ts';
import { withCertificates, type WithSources } from '../../x509/sources.ts';
import { Body, bodyOf, expectType, Message } from '../message.ts';
import { canonical, type ContentForm } from '../mime/text.ts';
import { type MessageInput, READING_NAMES, readMessage, type ReadMessageOptions } from '../read.ts';
import { type Content, deliver, drain, type OutputOptions, toSource } from '../stream/content.ts';
import { hashing, knownDigests } from './digests.ts';
import type { ReceiptRequest } from './receipt-request.ts';
import { detachedForm } from './sign.ts';
import { readSignedParts, signedHead } from './structure.ts';
import { MAX_CANDIDATES, type SignerCase, traceSigner } from './trace-signer.ts';
import { ContentMismatch, type SignatureChecks } from './verify-signer.ts';
import { type AuthorityOptions, authorityOptionsOf, signatureStamp, type VerifiedTimestamp } from './verify-stamp.ts';

/** The options of `verifyCertificate` apply to each signer's chain. `purpose` is `smimesign` by default. */
export interface VerifyMessageOptions
  extends Partial<VerifyOptions>, SignatureChecks, ReadMessageOptions, OutputOptions {
  /** The content of a detached signature. If the message has its content inside, the two must be the same. */
  readonly content?: Content;
  /** What detached content was made into when it was signed: `text` in `multipart/signed`, otherwise `binary`. */
  readonly form?: ContentForm;
  /** More certificates, among which signers and their issuers are looked for first. They are not trusted. */
  readonly certificates?: readonly Certificate[];
  /** Does not use the message's own certificates as `signers`, as `issuers`, or as either. */
  readonly ignoreCarried?: readonly ('signers' | 'issuers')[];
  /** Requires the signing-certificate attribute of CAdES. */
  readonly cades?: boolean;
  /** Takes any certificate for a signer's, so that anyone could have signed. `trust` is then not needed. */
  readonly unsafeSkipChain?: boolean;
  /**
   * Requires a time stamp on each signature (RFC 3161 appendix A). The authority is judged by the message's own trust,
   * CRLs, fetchers, time and security level, unless an object here says otherwise.
   */
  readonly timestamp?: boolean | AuthorityOptions;
  /** Requires a time stamp, and judges the signer's chain as at its time: a later expiry or revocation does not count. */
  readonly atTimestamp?: boolean;
}

const MESSAGE_OPTIONS: OptionNames<VerifyMessageOptions, VerifyOptions> = {
  ...READING_NAMES,
  form: 'string',
  certificates: true,
  ignoreCarried: 'array',
  cades: 'boolean',
  timestamp: ['boolean', 'object'],
  atTimestamp: 'boolean',
  unsafeSkipChain: 'boolean',
  unsafeSkipContent: 'boolean',
  unsafeSkipAttributes: 'boolean',
};

export interface VerifiedSigner {
  readonly certificate: Certificate;
  /** From the signer up to the anchor. */
  readonly path: readonly Certificate[];
  readonly policies?: PolicyOutcome;
  /** The name of the digest that the signer used. */
  readonly digest?: string;
  /** What the signer claims, if that is a valid date. The chain is never checked as at this. */
  readonly signingTime: Date | undefined;
  readonly signedAttributes: readonly Attribute[];
  readonly receiptRequest: ReceiptRequest | undefined;
  /** The signature's earliest sound time stamp, if one was asked for. */
  readonly timestamp?: VerifiedTimestamp;
}

export interface VerifiedMessage {
  readonly signers: readonly VerifiedSigner[];
  /** The bytes that were signed. Empty if they went to `output`. */
  readonly content: Uint8Array;
  readonly contentType: string;
  /** Whatever the message carries. No signature covers these lists. */
  readonly certificates: readonly Certificate[];
  readonly crls: readonly Crl[];
}

type Verdict = Omit<VerifiedMessage, 'content'>;

async function verifySigner(
  registry: Registry,
  signerCase: SignerCase,
  options: VerifyMessageOptions,
): Promise<VerifiedSigner> {
  const authority = authorityOptionsOf(options);
  if (!authority) return traceSigner(registry, signerCase, options);
  const timestamp = await signatureStamp(registry, signerCase, authority);
  const stampedAt = options.atTimestamp ? latestTime(timestamp.token) : undefined;
  return { ...(await traceSigner(registry, { ...signerCase, stampedAt }, options)), timestamp };
}

/** Short content is checked before any of it is yielded. */
async function* checkedAs(
  registry: Registry,
  message: Message,
  body: Body,
  options: VerifyMessageOptions,
): AsyncGenerator<Uint8Array, Verdict> {
  const digests = message.isSettled
    ? readSignedParts(await message.frame()).signers.map(({ digest }) => digest)
    : signedHead.read(message.front.head).digests;
  // The sender lists the digests, and those that would be refused are also the slowest.
  const names = knownDigests(digests).filter((name) => options.unsafeAllowWeak || !isWeakDigest(name));
  const { source, hashes } = hashing(registry, body.read(), names);
  if (body.held) await drain(source);
  else yield* source;

  const frame = await message.frame();
  const carried = readSignedParts(frame);
  if (carried.signers.length === 0) throw new CipherbayError('ERR_BAD_SIGNATURE', 'the message has no signers');
  const content = { type: frame.contentType, hashes, whole: body.held };
  const budget = { candidates: MAX_CANDIDATES };
  const signers = [];
  for (const signer of carried.signers)
    signers.push(await verifySigner(registry, { signer, carried, content, budget }, options));
  if (body.held) yield* body.read();
  return { ...carried, signers, contentType: frame.contentType };
}

/** The content inside a message. Reading it fails if the caller has supplied content too, and that is any other. */
async function innerBody(registry: Registry, message: Message, options: VerifyMessageOptions): Promise<Body> {
  const body = await bodyOf(message, undefined);
  if (options.content === undefined) return body;
  const form = detachedForm(message.front, options);
  const supplied = hashing(registry, canonical(toSource(options.content), { form }), ['sha256']);
  await drain(supplied.source);
  const inner = hashing(registry, body.read(), ['sha256']);
  async function* compared(): Source {
    yield* inner.source;
    if (equalBytes(inner.hashes.get('sha256')!, supplied.hashes.get('sha256')!)) return;
    throw new CipherbayError('ERR_BAD_SIGNATURE', 'the content inside the message is not the one that was supplied');
  }
  return Body.of(compared());
}

async function* checked(
  registry: Registry,
  input: MessageInput,
  options: VerifyMessageOptions,
): AsyncGenerator<Uint8Array, Verdict> {
  checkVerifyOptions(options, MESSAGE_OPTIONS);
  for (const use of options.ignoreCarried ?? []) checkOptionChoice('ignoreCarried', use, ['signers', 'issuers']);
  if (!options.trust && !options.unsafeSkipChain)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'pass trust: the certificates that signers must lead to');
  authorityOptionsOf(options);
  const message = await readMessage(input, options);
  expectType(message, 'signed');
  if (!message.detached)
    return yield* checkedAs(registry, message, await innerBody(registry, message, options), options);
  const body = await bodyOf(message, options.content);
  const inForm = (form: ContentForm): Promise<Body> => Body.of(canonical(body.read(), { form }));
  const form = detachedForm(message.front, options);
  const first = await inForm(form);
  try {
    return yield* checkedAs(registry, message, first, options);
  } catch (error) {
    // Mail does not say whether its line ends were changed. Whichever reading was signed is the one returned.
    if (!(error instanceof ContentMismatch) || options.content !== undefined || !body.held || !first.held) throw error;
    return yield* checkedAs(registry, message, await inForm(form === 'binary' ? 'text' : 'binary'), options);
  }
}

/** An iterator would serve only the first signer. */
function withLists<Options extends Partial<VerifyOptions>>(options: Options): Options {
  const { intermediates, trust } = options;
  return {
    ...options,
    intermediates: intermediates && [...intermediates],
    trust: trust && Symbol.iterator in trust ? [...trust] : trust,
  };
}

/**
 * Checks every signature and every signer's chain, and says who signed what. It throws unless all of them hold:
 * `ERR_BAD_SIGNATURE`, `ERR_INSECURE`, or `ERR_UNTRUSTED` with the chain's failure as its `cause`.
 *
 * @example
 * const { signers, content } = await verifyMessage(registry, mail, { trust: [root], email: 'alice@example.test' });
 */
export function verifyMessage(
  registry: Registry,
  input: MessageInput,
  given: WithSources<VerifyMessageOptions>,
): Promise<VerifiedMessage> {
  checkRegistry('verifyMessage', registry);
  checkArgument(input, 'input', 'string', 'bytes', 'iterable', Message);
  checkMembers(given, 'options', {
    content: ['string', 'bytes', 'iterable'],
    crls: 'iterable',
    source: 'string',
    maxSize: 'number',
    output: 'object',
    textHeader: 'boolean',
  });
  const options = withCertificates(given);
  const { crls, timestamp } = options;
  const reusable = {
    ...withLists(options),
    crls: crls && [...crls],
    timestamp:
      typeof timestamp === 'object' && timestamp ? withLists(withCertificates<AuthorityOptions>(timestamp)) : timestamp,
  };
  return deliver(checked(registry, input, reusable), options);
}
