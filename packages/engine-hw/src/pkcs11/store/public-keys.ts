// The public half of a key, from wherever the token has it.

import { CipherbayError } from '@cipherbay/core';
import { contextTag, parseAsn1, Tag } from '@cipherbay/core/asn1';
import { bytesToBigInt, equalBytes } from '@cipherbay/core/bytes';
import { hasForm, type PublicKeyData } from '@cipherbay/core/keys';
import { decodeSpki, encodeSpki } from '@cipherbay/core/keys/formats';
import { decodePoint, describeCurve, encodePoint } from '@cipherbay/core/engine';
import { CKC, CKK } from '../binding/constants.ts';
import { readAttributes, readNumber } from '../binding/objects.ts';
import type { Session, Steps } from '../binding/steps.ts';
import { curveOf, readParameters, readPoint } from './curves.ts';
import { type Found, search } from './search.ts';

const CURVE_KEY_TYPES: readonly (number | undefined)[] = [CKK.EC, CKK.EC_EDWARDS, CKK.EC_MONTGOMERY];

/** The encoded fields of a certificate that tokens index it by, and its key (RFC 5280 section 4.1). */
export function certificateFields(der: Uint8Array): Record<'serial' | 'issuer' | 'subject' | 'spki', Uint8Array> {
  const fields = parseAsn1(der, { name: 'certificate' }).open().next('tbsCertificate', Tag.SEQUENCE).open();
  fields.optional('version', contextTag(0));
  const serial = fields.next('serialNumber', Tag.INTEGER).bytes;
  fields.skip('signature');
  const issuer = fields.next('issuer', Tag.SEQUENCE).bytes;
  fields.skip('validity');
  return { serial, issuer, subject: fields.next('subject').bytes, spki: fields.next('subjectPublicKeyInfo').bytes };
}

/** A key as tokens hold it: RSA without restrictions, and a point uncompressed. */
export function plainKey(key: PublicKeyData): PublicKeyData {
  if (key.type === 'rsa' || key.type === 'rsa-pss') return { type: 'rsa', n: key.n, e: key.e };
  if (key.type !== 'ec') return key;
  return {
    type: 'ec',
    curve: key.curve,
    point: encodePoint(describeCurve(key), decodePoint(describeCurve(key), key.point)),
  };
}

export function sameKey(a: PublicKeyData, b: PublicKeyData): boolean {
  return equalBytes(encodeSpki(plainKey(a)), encodeSpki(plainKey(b)));
}

/** Nothing for a certificate of another type, or one that the token only has a link to. */
export function* readCertificate(session: Session, handle: bigint): Steps<Uint8Array | undefined> {
  const { CERTIFICATE_TYPE, VALUE } = yield* readAttributes(session, handle, ['CERTIFICATE_TYPE', 'VALUE']);
  if ((readNumber(session.memory, CERTIFICATE_TYPE) ?? CKC.X_509) !== CKC.X_509 || !VALUE?.length) return undefined;
  return VALUE;
}

function* fromKeyAttributes(session: Session, handle: bigint): Steps<PublicKeyData | undefined> {
  const keyType = readNumber(session.memory, (yield* readAttributes(session, handle, ['KEY_TYPE'])).KEY_TYPE);
  if (keyType === CKK.RSA) {
    const { MODULUS: n, PUBLIC_EXPONENT: e } = yield* readAttributes(session, handle, ['MODULUS', 'PUBLIC_EXPONENT']);
    return n?.length && e?.length ? { type: 'rsa', n: bytesToBigInt(n), e: bytesToBigInt(e) } : undefined;
  }
  if (!CURVE_KEY_TYPES.includes(keyType)) {
    throw new CipherbayError('ERR_UNSUPPORTED', 'the key on the token is not an RSA, EC, EdDSA, X25519 or X448 key');
  }
  const { EC_PARAMS, EC_POINT } = yield* readAttributes(session, handle, ['EC_PARAMS', 'EC_POINT']);
  if (!EC_PARAMS?.length) return undefined;
  const curve = readParameters(EC_PARAMS);
  if (!curve) throw new CipherbayError('ERR_UNSUPPORTED', 'the key on the token is on a curve that cipherbay lacks');
  return EC_POINT?.length ? readPoint(curve, EC_POINT) : undefined;
}

/** What one object says of the public key. */
function* ownPublicKey(session: Session, { type, handle }: Found): Steps<PublicKeyData | undefined> {
  if (type === 'cert') {
    const certificate = yield* readCertificate(session, handle);
    return certificate && decodeSpki(certificateFields(certificate).spki);
  }
  const key = yield* fromKeyAttributes(session, handle);
  if (key) return key;
  const { PUBLIC_KEY_INFO } = yield* readAttributes(session, handle, ['PUBLIC_KEY_INFO']);
  return PUBLIC_KEY_INFO?.length ? decodeSpki(PUBLIC_KEY_INFO) : undefined;
}

/** Objects belong together by their CKA_ID. The label decides where there is no ID, or where several share it. */
export function* companions(session: Session, of: Omit<Found, 'handle' | 'type'>, type: Found['type']): Steps<Found[]> {
  const sharing = yield* search(session, of.id.length > 0 ? { id: of.id, type } : { object: of.object, type });
  const namesakes = sharing.filter(({ object }) => object === of.object);
  return namesakes.length > 0 ? namesakes : sharing;
}

/** A private key on a curve rarely has its own point, which then comes from its public key or its certificate. */
export function* readPublicKey(session: Session, found: Found): Steps<PublicKeyData | undefined> {
  const own = yield* ownPublicKey(session, found);
  if (own || found.type !== 'private') return own;
  for (const type of ['public', 'cert'] as const) {
    const keys: PublicKeyData[] = [];
    for (const companion of yield* companions(session, found, type)) {
      const key = yield* ownPublicKey(session, companion);
      if (key) keys.push(key);
    }
    // To choose among different keys would be a guess.
    if (keys[0] && keys.every((key) => sameKey(key, keys[0]!))) return keys[0];
  }
  return undefined;
}

/** The caller's public key for a private one that has none, unless the token shows it to be of another kind. */
export function* assumePublicKey(session: Session, { handle }: Found, given: PublicKeyData): Steps<PublicKeyData> {
  const { KEY_TYPE, EC_PARAMS } = yield* readAttributes(session, handle, ['KEY_TYPE', 'EC_PARAMS']);
  const isRsa = readNumber(session.memory, KEY_TYPE) === CKK.RSA;
  const curve = curveOf(given);
  const fits = isRsa
    ? hasForm(given, 'rsa')
    : curve !== undefined && (!EC_PARAMS?.length || readParameters(EC_PARAMS)?.info === curve.info);
  if (fits) return plainKey(given);
  const message = 'the key on the token is of another type or curve than the given certificate or public key';
  throw new CipherbayError('ERR_KEY_MISMATCH', message);
}
