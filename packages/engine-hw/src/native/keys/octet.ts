import { createPrivateKey, diffieHellman, type KeyObject, randomFillSync, sign, verify } from 'node:crypto';
import type { KeyImplementation } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { fixedSizes, smallOrderPeer } from '@cipherbay/core/internal/public-key';
import type { OctetKeyType, OctetPrivateData, OctetPublicData } from '@cipherbay/core/keys';
import { adopt } from '../buffers.ts';
import { base64url, fromBase64url, privateFromDer, publicFromJwk } from './key-objects.ts';

const NAMES: Record<OctetKeyType, { crv: string; oid: string }> = {
  x25519: { crv: 'X25519', oid: '1.3.101.110' },
  x448: { crv: 'X448', oid: '1.3.101.111' },
  ed25519: { crv: 'Ed25519', oid: '1.3.101.112' },
  ed448: { crv: 'Ed448', oid: '1.3.101.113' },
};

/** Node 20 decodes DER slowly, but takes a private JWK without its public half. Later releases do neither. */
const TAKES_BARE_JWK = process.versions.node.startsWith('20.');

/** Keys that were made here, so that using one does not compute its public half again. */
const made = new WeakMap<OctetPrivateData, KeyObject>();

/** Ed25519, Ed448, X25519 and X448. */
export function octetKeys(type: OctetKeyType): KeyImplementation {
  const { crv, oid } = NAMES[type];
  const publicObject = ({ publicKey }: OctetPublicData): KeyObject =>
    publicFromJwk({ kty: 'OKP', crv, x: base64url(publicKey) });
  const privateObject = (secret: Uint8Array): KeyObject =>
    TAKES_BARE_JWK
      ? createPrivateKey({ key: { kty: 'OKP', crv, x: '', d: base64url(secret) }, format: 'jwk' })
      : privateFromDer(der.sequence(der.oid(oid)), der.octets(secret));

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
