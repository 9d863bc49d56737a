import type { KeyImplementation } from '@cipherbay/core';
import { smallOrderPeer } from '@cipherbay/core/engine';
import type { OctetKeyType, OctetPrivateData, OctetPublicData } from '@cipherbay/core/keys';

interface KeyMaker {
  getPublicKey(privateKey: Uint8Array): Uint8Array;
  utils: { randomSecretKey(): Uint8Array };
}

function generation(type: OctetKeyType, noble: KeyMaker): KeyImplementation {
  const fromSecret = (privateKey: Uint8Array): OctetPrivateData => ({
    type,
    privateKey,
    publicKey: noble.getPublicKey(privateKey),
  });
  return {
    complete: (input) => fromSecret((input as OctetPrivateData).privateKey),
    generate: () => fromSecret(noble.utils.randomSecretKey()),
  };
}

export async function edwardsKeys(type: 'ed25519' | 'ed448'): Promise<KeyImplementation> {
  const noble =
    type === 'ed448'
      ? (await import('@noble/curves/ed448.js')).ed448
      : (await import('@noble/curves/ed25519.js')).ed25519;
  return {
    ...generation(type, noble),
    importPublic: (data) => ({
      // RFC 8032's rules, which refuse the non-canonical points that ZIP 215 allows.
      verify: (_params, message, signature) =>
        noble.verify(signature, message, (data as OctetPublicData).publicKey, { zip215: false }),
    }),
    importPrivate: (data) => ({
      sign: (_params, message) => noble.sign(message, (data as OctetPrivateData).privateKey),
    }),
  };
}

export async function montgomeryKeys(type: 'x25519' | 'x448'): Promise<KeyImplementation> {
  const noble =
    type === 'x448' ? (await import('@noble/curves/ed448.js')).x448 : (await import('@noble/curves/ed25519.js')).x25519;
  return {
    ...generation(type, noble),
    importPrivate: (data) => ({
      derive(peer) {
        try {
          return noble.getSharedSecret((data as OctetPrivateData).privateKey, (peer as OctetPublicData).publicKey);
        } catch (cause) {
          throw smallOrderPeer(cause);
        }
      },
    }),
  };
}
