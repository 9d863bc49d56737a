import { der, parseAsn1, Tag } from '@cipherbay/core/asn1';
import { equalBytes } from '@cipherbay/core/bytes';
import type { Curve, OctetKeyType, PublicKeyData } from '@cipherbay/core/keys';

export type CurveName = Curve | OctetKeyType;

interface CurveRow {
  readonly form: 'weierstrass' | 'edwards' | 'montgomery';
  /** Of a coordinate, in bytes. */
  readonly size: number;
  /** The first is the one that is written. */
  readonly oids: readonly string[];
  /** The names that PKCS#11 3.0 allows in place of the OID. */
  readonly names: readonly string[];
}

export const CURVES: Readonly<Record<CurveName, CurveRow>> = {
  'p-256': {
    form: 'weierstrass',
    size: 32,
    oids: ['1.2.840.10045.3.1.7'],
    names: ['prime256v1', 'secp256r1', 'P-256'],
  },
  'p-384': { form: 'weierstrass', size: 48, oids: ['1.3.132.0.34'], names: ['secp384r1', 'P-384'] },
  'p-521': { form: 'weierstrass', size: 66, oids: ['1.3.132.0.35'], names: ['secp521r1', 'P-521'] },
  secp256k1: { form: 'weierstrass', size: 32, oids: ['1.3.132.0.10'], names: ['secp256k1'] },
  // The second OIDs are older than RFC 8410. OpenPGP cards have them.
  ed25519: { form: 'edwards', size: 32, oids: ['1.3.101.112', '1.3.6.1.4.1.11591.15.1'], names: ['edwards25519'] },
  x25519: { form: 'montgomery', size: 32, oids: ['1.3.101.110', '1.3.6.1.4.1.3029.1.5.1'], names: ['curve25519'] },
  ed448: { form: 'edwards', size: 57, oids: ['1.3.101.113'], names: ['edwards448'] },
  x448: { form: 'montgomery', size: 56, oids: ['1.3.101.111'], names: ['curve448'] },
};

const isWeierstrass = (curve: CurveName): curve is Curve => CURVES[curve].form === 'weierstrass';

/** The curve of a key or of a request for one, if it has any. */
export function curveOf(key: { readonly type: string; readonly curve?: Curve }): CurveName | undefined {
  return key.curve ?? (key.type in CURVES ? (key.type as OctetKeyType) : undefined);
}

export function writeParameters(curve: CurveName): Uint8Array {
  return der.oid(CURVES[curve].oids[0]!);
}

/** The curve that a CKA_EC_PARAMS names. */
export function readParameters(parameters: Uint8Array): CurveName | undefined {
  return (Object.keys(CURVES) as CurveName[]).find((curve) => {
    const { oids, names } = CURVES[curve];
    const spellings = [...oids.map(der.oid), ...names.map((name) => der.string(name, Tag.PRINTABLE_STRING))];
    return spellings.some((spelling) => equalBytes(spelling, parameters));
  });
}

/**
 * CKA_EC_POINT should be in an OCTET STRING, but many tokens give it bare. An uncompressed point starts with that very
 * tag, so only the length tells them apart.
 */
export function readPoint(curve: CurveName, value: Uint8Array): PublicKeyData {
  const { size } = CURVES[curve];
  const lengths = isWeierstrass(curve) ? [1 + size, 1 + 2 * size] : [size];
  let point = value;
  if (!lengths.includes(value.length)) {
    const wrapper = parseAsn1(value, { name: 'CKA_EC_POINT' });
    point = wrapper.tag === Tag.BIT_STRING ? wrapper.bitStringBytes() : wrapper.octets();
    if (!lengths.includes(point.length)) throw wrapper.error(`it is not a point of ${curve}`);
  }
  return isWeierstrass(curve) ? { type: 'ec', curve, point } : { type: curve, publicKey: point };
}
