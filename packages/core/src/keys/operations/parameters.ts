// Checks a scheme's parameters against a key, and gives them the form that engines take.

import type { DigestInfo } from '../../algorithms/info.ts';
import { encodeUtf8 } from '../../bytes/text.ts';
import { CipherbayError } from '../../errors.ts';
import { checkOptionChoice, checkOptionNames, type OptionNames } from '../../option-names.ts';
import { checkBytes, wrongType } from '../../bytes/checks.ts';
import type { RsaPublicData } from '../data.ts';
import { cannotCompute, describeBytes, describeKey } from '../description.ts';
import type { RecoveryOptions } from '../handles.ts';
import { schemesOf } from '../public-values.ts';
import { maxSaltLength } from '../rsa/pss.ts';
import { PKCS1_OVERHEAD, recoverablePaddings } from '../rsa/signature-padding.ts';
import type {
  AgreementParams,
  EncryptionParams,
  PssParams,
  Scheme,
  SchemeParams,
  SignatureParams,
  Sm2Params,
} from '../schemes.ts';
import type { KeyFacts } from './backend.ts';

/** GM/T 0009 section 10. */
const DEFAULT_SM2_ID = '1234567812345678';
/** Its length in bits must fit two bytes. */
const MAX_SM2_ID = 8191;

const PURPOSES: Readonly<Record<Scheme, string>> = {
  'rsa-pkcs1': 'signatures',
  'rsa-pss': 'signatures',
  'rsa-x931': 'signatures',
  dsa: 'signatures',
  ecdsa: 'signatures',
  eddsa: 'signatures',
  'ml-dsa': 'signatures',
  'slh-dsa': 'signatures',
  sm2: 'signatures',
  'rsa-oaep': 'encryption',
  'rsa-pkcs1-encryption': 'encryption',
  'rsa-raw': 'encryption',
  dh: 'key agreement',
  ecdh: 'key agreement',
  'ml-kem': 'key encapsulation',
};

const BARE = { scheme: true } as const;
const HASHED = { scheme: true, digest: true } as const;
const DSS_OPTIONS = { dsaEncoding: 'string', deterministic: 'boolean' } as const;
/** A name of another scheme is refused too: a `context` that EdDSA ignored would separate nothing. */
const NAMES: {
  readonly [S in Scheme]: OptionNames<SchemeParams & { scheme: S }, typeof DSS_OPTIONS> & Partial<typeof DSS_OPTIONS>;
} = {
  'rsa-pkcs1': HASHED,
  'rsa-pss': { ...HASHED, mgfDigest: true, saltLength: true },
  'rsa-x931': HASHED,
  dsa: { ...HASHED, ...DSS_OPTIONS },
  ecdsa: { ...HASHED, ...DSS_OPTIONS },
  sm2: { ...HASHED, id: true },
  eddsa: BARE,
  'slh-dsa': { ...BARE, context: true },
  'ml-dsa': { ...BARE, context: true },
  'rsa-oaep': { ...HASHED, mgfDigest: true, label: true },
  'rsa-pkcs1-encryption': { ...BARE, plaintextLength: true, unsafeExplicitRejection: true },
  'rsa-raw': BARE,
  dh: BARE,
  ecdh: BARE,
  'ml-kem': BARE,
};

/** The scheme of an engine's own key type has its purpose in the description. */
export const purposeOf = ({ data }: Pick<KeyFacts, 'data'>, scheme: Scheme): string =>
  PURPOSES[scheme] ?? describeBytes(data).purpose;

export const takesDigest = (scheme: Scheme): boolean => 'digest' in (NAMES[scheme] ?? BARE);
export const isSignature = (key: KeyFacts, params: SchemeParams): params is SignatureParams =>
  purposeOf(key, params.scheme) === 'signatures';
export const isEncryption = (params: SchemeParams): params is EncryptionParams =>
  PURPOSES[params.scheme] === 'encryption';
export const modulusSize = ({ bits }: KeyFacts): number => (bits + 7) >> 3;
export const misuse = (message: string): CipherbayError => new CipherbayError('ERR_KEY_USAGE', message);

export function checkParams(params: SchemeParams): void {
  if (typeof (params as SchemeParams | undefined)?.scheme !== 'string')
    throw wrongType('params', "an object with a scheme, such as { scheme: 'ecdsa', digest: 'sha256' }", params);
}

function cannotDo({ data }: KeyFacts, what: string): CipherbayError {
  const info = describeKey(data);
  if (info.form === 'opaque-curve') return cannotCompute(info);
  const kind = info.schemes.includes('sm2') ? info.name : data.type;
  return misuse(`${kind} keys cannot do ${what}; they can do ${info.schemes.join(', ')}`);
}

export function requireScheme(key: KeyFacts, scheme: Scheme, purpose?: string): void {
  if (!schemesOf(key.data).includes(scheme)) throw cannotDo(key, scheme);
  const own = purposeOf(key, scheme);
  if (purpose && own !== purpose) throw misuse(`${scheme} is for ${own}, not for ${purpose}`);
}

/** The key's scheme for operations that take no parameters. */
export function schemeFor(key: KeyFacts, purpose: 'key agreement' | 'key encapsulation'): AgreementParams['scheme'] {
  const scheme = schemesOf(key.data).find((each) => purposeOf(key, each) === purpose);
  if (scheme) return scheme as AgreementParams['scheme'];
  throw cannotDo(key, purpose);
}

export function digestOf({ registry }: KeyFacts, name: string): DigestInfo {
  if (typeof name !== 'string') throw misuse('this scheme needs a digest, such as sha256');
  const info = registry.catalogue.get('digest', name);
  if (info.xof) throw misuse(`this scheme needs a digest of fixed size, which ${info.name} is not`);
  return info;
}

function tooSmall(key: KeyFacts, what: string): CipherbayError {
  return misuse(`a ${key.bits}-bit RSA key is too small for ${what}`);
}

/** Whether the modulus has room for the digest and the salt. */
export function saltFits(key: KeyFacts, { digest, saltLength }: PssParams): boolean {
  return (typeof saltLength === 'number' ? saltLength : 0) <= maxSaltLength(key.bits, digestOf(key, digest).size);
}

function resolvePss(key: KeyFacts, params: PssParams, action: 'sign' | 'verify'): PssParams {
  const { restrictions } = key.data as RsaPublicData;
  const { name: digest, size } = digestOf(key, params.digest);
  const mgfDigest = digestOf(key, params.mgfDigest ?? restrictions?.mgfDigest ?? digest).name;
  const [min, max] = [restrictions?.minSaltLength ?? 0, Math.max(maxSaltLength(key.bits, size), 0)];
  const wanted = params.saltLength ?? Math.max(size, min);
  const length = typeof wanted === 'number' ? wanted : { digest: size, max, auto: max }[wanted];
  if (!Number.isInteger(length) || length < 0) throw misuse(`${wanted} is not a salt length`);
  if (action === 'sign' && !saltFits(key, { ...params, saltLength: length }))
    throw tooSmall(key, `PSS with ${digest} and a salt of ${length} bytes`);
  if (restrictions) {
    const [only, onlyMgf] = [digestOf(key, restrictions.digest).name, digestOf(key, restrictions.mgfDigest).name];
    if (digest !== only || mgfDigest !== onlyMgf || length < min) {
      throw misuse(
        `this RSA-PSS key is restricted to ${only}, MGF1 with ${onlyMgf} and salts of at least ${min} bytes`,
      );
    }
  }
  return {
    scheme: 'rsa-pss',
    digest,
    mgfDigest,
    saltLength: wanted === 'auto' && action === 'verify' ? 'auto' : length,
  };
}

/** The length of each digest once it is labelled, by scheme and name. */
const labelledSizes = /* @__PURE__ */ new WeakMap<DigestInfo, Partial<Record<Scheme, number>>>();

function paddedSize(scheme: 'rsa-pkcs1' | 'rsa-x931', digest: DigestInfo): number {
  const sizes = labelledSizes.get(digest) ?? {};
  labelledSizes.set(digest, sizes);
  const padding = recoverablePaddings[scheme];
  return (sizes[scheme] ??= padding.label(digest, new Uint8Array(digest.size)).length) + padding.overhead;
}

/** A scheme that takes the whole message, and perhaps a context. */
function resolvePure(key: KeyFacts, params: SignatureParams): SignatureParams {
  const { scheme, context } = params as SignatureParams & { scheme: 'ml-dsa' };
  const { maxContext } = describeBytes(key.data);
  checkOptionNames(scheme, params, maxContext ? NAMES['ml-dsa'] : BARE);
  if (!context) return { scheme };
  if (checkBytes(context, 'context').length > maxContext!) throw misuse(`a context has at most ${maxContext} bytes`);
  return { scheme, context };
}

function resolveSm2(key: KeyFacts, { scheme, digest, id = encodeUtf8(DEFAULT_SM2_ID) }: Sm2Params): Sm2Params {
  if (checkBytes(id, 'id').length > MAX_SM2_ID) throw misuse(`an SM2 identifier has at most ${MAX_SM2_ID} bytes`);
  return { scheme, digest: digest === 'none' ? digest : digestOf(key, digest).name, id };
}

export function resolveSignature(key: KeyFacts, given: SignatureParams, action: 'sign' | 'verify'): SignatureParams {
  checkParams(given);
  requireScheme(key, given.scheme, 'signatures');
  if (!takesDigest(given.scheme)) return resolvePure(key, given);
  const params = given as Extract<SignatureParams, { digest: string }>;
  const { scheme } = params;
  checkOptionNames(scheme, params, NAMES[scheme]);
  if ('dsaEncoding' in params) checkOptionChoice('dsaEncoding', params.dsaEncoding, ['der', 'ieee-p1363']);
  if (scheme === 'rsa-pss') return resolvePss(key, params, action);
  if (scheme === 'sm2') return resolveSm2(key, params);
  if (params.deterministic && action === 'sign') {
    if (params.digest === 'none') throw misuse('a deterministic signature needs the name of its digest');
    return { scheme, digest: digestOf(key, params.digest).name, deterministic: true };
  }
  if (scheme === 'rsa-x931' && key.bits % 8 !== 0) throw misuse('X9.31 needs a modulus of a whole number of bytes');
  if (params.digest === 'none') return { scheme, digest: 'none' };
  const digest = digestOf(key, params.digest);
  if ((scheme === 'rsa-pkcs1' || scheme === 'rsa-x931') && paddedSize(scheme, digest) > modulusSize(key)) {
    throw tooSmall(key, `signatures with ${digest.name}`);
  }
  return { scheme, digest: digest.name };
}

const RECOVERY_NAMES: OptionNames<RecoveryOptions> = {
  scheme: 'string',
  digest: 'string',
  engine: 'string',
  signal: 'signal',
};

export function recoveryParams(options: RecoveryOptions): { scheme: 'rsa-pkcs1' | 'rsa-x931'; digest: string } {
  checkOptionNames('recovery', options, RECOVERY_NAMES);
  return { scheme: options.scheme ?? 'rsa-pkcs1', digest: options.digest ?? 'none' };
}

/** Refuses a message where the parameters name no digest to hash it with. */
export function checkMessage(params: SignatureParams, message: Uint8Array): void {
  checkBytes(message, 'message');
  if ('digest' in params && params.digest === 'none') throw misuse('a whole message needs a digest, such as sha256');
}

/** Refuses a digest that the scheme does not take, or that has the wrong length. */
export function checkHash(key: KeyFacts, params: SignatureParams, hash: Uint8Array): void {
  checkBytes(hash, 'digest');
  if (!('digest' in params)) throw misuse(`${params.scheme} signs whole messages, not digests`);
  if (params.digest !== 'none') {
    const { size } = digestOf(key, params.digest);
    if (hash.length === size) return;
    throw new CipherbayError('ERR_DATA_LENGTH', `a ${params.digest} digest has ${size} bytes, not ${hash.length}`);
  }
  if (params.scheme === 'rsa-pkcs1' || params.scheme === 'rsa-x931') {
    checkFits(key, hash.length, recoverablePaddings[params.scheme].overhead);
  }
}

export function checkFits(key: KeyFacts, length: number, overhead: number): void {
  const room = modulusSize(key) - overhead;
  if (length <= room) return;
  const message = `${length} bytes are too many for a ${key.bits}-bit RSA key, which takes ${Math.max(room, 0)} with this padding`;
  throw new CipherbayError('ERR_DATA_LENGTH', message);
}

export function encryptionOverhead(key: KeyFacts, params: EncryptionParams): number {
  if (params.scheme === 'rsa-oaep') return 2 * digestOf(key, params.digest).size + 2;
  return params.scheme === 'rsa-raw' ? 0 : PKCS1_OVERHEAD;
}

export function resolveEncryption(key: KeyFacts, params: EncryptionParams): EncryptionParams {
  checkParams(params);
  requireScheme(key, params.scheme, 'encryption');
  checkOptionNames(params.scheme, params, NAMES[params.scheme]);
  const overhead = encryptionOverhead(key, params);
  if (overhead > modulusSize(key))
    throw tooSmall(key, params.scheme === 'rsa-oaep' ? `OAEP with ${params.digest}` : 'padding');
  if (params.scheme === 'rsa-oaep') {
    const digest = digestOf(key, params.digest).name;
    const label = params.label && checkBytes(params.label, 'label');
    return {
      scheme: 'rsa-oaep',
      digest,
      mgfDigest: digestOf(key, params.mgfDigest ?? digest).name,
      ...(label && { label }),
    };
  }
  if (params.scheme === 'rsa-raw') return { scheme: 'rsa-raw' };
  const { scheme, plaintextLength, unsafeExplicitRejection } = params;
  if (plaintextLength !== undefined) {
    if (!Number.isInteger(plaintextLength) || plaintextLength < 0)
      throw misuse(`${plaintextLength} is not a plaintext length`);
    checkFits(key, plaintextLength, overhead);
  }
  return { scheme, plaintextLength, unsafeExplicitRejection };
}
