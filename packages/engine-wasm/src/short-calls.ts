import type { Engine } from '@cipherbay/core';

const SHA512 = ['sha384', 'sha512', 'sha512-224', 'sha512-256'];
const SHA3 = ['sha3-224', 'sha3-256', 'sha3-384', 'sha3-512'];

const upTo = (limit: number, names: readonly string[]): [string, number][] => names.map((name) => [name, limit]);

/**
 * Where these kernels stop beating node:crypto on a processor with AES and SHA instructions, rounded down.
 * Plain SHA-224 and SHA-256 are absent, because those instructions draw level within the first block.
 */
export function shortCalls(): Engine['shortCalls'] {
  const keyed = ['md5', 'sha1', 'sha224', 'sha256', ...SHA512, ...SHA3].flatMap((name) => [
    `hmac-${name}`,
    `hkdf-${name}`,
  ]);
  return Object.fromEntries([
    ...upTo(128, ['md5', 'sha1', ...SHA512, ...SHA3, 'shake128', 'shake256']),
    ...upTo(256, ['aes-128-gcm', 'aes-192-gcm', 'aes-256-gcm']),
    ...upTo(512, keyed),
    ...upTo(2048, ['chacha20-poly1305']),
  ]);
}

/** Where these kernels beat OpenSSL, which has no tuned code for these prime curves and a small table for Curve25519's base point. */
export function quickKeys(): Engine['quickKeys'] {
  return {
    ...Object.fromEntries(
      ['p-384', 'secp256k1', 'brainpoolp256r1'].map((curve) => [curve, ['generate', 'sign', 'verify', 'derive']]),
    ),
    ed25519: ['generate', 'sign'],
    x25519: ['generate'],
  };
}
