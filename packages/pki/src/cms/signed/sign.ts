import { CipherbayError, type Registry } from '@cipherbay/core';
import { oids } from '@cipherbay/core/asn1';
import { equalBytes, toBase64 } from '@cipherbay/core/bytes';
import {
  checkArgument,
  checkOptionNames,
  checkOptions,
  checkRegistry,
  type OptionNames,
} from '@cipherbay/core/internal';
import type { Certificate } from '../../x509/certificate.ts';
import type { Crl } from '../../x509/crl.ts';
import { withSources, type WithSources } from '../../x509/sources.ts';
import { singleValue } from '../attributes.ts';
import { ASCII_TEXT, DATA } from '../identifiers.ts';
import { Body, bodyOf, expectType, type Frame, type Front, Message } from '../message.ts';
import { canonical, CONTENT_NAMES, type ContentForm, type ContentOptions } from '../mime/text.ts';
import { type MessageInput, readMessage, type ReadMessageOptions } from '../read.ts';
import { type Content, toSource } from '../stream/content.ts';
import { checkHash, hashing, knownDigests } from './digests.ts';
import { receiptRequestAttribute } from './receipt-request.ts';
import { PreparedSigner, type Signer, type SignerOptions } from './signer.ts';
import { distinct, readSignedParts, signedHead, signedTail, sorted } from './structure.ts';
import { tooLongForPureScheme } from './verify-signer.ts';

export interface SignersOptions extends SignerOptions {
  readonly signers: readonly Signer[];
  /** More certificates to carry, such as intermediates. */
  readonly certificates?: readonly Certificate[];
  readonly crls?: readonly Crl[];
  readonly omitSignerCertificates?: boolean;
}

export interface SignMessageOptions extends SignersOptions, ContentOptions {
  /** Leaves the content out of the CMS structure. */
  readonly detached?: boolean;
  /** An OID or its name: `data` by default. */
  readonly contentType?: string;
}

export interface AddSignersOptions extends SignersOptions, ReadMessageOptions {
  /** The content of a detached signature. Without it, an earlier signer's digest of it is used. */
  readonly content?: Content;
  /** What detached content was made into when it was signed: `text` in `multipart/signed`, otherwise `binary`. */
  readonly form?: ContentForm;
}

const SIGNERS_NAMES: OptionNames<SignersOptions> = {
  signers: 'array',
  certificates: true,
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
  engine: 'string',
  signal: 'signal',
};
const SIGN_NAMES: OptionNames<SignMessageOptions, SignersOptions> = {
  ...CONTENT_NAMES,
  detached: 'boolean',
  contentType: 'string',
};
const ADD_NAMES: OptionNames<AddSignersOptions, SignersOptions> = {
  content: ['bytes', 'string', 'iterable'],
  form: 'string',
  source: 'string',
  maxSize: 'number',
};

/** A SignedData that is to get more signers, and may have none yet. */
interface Base {
  readonly front: Front;
  readonly body: Body | undefined;
  readonly detached: boolean;
  /** The digest of content that is not at hand. */
  readonly hash?: Uint8Array;
  frame(): Promise<Frame>;
}

export function emptySignedData(contentType: string): Frame {
  const head = signedHead.write({ version: contentType === DATA ? 1 : 3, digests: [] });
  return { type: 'signed', head, contentType, tail: signedTail.write({ signers: [] }) };
}

function headWith(head: Uint8Array, signers: readonly PreparedSigner[]): Uint8Array {
  const { version, digests } = signedHead.read(head);
  return signedHead.write({
    version: Math.max(version, signers.some(({ id }) => id.type === 'keyId') ? 3 : 1),
    digests: distinct([...signers.map((signer) => signer.digestIdentifier), ...digests], ({ oid }) => oid),
  });
}

function tailWith(tail: Uint8Array, added: readonly Uint8Array[], options: SignersOptions): Uint8Array {
  const earlier = signedTail.read(tail);
  const merge = (
    old: readonly Uint8Array[] = [],
    more: readonly (Certificate | Crl)[] = [],
  ): typeof old | undefined => {
    const all = distinct([...old, ...more.map(({ der }) => der)], (der) => toBase64(der));
    return all.length === 0 ? undefined : options.pkcs7 ? all : sorted(all);
  };
  const own = options.omitSignerCertificates ? [] : options.signers.map(({ certificate }) => certificate);
  return signedTail.write({
    certificates: merge(earlier.certificates, [...(options.certificates ?? []), ...own]),
    crls: merge(earlier.crls, options.crls),
    signers: [...earlier.signers, ...added],
  });
}

/** The digest to sign, which must agree with what earlier signers signed. */
function agreedHash(frame: Frame, digest: string, computed: Uint8Array | undefined): Uint8Array {
  const earlier = readSignedParts(frame)
    .signers.filter((signer) => knownDigests([signer.digest])[0] === digest)
    .flatMap(({ signedAttributes }) => singleValue(signedAttributes?.list, 'messageDigest')?.octets() ?? []);
  const hash = computed ?? earlier[0];
  if (!hash)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `no earlier signer has a ${digest} digest; supply the content`);
  if (earlier.every((other) => equalBytes(other, hash))) return hash;
  throw new CipherbayError('ERR_BAD_SIGNATURE', 'the content is not what the earlier signers signed');
}

/** RFC 2634 section 2.2.1: every signer makes the same request. */
function withReceiptRequest(registry: Registry, options: SignerOptions): SignerOptions {
  const { receiptRequest, attributes = [] } = options;
  if (!receiptRequest || !attributes) return options;
  return { ...options, attributes: [...attributes, receiptRequestAttribute(registry, receiptRequest)] };
}

async function withSigners(registry: Registry, base: Base, options: SignersOptions): Promise<Message> {
  const { front, body, detached, hash } = base;
  if (!options.signers?.length) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'at least one signer is needed');
  const shared = withReceiptRequest(registry, options);
  const signers = options.signers.map((signer) => new PreparedSigner(registry, signer, front.contentType, shared));
  if (!body?.held && signers.some((signer) => signer.needsWholeContent)) throw tooLongForPureScheme();
  const digests = signers.map(({ digest }) => digest);
  if (hash) checkHash(registry, hash, digests);
  const hashed = body && hashing(registry, body.read(), digests);
  async function finish(): Promise<Frame> {
    const frame = await base.frame();
    const added = [];
    for (const signer of signers) {
      added.push(
        await signer.sign(agreedHash(frame, signer.digest, hashed?.hashes.get(signer.digest) ?? hash), body?.held),
      );
    }
    return { ...frame, head: headWith(frame.head, signers), tail: tailWith(frame.tail, added, options) };
  }
  const head = headWith(front.head, signers);
  return Message.of({ front: { ...front, head }, content: hashed?.source, detached, finish });
}

/**
 * Signs content of any length, with any key handles.
 *
 * @example
 * const message = await signMessage(registry, 'Hello\n', { signers: [{ certificate, key }], form: 'text', detached: true });
 * const mail = await encodeMessage(registry, message, { format: 'smime', headers: { Subject: 'Hello' } });
 */
export async function signMessage(
  registry: Registry,
  content: Content,
  given: WithSources<SignMessageOptions>,
): Promise<Message> {
  checkRegistry('signMessage', registry);
  checkArgument(content, 'content', 'bytes', 'string', 'iterable');
  const options = await withSources(registry, given);
  checkOptionNames('signing', options, SIGNERS_NAMES, SIGN_NAMES);
  const { contentType = options.form === 'ascii' ? ASCII_TEXT : DATA, detached = false } = options;
  const front = emptySignedData(oids.resolve(contentType));
  const body = await Body.of(canonical(toSource(content), options));
  return withSigners(registry, { front, body, detached, frame: async () => front }, options);
}

/**
 * Makes a detached signature from the digest of the content, which was computed elsewhere with the signers' digest.
 *
 * @example
 * const message = await signContentDigest(registry, sha256OfRelease, { signers: [{ certificate, key, digest: 'sha256' }] });
 */
export async function signContentDigest(
  registry: Registry,
  hash: Uint8Array,
  given: WithSources<SignersOptions & Pick<SignMessageOptions, 'contentType'>>,
): Promise<Message> {
  checkRegistry('signContentDigest', registry);
  checkOptions(given, { contentType: 'string' });
  const options = await withSources<SignersOptions & Pick<SignMessageOptions, 'contentType'>>(registry, given);
  checkOptionNames('signing', options, SIGNERS_NAMES, { contentType: true });
  if (!(hash instanceof Uint8Array))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the digest must be a Uint8Array');
  const front = emptySignedData(oids.resolve(options.contentType ?? DATA));
  return withSigners(registry, { front, body: undefined, detached: true, hash, frame: async () => front }, options);
}

/** Adds signers to a signed message. The earlier signatures stay as they are, and are not verified. */
export async function addSigners(
  registry: Registry,
  input: MessageInput,
  given: WithSources<AddSignersOptions>,
): Promise<Message> {
  checkRegistry('addSigners', registry);
  const options = await withSources(registry, given);
  checkOptionNames('signing', options, SIGNERS_NAMES, ADD_NAMES);
  const message = await readMessage(input, options);
  expectType(message, 'signed');
  const { front, detached } = message;
  let body = message.body || options.content !== undefined ? await bodyOf(message, options.content) : undefined;
  if (body && detached) body = await Body.of(canonical(body.read(), { form: detachedForm(front, options) }));
  return withSigners(registry, { front, body, detached, frame: () => message.frame() }, options);
}

/** How content outside the structure is to be read. The content's type can ask for the stricter form of text. */
export function detachedForm(front: Front, options: Pick<AddSignersOptions, 'form' | 'content'>): ContentForm {
  const { form = options.content === undefined ? 'text' : 'binary' } = options;
  return options.form !== 'binary' && front.contentType === ASCII_TEXT ? 'ascii' : form;
}
