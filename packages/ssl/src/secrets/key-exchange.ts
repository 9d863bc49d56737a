// Ephemeral key exchange in every group. One side makes an offer, the other answers it, and the first completes it.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { bigIntToBytes, bitLength, bytesToBigInt, concatBytes, wipe } from '@cipherbay/core/bytes';
import { safePrimeNamed } from '@cipherbay/core/internal';
import {
  type Curve,
  type DhParameters,
  generateKey,
  hasForm,
  importPublicKey,
  type KeySpec,
  type PublicKeyData,
} from '@cipherbay/core/keys';
import { TlsError } from '../protocol/alerts.ts';
import type { NamedGroup } from '../protocol/groups.ts';
import { keySizes } from '@cipherbay/core/engine/base';

export interface Offer {
  readonly share: Uint8Array;
  /** Returns the shared secret, and destroys the private key. */
  complete(peerShare: Uint8Array): Promise<Uint8Array>;
  /** For an offer that the peer did not take up. */
  discard(): void;
}

export interface Answer {
  readonly share: Uint8Array;
  readonly secret: Uint8Array;
}

export interface KeyExchange {
  offer(): Promise<Offer>;
  answer(peerShare: Uint8Array): Promise<Answer>;
}

function badShare(why: string, cause?: unknown): TlsError {
  return new TlsError('illegal_parameter', `the peer's key share is not valid: ${why}`, { cause });
}

/** Core refuses points off the curve, values out of range and all-zero secrets; the fault is then the peer's. */
async function withPeerShare<T>(use: () => Promise<T>): Promise<T> {
  try {
    return await use();
  } catch (error) {
    const refused = error instanceof CipherbayError && ['ERR_INVALID_KEY', 'ERR_MALFORMED'].includes(error.code);
    throw refused ? badShare(error.message, error) : error;
  }
}

function checkLength(share: Uint8Array, length: number): void {
  if (share.length !== length) throw badShare(`it has ${share.length} bytes instead of ${length}`);
}

function shareOf(data: PublicKeyData): Uint8Array {
  if (data.type === 'ec') return data.point;
  if (hasForm(data, 'finite-field')) return bigIntToBytes(data.y, Math.ceil(bitLength(data.parameters.p) / 8));
  if (!hasForm(data, 'rsa')) return data.publicKey;
  throw new CipherbayError('ERR_KEY_USAGE', 'an RSA key cannot be a key share');
}

function diffieHellman(
  registry: Registry,
  spec: KeySpec,
  readShare: (share: Uint8Array, ownLength: number) => PublicKeyData,
): KeyExchange {
  async function offer(): Promise<Offer> {
    const key = await generateKey(registry, spec);
    const share = shareOf(key.publicKey.data);
    async function complete(peerShare: Uint8Array): Promise<Uint8Array> {
      try {
        return await withPeerShare(async () =>
          key.derive(importPublicKey(registry, readShare(peerShare, share.length))),
        );
      } finally {
        key.destroy();
      }
    }
    return { share, complete, discard: () => key.destroy() };
  }
  async function answer(peerShare: Uint8Array): Promise<Answer> {
    const own = await offer();
    return { share: own.share, secret: await own.complete(peerShare) };
  }
  return { offer, answer };
}

function montgomery(registry: Registry, type: 'x25519' | 'x448'): KeyExchange {
  return diffieHellman(registry, { type }, (publicKey, length) => {
    checkLength(publicKey, length);
    return { type, publicKey };
  });
}

function weierstrass(registry: Registry, curve: Curve): KeyExchange {
  return diffieHellman(registry, { type: 'ec', curve }, (point, length) => {
    checkLength(point, length);
    if (point[0] !== 4) throw badShare('it is not an uncompressed point');
    return { type: 'ec', curve, point };
  });
}

/** TLS 1.3 pads shares to the size of the prime; earlier versions need not. */
export function finiteField(registry: Registry, parameters: DhParameters, { padded = false } = {}): KeyExchange {
  return diffieHellman(registry, { type: 'dh', parameters }, (share, length) => {
    if (padded) checkLength(share, length);
    return { type: 'dh', parameters, y: bytesToBigInt(share) };
  });
}

const X25519_LENGTH = 32;

/** draft-ietf-tls-ecdhe-mlkem: the ML-KEM part comes first, in both shares and in the secret. */
function hybrid(registry: Registry): KeyExchange {
  const type = 'ml-kem-768';
  const { publicKey: keyLength, output: ciphertextLength } = keySizes({ type });
  const classical = montgomery(registry, 'x25519');
  function join(...secrets: Uint8Array[]): Uint8Array {
    const joined = concatBytes(secrets);
    wipe(...secrets);
    return joined;
  }
  return {
    async offer() {
      const kem = await generateKey(registry, { type });
      const curve = await classical.offer();
      function discard(): void {
        kem.destroy();
        curve.discard();
      }
      async function complete(share: Uint8Array): Promise<Uint8Array> {
        try {
          checkLength(share, ciphertextLength + X25519_LENGTH);
          const first = await kem.decapsulate(share.subarray(0, ciphertextLength));
          return join(first, await curve.complete(share.subarray(ciphertextLength)));
        } finally {
          discard();
        }
      }
      return { share: concatBytes([shareOf(kem.publicKey.data), curve.share]), complete, discard };
    },
    async answer(share) {
      checkLength(share, keyLength + X25519_LENGTH);
      const publicKey = share.subarray(0, keyLength);
      const kem = await withPeerShare(async () => importPublicKey(registry, { type, publicKey }).encapsulate());
      const curve = await classical.answer(share.subarray(keyLength));
      return { share: concatBytes([kem.ciphertext, curve.share]), secret: join(kem.sharedSecret, curve.secret) };
    },
  };
}

export function keyExchangeFor(registry: Registry, { kind, name, algorithms }: NamedGroup): KeyExchange {
  switch (kind) {
    case 'hybrid':
      return hybrid(registry);
    case 'montgomery':
      return montgomery(registry, algorithms[0] as 'x25519' | 'x448');
    case 'weierstrass':
      return weierstrass(registry, algorithms[0] as Curve);
    case 'ffdhe':
      return finiteField(registry, safePrimeNamed(name)!, { padded: true });
  }
}

/** RFC 5246 section 8.1.2. The length that this leaks is harmless only because no key is used twice. */
export function withoutLeadingZeros(secret: Uint8Array): Uint8Array {
  return secret.subarray(secret.findIndex((byte) => byte !== 0));
}
