// Wrapping the content key for one recipient.

import { concatBytes, equalBytes, wipe } from '../bytes/bytes.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import type { Encapsulation } from '../engine/public-key.ts';
import { CipherbayError } from '../errors.ts';
import type { EcPublicData, KeySpec, OctetPublicData } from '../keys/data.ts';
import { describeBytes } from '../keys/description.ts';
import { encodeSpki } from '../keys/formats/spki.ts';
import { generateKey } from '../keys/generate-key.ts';
import type { KeyOperationOptions, PrivateKey, PublicKey } from '../keys/handles.ts';
import { purposeOf } from '../keys/operations/parameters.ts';
import { importPublicKey } from '../keys/public-key.ts';
import { validatePublic } from '../keys/validation.ts';
import type { Registry } from '../registry/registry.ts';
import type { Recipient } from './header.ts';

export const KEY_SIZE = 32;

const MIN_RSA_BITS = 2048;
/** That of such an RSA key. */
const MIN_STRENGTH = 112;
const OAEP = { scheme: 'rsa-oaep', digest: 'sha256' } as const;
const NOTHING = /* @__PURE__ */ new Uint8Array();

export interface WrapOptions extends KeyOperationOptions {
  /** Seals for RSA keys below 2048 bits, and curves below 224. */
  readonly unsafeAllowSmallKeys?: boolean;
}

/** The same however the key's file spelled its curve and point. */
function keyIdOf(registry: Registry, key: PublicKey): Uint8Array {
  const data = validatePublic(key.data);
  return registry.digest('sha256').hash(encodeSpki(data.type === 'ec' ? { ...data, encoding: undefined } : data));
}

export function deriveKey(
  registry: Registry,
  secret: Uint8Array,
  purpose: string,
  salt: Uint8Array = NOTHING,
): Uint8Array {
  return registry.hkdf('sha256').derive(salt, secret, encodeUtf8(`cipherbay envelope 1 ${purpose}`), KEY_SIZE);
}

/** Each secret masks one key only, and the header's MAC vouches for the result. Wipes the secret. */
export function mask(
  registry: Registry,
  secret: Uint8Array,
  { keyId, encapsulation, wrappedKey }: Recipient,
): Uint8Array {
  const pad = deriveKey(registry, secret, 'recipient', concatBytes([keyId, encapsulation]));
  wipe(secret);
  for (let i = 0; i < KEY_SIZE; i++) pad[i]! ^= wrappedKey[i]!;
  return pad;
}

async function encapsulate(registry: Registry, key: PublicKey, options: KeyOperationOptions): Promise<Encapsulation> {
  if (purposeOf(key, key.schemes[0]!) === 'key encapsulation') return key.encapsulate(options);
  if (!key.schemes.some((scheme) => scheme !== 'dh' && purposeOf(key, scheme) === 'key agreement')) {
    throw new CipherbayError(
      'ERR_KEY_USAGE',
      `a recipient needs an RSA, EC, X25519, X448 or ML-KEM key, not ${key.type}`,
    );
  }
  const ephemeral = await generateKey(registry, key.data as KeySpec, {
    engine: options.engine,
    signal: options.signal,
  });
  try {
    const data = ephemeral.publicKey.data as EcPublicData | OctetPublicData;
    return {
      ciphertext: data.type === 'ec' ? data.point : data.publicKey,
      sharedSecret: await ephemeral.derive(key, options),
    };
  } finally {
    ephemeral.destroy();
  }
}

function decapsulate(
  registry: Registry,
  key: PrivateKey,
  ciphertext: Uint8Array,
  options: KeyOperationOptions,
): Promise<Uint8Array> {
  if (purposeOf(key.publicKey, key.publicKey.schemes[0]!) === 'key encapsulation')
    return key.decapsulate(ciphertext, options);
  const data = key.publicKey.data as EcPublicData | OctetPublicData;
  const ephemeral = data.type === 'ec' ? { ...data, point: ciphertext } : { ...data, publicKey: ciphertext };
  return key.derive(importPublicKey(registry, ephemeral), options);
}

export async function wrapFor(
  registry: Registry,
  key: PublicKey,
  contentKey: Uint8Array,
  options: WrapOptions,
): Promise<Recipient> {
  const keyId = keyIdOf(registry, key);
  if (key.type === 'rsa') {
    if (key.bits < MIN_RSA_BITS && !options.unsafeAllowSmallKeys) {
      throw new CipherbayError(
        'ERR_INSECURE',
        `a recipient's RSA key has ${key.bits} bits; below ${MIN_RSA_BITS} it needs unsafeAllowSmallKeys`,
      );
    }
    return { keyId, encapsulation: NOTHING, wrappedKey: await key.encrypt(OAEP, contentKey, options) };
  }
  const { displayName, strength } = describeBytes(key.data);
  if (strength < MIN_STRENGTH && !options.unsafeAllowSmallKeys)
    throw new CipherbayError('ERR_INSECURE', `a recipient's ${displayName} key is weak; it needs unsafeAllowSmallKeys`);
  const { ciphertext: encapsulation, sharedSecret } = await encapsulate(registry, key, options);
  return {
    keyId,
    encapsulation,
    wrappedKey: mask(registry, sharedSecret, { keyId, encapsulation, wrappedKey: contentKey }),
  };
}

/** Only the first entry with the key's id is tried, so an envelope costs its reader one private-key operation. */
export async function unwrapWith(
  registry: Registry,
  key: PrivateKey,
  recipients: readonly Recipient[],
  options: KeyOperationOptions,
): Promise<Uint8Array> {
  const keyId = keyIdOf(registry, key.publicKey);
  const entry = recipients.find((recipient) => equalBytes(recipient.keyId, keyId));
  if (!entry) throw new CipherbayError('ERR_KEY_MISMATCH', 'the envelope was not sealed for this key');
  const isRsa = key.type === 'rsa';
  const opened = isRsa ? await key.decrypt(OAEP, entry.wrappedKey, options) : entry.wrappedKey;
  if (opened.length !== KEY_SIZE)
    throw new CipherbayError('ERR_MALFORMED', `the envelope's key is not of ${KEY_SIZE} bytes`);
  return isRsa ? opened : mask(registry, await decapsulate(registry, key, entry.encapsulation, options), entry);
}
