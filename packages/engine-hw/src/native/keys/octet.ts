import { createPrivateKey, diffieHellman, type KeyObject, randomFillSync, sign, verify } from 'node:crypto';
import type { KeyImplementation } from '@cipherbay/core';
import { fixedSizes, smallOrderPeer } from '@cipherbay/core/internal/public-key';
import type { OctetKeyType, OctetPrivateData, OctetPublicData } from '@cipherbay/core/keys';
import { adopt } from '../buffers.ts';
import { base64url, fromBase64url, publicFromJwk } from './key-objects.ts';

const NAMES: Record<OctetKeyType, string> = { ed25519: 'Ed25519', ed448: 'Ed448', x25519: 'X25519', x448: 'X448' };

/** Keys that were made here, so that using one does not compute its public half again. */
const made = new WeakMap<OctetPrivateData, KeyObject>();

/** Ed25519, Ed448, X25519 and X448. */
export function octetKeys(type: OctetKeyType): KeyImplementation {
  const crv = NAMES[type];
  const publicObject = ({ publicKey }: OctetPublicData): KeyObject =>
    publicFromJwk({ kty: 'OKP', crv, x: base64url(publicKey) });
  // Node wants an x, but computes the public half from d.
  const privateObject = (secret: Uint8Array): KeyObject =>
    createPrivateKey({ key: { kty: 'OKP', crv, x: '', d: base64url(secret) }, format: 'jwk' });

  function fromSecret(privateKey: Uint8Array): OctetPrivateData {
    const object = privateObject(privateKey);
    const data = { type, privateKey, publicKey: fromBase64url(object.export({ format: 'jwk' }).x!) };
    made.set(data, object);
    return data;
  }

  function derive(privateKey: KeyObject, peer: OctetPublicData): Uint8Array {
    try {
      return adopt(diffieHellman({ privateKey, publicKey: publicObject(peer) }));
    } catch (cause) {
      throw smallOrderPeer(cause);
    }
  }

  return {
    importPublic(data) {
      const key = publicObject(data as OctetPublicData);
      return { verify: (_params, message, signature) => verify(null, message, key, signature) };
    },
    importPrivate(data) {
      const key = made.get(data as OctetPrivateData) ?? privateObject((data as OctetPrivateData).privateKey);
      return {
        sign: (_params, message) => adopt(sign(null, message, key)),
        derive: (peer) => derive(key, peer as OctetPublicData),
      };
    },
    complete: (input) => fromSecret((input as OctetPrivateData).privateKey),
    generate: () => fromSecret(randomFillSync(new Uint8Array(fixedSizes[type].privateKey))),
  };
}
