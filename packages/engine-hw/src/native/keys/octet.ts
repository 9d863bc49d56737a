import { createPrivateKey, diffieHellman, generateKeyPair, type KeyObject, randomFillSync } from 'node:crypto';
import type { KeyImplementation } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { describeKey, keySizes, smallOrderPeer } from '@cipherbay/core/engine';
import type { OctetKeyType, OctetPrivateData, OctetPublicData } from '@cipherbay/core/keys';
import { adopt } from '../buffers.ts';
import { base64url, fromBase64url, privateFromDer, publicFromJwk } from './key-objects.ts';
import type { Scheduler } from './scheduler.ts';
import { signOnce, verifyOnce } from './signatures.ts';

/** Node 20 decodes DER slowly, but takes a private JWK without its public half. Later releases do neither. */
const TAKES_BARE_JWK = process.versions.node.startsWith('20.');

/** Keys that were made here, so that using one does not compute its public half again. */
const made = new WeakMap<OctetPrivateData, KeyObject>();

/** Ed25519, Ed448, X25519 and X448. */
export function octetKeys(type: OctetKeyType, schedule: Scheduler): KeyImplementation {
  const { jwk, oid } = describeKey({ type });
  const crv = jwk!.name;
  const publicObject = ({ publicKey }: OctetPublicData): KeyObject =>
    publicFromJwk({ kty: 'OKP', crv, x: base64url(publicKey) });
  const privateObject = (secret: Uint8Array): KeyObject =>
    TAKES_BARE_JWK
      ? createPrivateKey({ key: { kty: 'OKP', crv, x: '', d: base64url(secret) }, format: 'jwk' })
      : privateFromDer(der.sequence(der.oid(oid!)), der.octets(secret));

  function dataOf(object: KeyObject, secret?: Uint8Array): OctetPrivateData {
    const { d, x } = object.export({ format: 'jwk' });
    const data = { type, privateKey: secret ?? fromBase64url(d!), publicKey: fromBase64url(x!) };
    made.set(data, object);
    return data;
  }

  const fromSecret = (secret: Uint8Array): OctetPrivateData => dataOf(privateObject(secret), secret);

  /** Not by generateKeyPairSync, whose keys can deadlock Node if garbage is collected while they are exported. */
  const generateHere = (): OctetPrivateData =>
    fromSecret(randomFillSync(new Uint8Array(keySizes({ type }).privateKey)));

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
      return { verify: (_params, message, signature) => verifyOnce(schedule, null, message, key, signature) };
    },
    importPrivate(data) {
      const key = made.get(data as OctetPrivateData) ?? privateObject((data as OctetPrivateData).privateKey);
      return {
        sign: (_params, message) => signOnce(schedule, null, message, key),
        derive: (peer) => derive(key, peer as OctetPublicData),
      };
    },
    complete: (input) => fromSecret((input as OctetPrivateData).privateKey),
    generate: () =>
      schedule(generateHere, (done) =>
        generateKeyPair(type as 'x25519', undefined, (error, _public, object) => done(error, object && dataOf(object))),
      ),
  };
}
