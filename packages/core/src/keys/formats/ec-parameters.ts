// ECParameters and points, SEC 1 appendix C.2 and section 2.3.3.

import * as der from '../../asn1/der.ts';
import type { Asn1Element } from '../../asn1/element.ts';
import * as schema from '../../asn1/schema.ts';
import { Tag } from '../../asn1/tags.ts';
import { copyBytes, equalBytes } from '../../bytes/bytes.ts';
import { fromHex } from '../../bytes/hex.ts';
import { bigIntToBytes, bytesToBigInt } from '../../bytes/integer.ts';
import { CipherbayError } from '../../errors.ts';
import type { Curve, EcEncoding, EcPublicData } from '../data.ts';
import { curves, decodePoint, encodePoint } from '../math/curves.ts';
import { unsupported } from '../../asn1/digest-identifier.ts';
import { magnitude } from './integers.ts';

/** A curve, and how a file gives it. */
export type CurveChoice = Pick<EcPublicData, 'curve' | 'encoding'>;
type PointForm = NonNullable<EcEncoding['pointForm']>;

/** The seeds are those from which FIPS 186 derives each curve's `b`. */
export const CURVE_IDENTITIES: Readonly<Record<Curve, { oid: string; seed?: string }>> = {
  secp256k1: { oid: '1.3.132.0.10' },
  'p-384': { oid: '1.3.132.0.34', seed: 'a335926aa319a27a1d00896a6773a4827acdac73' },
  'p-521': { oid: '1.3.132.0.35', seed: 'd09e8800291cb85396cc6717393284aaa0da64ba' },
  'p-256': { oid: '1.2.840.10045.3.1.7', seed: 'c49d360886e704936a6678e1139d26b7819f7e90' },
};

const CURVE_NAMES = Object.keys(CURVE_IDENTITIES) as Curve[];
const PRIME_FIELD = '1.2.840.10045.1.1';

const specifiedCurve = schema.sequence({
  version: schema.number,
  field: schema.sequence({ type: schema.oid, parameters: schema.element }),
  curve: schema.sequence({ a: schema.octets, b: schema.octets, seed: schema.optional(schema.bitString) }),
  base: schema.octets,
  order: magnitude,
  cofactor: schema.optional(magnitude),
  hash: schema.optional(schema.any),
});

export function formOf(point: Uint8Array): PointForm {
  const first = point[0] ?? 0;
  return first < 4 ? 'compressed' : first < 6 ? 'uncompressed' : 'hybrid';
}

/** A point that is compressed or not, in another form. */
export function convertPoint(curve: Curve, point: Uint8Array, form: PointForm = formOf(point)): Uint8Array {
  if (form === formOf(point)) return point;
  const converted = encodePoint(curve, decodePoint(curve, point), form === 'compressed');
  if (form === 'hybrid') converted[0] = 6 | (converted.at(-1)! & 1);
  return converted;
}

/** The point in a key, with its form noted. A hybrid point of X9.62 becomes an uncompressed one. */
export function readPoint(choice: CurveChoice, bytes: Uint8Array): EcPublicData {
  const point = copyBytes(bytes);
  const pointForm = formOf(point);
  if (pointForm === 'hybrid') {
    if (point[0] !== (6 | (point.at(-1)! & 1)))
      throw new CipherbayError('ERR_INVALID_KEY', 'the EC point is not valid');
    point[0] = 4;
  }
  const key = { type: 'ec', curve: choice.curve, point } as const;
  return pointForm === 'uncompressed' && !choice.encoding
    ? key
    : { ...key, encoding: { ...choice.encoding, pointForm } };
}

export function writePoint({ curve, point, encoding }: EcPublicData): Uint8Array {
  return convertPoint(curve, point, encoding?.pointForm);
}

export function generatorOf(curve: Curve, form?: PointForm): Uint8Array {
  return convertPoint(curve, encodePoint(curve, { x: curves[curve].gx, y: curves[curve].gy }), form);
}

export function seedOf({ curve, encoding }: CurveChoice): Uint8Array | undefined {
  const { seed } = CURVE_IDENTITIES[curve];
  return seed && !encoding?.omitSeed ? fromHex(seed) : undefined;
}

/** Every value must be a known curve's: a look-alike with another generator is how signatures get forged. */
function readSpecifiedCurve(element: Asn1Element): CurveChoice {
  const { field, curve: equation, base, order, cofactor = 1n } = specifiedCurve.read(element);
  if (field.type !== PRIME_FIELD) throw new CipherbayError('ERR_UNSUPPORTED', 'binary curves are not supported');
  const found = [
    magnitude.read(field.parameters),
    bytesToBigInt(equation.a),
    bytesToBigInt(equation.b),
    order,
    cofactor,
  ];
  const pointForm = formOf(base);
  const curve = CURVE_NAMES.find((name) => {
    const { p, a, b, n } = curves[name];
    const same = [p, (a + p) % p, b, n, 1n].every((value, i) => value === found[i]);
    return same && equalBytes(base, generatorOf(name, pointForm));
  });
  if (curve) return { curve, encoding: { explicit: true, pointForm, omitSeed: !equation.seed } };
  throw new CipherbayError('ERR_UNSUPPORTED', 'the explicit EC parameters are not those of a supported curve');
}

export function readCurve(element: Asn1Element): CurveChoice {
  if (element.tag === Tag.SEQUENCE) return readSpecifiedCurve(element);
  const oid = element.oid();
  const curve = CURVE_NAMES.find((name) => CURVE_IDENTITIES[name].oid === oid);
  if (!curve) throw unsupported('curve', oid);
  return { curve };
}

export function writeCurve(choice: CurveChoice): Uint8Array {
  const { curve, encoding } = choice;
  if (!encoding?.explicit) return der.oid(CURVE_IDENTITIES[curve].oid);
  const { p, a, b, n, size } = curves[curve];
  const seed = seedOf(choice);
  return der.sequence(
    der.integer(1),
    der.sequence(der.oid(PRIME_FIELD), der.integer(p)),
    der.sequence(
      der.octets(bigIntToBytes((a + p) % p, size)),
      der.octets(bigIntToBytes(b, size)),
      seed && der.bitString(seed),
    ),
    der.octets(generatorOf(curve, encoding.pointForm)),
    der.integer(n),
    der.integer(1),
  );
}
