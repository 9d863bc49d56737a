import type { ByteKeyInfo, CurveInfo, KeyInfo } from '@cipherbay/core';
import { der, parseAsn1, Tag } from '@cipherbay/core/asn1';
import { equalBytes } from '@cipherbay/core/bytes';
import { describeKey, type KeySpec, listKeyTypes, type PublicKeyData } from '@cipherbay/core/keys';

/** A curve as PKCS#11 sees it. */
export interface TokenCurve {
  readonly info: CurveInfo | ByteKeyInfo;
  readonly form: 'weierstrass' | 'edwards' | 'montgomery';
  /** Of a coordinate, in bytes. */
  readonly size: number;
}

/** The names that PKCS#11 3.0 allows in place of the OID, and OIDs older than RFC 8410, which OpenPGP cards have. */
const OTHER_SPELLINGS: Readonly<Partial<Record<string, { name: string; oid?: string }>>> = {
  ed25519: { name: 'edwards25519', oid: '1.3.6.1.4.1.11591.15.1' },
  x25519: { name: 'curve25519', oid: '1.3.6.1.4.1.3029.1.5.1' },
  ed448: { name: 'edwards448' },
  x448: { name: 'curve448' },
};

function asTokenCurve(info: KeyInfo): TokenCurve | undefined {
  if (info.form === 'curve' && info.schemes.includes('ecdsa')) return { info, form: 'weierstrass', size: info.size };
  if (info.form !== 'octets' || !OTHER_SPELLINGS[info.name]) return undefined;
  return { info, form: info.purpose === 'signatures' ? 'edwards' : 'montgomery', size: info.sizes.publicKey };
}

/** The curve of a key or of a request for one, if it has any. */
export const curveOf = (key: KeySpec | PublicKeyData): TokenCurve | undefined => asTokenCurve(describeKey(key));

export const writeParameters = ({ info }: TokenCurve): Uint8Array => der.oid(info.oid);

/** The curve that a CKA_EC_PARAMS names. */
export function readParameters(parameters: Uint8Array): TokenCurve | undefined {
  return listKeyTypes()
    .flatMap((info) => asTokenCurve(info) ?? [])
    .find(({ info }) => {
      const other = OTHER_SPELLINGS[info.name];
      const names = other ? [other.name] : [info.displayName, ...info.aliases];
      const oids = other?.oid ? [info.oid, other.oid] : [info.oid];
      const spellings = [...oids.map(der.oid), ...names.map((name) => der.string(name, Tag.PRINTABLE_STRING))];
      return spellings.some((spelling) => equalBytes(spelling, parameters));
    });
}

/**
 * CKA_EC_POINT should be in an OCTET STRING, but many tokens give it bare. An uncompressed point starts with that very
 * tag, so only the length tells them apart.
 */
export function readPoint({ info: { name }, form, size }: TokenCurve, value: Uint8Array): PublicKeyData {
  const lengths = form === 'weierstrass' ? [1 + size, 1 + 2 * size] : [size];
  let point = value;
  if (!lengths.includes(value.length)) {
    const wrapper = parseAsn1(value, { name: 'CKA_EC_POINT' });
    point = wrapper.tag === Tag.BIT_STRING ? wrapper.bitStringBytes() : wrapper.octets();
    if (!lengths.includes(point.length)) throw wrapper.error(`it is not a point of ${name}`);
  }
  return form === 'weierstrass' ? { type: 'ec', curve: name, point } : { type: name as 'ed25519', publicKey: point };
}
