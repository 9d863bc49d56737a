import { oids } from '@cipherbay/core/asn1';
import { CURVE_IDENTITIES } from '@cipherbay/core/internal/formats';
import type { Curve } from '@cipherbay/core/keys';

const DESCRIPTIONS: Readonly<Record<Curve, string>> = {
  secp256k1: 'SECG curve over a 256 bit prime field',
  'p-384': 'NIST/SECG curve over a 384 bit prime field',
  'p-521': 'NIST/SECG curve over a 521 bit prime field',
  'p-256': 'X9.62/SECG curve over a 256 bit prime field',
};

export const CURVES = Object.keys(DESCRIPTIONS) as Curve[];
const nameOf = (curve: Curve): string => oids.shortName(CURVE_IDENTITIES[curve].oid);

export const curveLine = (curve: Curve): string => `  ${nameOf(curve).padEnd(10)}: ${DESCRIPTIONS[curve]}\n`;

export const curveJson = (curve: Curve): object => ({
  type: 'ec',
  curve,
  name: nameOf(curve),
  oid: CURVE_IDENTITIES[curve].oid,
  description: DESCRIPTIONS[curve],
});
