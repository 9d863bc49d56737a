import * as der from '../../asn1/der.ts';
import type { Asn1Element } from '../../asn1/element.ts';
import type { Curve } from '../data.ts';
import { unsupported } from './digest-identifier.ts';

export const CURVE_OIDS: Readonly<Record<Curve, string>> = {
  'p-256': '1.2.840.10045.3.1.7',
  'p-384': '1.3.132.0.34',
  'p-521': '1.3.132.0.35',
  secp256k1: '1.3.132.0.10',
};

export function readCurve(element: Asn1Element): Curve {
  const oid = element.oid();
  const curve = (Object.keys(CURVE_OIDS) as Curve[]).find((name) => CURVE_OIDS[name] === oid);
  if (!curve) throw unsupported('curve', oid);
  return curve;
}

export function writeCurve(curve: Curve): Uint8Array {
  return der.oid(CURVE_OIDS[curve]);
}
