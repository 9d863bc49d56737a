// OpenSSL's -sigopt, -vfyopt and -pkeyopt, as the parameters of a scheme.

import { CipherbayError } from '@cipherbay/core';
import { fromHex } from '@cipherbay/core/bytes';
import {
  describeKey,
  type EncryptionParams,
  hasForm,
  type PrivateKey,
  type PssParams,
  type PublicKey,
  type SignatureParams,
} from '@cipherbay/core/keys';
import { usageError } from '../../framework/command.ts';
import { NamedOptions } from '../../framework/named-options.ts';
import { describeCurve } from '@cipherbay/core/engine/base';

/** By the numbers that OpenSSL also takes. It has always accepted the misspelling `oeap`. */
const PADDINGS: Partial<Record<string, string>> = {
  1: 'pkcs1',
  3: 'none',
  4: 'oaep',
  5: 'x931',
  6: 'pss',
  oeap: 'oaep',
};

const SALT_LENGTHS: Partial<Record<string, PssParams['saltLength']>> = {
  digest: 'digest',
  auto: 'auto',
  max: 'max',
  '-1': 'digest',
  '-2': 'auto',
  '-3': 'max',
};

export function paddingMode(key: PublicKey, options: NamedOptions): string {
  const typed =
    options.text('rsa_padding_mode', 'pad-mode')?.toLowerCase() ?? (key.type === 'rsa-pss' ? 'pss' : 'pkcs1');
  return Object.hasOwn(PADDINGS, typed) ? PADDINGS[typed]! : typed;
}

const mgfDigest = (options: NamedOptions): string | undefined => options.text('rsa_mgf1_md', 'mgf1-digest');

function saltLength(options: NamedOptions, { verifying }: SignatureContext): PssParams['saltLength'] {
  const typed = options.text('rsa_pss_saltlen', 'saltlen');
  if (typed === undefined) return undefined;
  if (typed === 'auto-digestmax' || typed === '-4') return verifying ? 'auto' : 'digest';
  if (/^\d+$/.test(typed)) return Number(typed);
  if (Object.hasOwn(SALT_LENGTHS, typed)) return SALT_LENGTHS[typed];
  throw usageError(`rsa_pss_saltlen is a number of bytes, digest, max or auto, not "${typed}"`);
}

export interface SignatureContext {
  /** From a flag such as `-sha384`. It is dropped for the schemes that take none, such as EdDSA. */
  readonly digest?: string;
  /** Where neither a flag, an option nor the key names a digest. */
  readonly defaultDigest?: string;
  readonly verifying?: boolean;
  /** For a format that records the parameters: those that were left open follow what this key's holder can do. */
  readonly signer?: PrivateKey;
}

/** An agent and a cloud service tie each curve to one digest. */
const usualDigest = (signer: PrivateKey | undefined): string =>
  ['sha256', 'sha384', 'sha512'].find((digest) => signer?.supports({ scheme: 'ecdsa', digest })) ?? 'sha256';

/** Whether a key signs the message itself, and no digest of it. */
export function signsMessages({ data }: PublicKey): boolean {
  const info = describeKey(data);
  return 'purpose' in info && info.purpose === 'signatures';
}

/** An SM2 signer's identifier, which is all that `-vfyopt` can say of a certificate. */
export function distinguishingId(vfyopt: readonly string[]): Uint8Array | undefined {
  const options = new NamedOptions('vfyopt', vfyopt);
  const id = options.bytes('distid');
  options.finish('certificates');
  return id;
}

/** Takes the options that bear on a signature, and leaves `finish` to the caller. */
export function readSignatureOptions(
  key: PublicKey,
  options: NamedOptions,
  context: SignatureContext,
): SignatureParams {
  const { data } = key;
  const [scheme] = key.schemes;
  if (signsMessages(key)) {
    const takesContext = 'maxContext' in describeKey(data);
    return { scheme, context: takesContext ? options.bytes('context-string') : undefined } as SignatureParams;
  }
  const restrictions = hasForm(data, 'rsa') ? data.restrictions : undefined;
  // OpenSSL's default is SHA-256 on every curve but SM2's.
  const usual = data.type === 'ec' && describeCurve(data).schemes[0] === 'sm2' ? 'sm3' : usualDigest(context.signer);
  const digest = options.text('digest') ?? context.digest ?? restrictions?.digest ?? context.defaultDigest ?? usual;
  // In OpenSSL 3.0 the identifier is empty unless it is given.
  if (scheme === 'sm2') return { scheme, digest, id: options.bytes('distid') ?? new Uint8Array(0) };
  if (scheme === 'ecdsa' || scheme === 'dsa')
    return options.choice(['0', '1'], 'nonce-type') === '1'
      ? { scheme, digest, deterministic: true }
      : { scheme, digest };
  if (!hasForm(data, 'rsa')) throw new CipherbayError('ERR_KEY_USAGE', `${key.type} keys are not for signatures`);

  const padding = paddingMode(key, options);
  if (padding === 'pkcs1' || padding === 'x931') return { scheme: `rsa-${padding}`, digest };
  if (padding !== 'pss') throw usageError(`the padding of this signature is pkcs1, pss or x931, not ${padding}`);
  const pss = {
    scheme: 'rsa-pss',
    digest: digest === 'none' ? 'sha1' : digest,
    mgfDigest: mgfDigest(options),
  } as const;
  const longest = context.signer?.supports({ ...pss, saltLength: 'max' }) === false ? 'digest' : 'max';
  const usualSalt = context.verifying ? 'auto' : (restrictions?.minSaltLength ?? longest);
  return { ...pss, saltLength: saltLength(options, context) ?? usualSalt };
}

/** The scheme that `-sigopt` describes, with OpenSSL's defaults for what it leaves out. */
export function signatureParams(
  key: PublicKey,
  sigopt: readonly string[],
  context: SignatureContext = {},
): SignatureParams {
  const options = new NamedOptions('sigopt', sigopt);
  const params = readSignatureOptions(key, options, context);
  options.finish(params.scheme);
  return params;
}

/** Takes the options that bear on RSA encryption, and leaves `finish` to the caller. */
export function readEncryptionOptions(key: PublicKey, options: NamedOptions): EncryptionParams {
  if (key.type !== 'rsa')
    throw new CipherbayError('ERR_KEY_USAGE', `${key.type} keys are not for encryption; RSA keys are`);
  const padding = paddingMode(key, options);
  if (padding === 'none') return { scheme: 'rsa-raw' };
  if (padding === 'pkcs1') {
    const implicit = options.boolean('rsa_pkcs1_implicit_rejection') ?? true;
    return { scheme: 'rsa-pkcs1-encryption', unsafeExplicitRejection: !implicit };
  }
  if (padding !== 'oaep') throw usageError(`the padding for encryption is pkcs1, oaep or none, not ${padding}`);
  const label = options.text('rsa_oaep_label');
  return {
    scheme: 'rsa-oaep',
    digest: options.text('rsa_oaep_md', 'digest') ?? 'sha1',
    mgfDigest: mgfDigest(options),
    label: label === undefined ? options.bytes('oaep-label') : fromHex(label),
  };
}
