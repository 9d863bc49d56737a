// RFC 1421 encryption as OpenSSL does it: the key is one round of MD5 over the password and the start of the IV.

import type { CipherInfo } from '../algorithms/info.ts';
import { fromHex, toHex } from '../bytes/hex.ts';
import { CipherbayError } from '../errors.ts';
import { bytesToKey } from '../kdf/password-kdfs.ts';
import { encodePem, type PemBlock } from '../pem/pem.ts';
import type { Registry } from '../registry/registry.ts';
import { type Keyed, runCipher, tryDecrypt } from './encrypt.ts';

const SALT_LENGTH = 8;

function pemCipher(registry: Registry, name: string): CipherInfo {
  const info = registry.catalogue.find(name);
  if (info?.kind === 'cipher' && info.ivLength >= SALT_LENGTH && !info.mode.startsWith('wrap')) return info;
  throw new CipherbayError('ERR_UNSUPPORTED', `the cipher ${name} is not supported in encrypted PEM`);
}

function keyFor(registry: Registry, cipher: CipherInfo, iv: Uint8Array, password: Uint8Array): Keyed {
  const { keyLength } = cipher;
  const { key } = bytesToKey(registry, password, { digest: 'md5', salt: iv.subarray(0, SALT_LENGTH), keyLength });
  return { cipher, iv, keyLength, key };
}

/** The contents of a block that has a DEK-Info header, or nothing if the password is wrong. */
export function decryptPem(registry: Registry, block: PemBlock, password: Uint8Array): Uint8Array | undefined {
  const [, name, iv] = /^([\w-]+), *([\da-f]+)$/i.exec(block.headers['DEK-Info'] ?? '') ?? [];
  const cipher = name === undefined ? undefined : pemCipher(registry, name);
  if (!cipher || iv?.length !== 2 * cipher.ivLength) {
    throw new CipherbayError('ERR_MALFORMED', 'the DEK-Info header of the encrypted PEM block is damaged');
  }
  return tryDecrypt(registry, keyFor(registry, cipher, fromHex(iv), password), block.der);
}

export function encryptPem(
  registry: Registry,
  { label, der }: Omit<PemBlock, 'headers'>,
  password: Uint8Array,
  cipherName = 'aes-256-cbc',
): string {
  const cipher = pemCipher(registry, cipherName);
  const iv = registry.randomBytes(cipher.ivLength);
  return encodePem(label, runCipher(registry, 'encrypt', keyFor(registry, cipher, iv, password), der), {
    'Proc-Type': '4,ENCRYPTED',
    'DEK-Info': `${cipher.displayName},${toHex(iv).toUpperCase()}`,
  });
}
