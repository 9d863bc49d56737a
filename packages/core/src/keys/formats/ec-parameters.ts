// ECParameters and points, SEC 1 appendix C.2 and section 2.3.3.

import { opaqueCurve } from '../../algorithms/curves/opaque-curve.ts';
import type { CurveInfo, KeyInfo } from '../../algorithms/key-info.ts';
import * as der from '../../asn1/der.ts';
import type { Asn1Element } from '../../asn1/element.ts';
import * as schema from '../../asn1/schema.ts';
import { Tag } from '../../asn1/tags.ts';
import { copyBytes, equalBytes } from '../../bytes/bytes.ts';
import { fromHex } from '../../bytes/hex.ts';
import { bigIntToBytes, bitLength, bytesToBigInt } from '../../bytes/integer.ts';
import { CipherbayError } from '../../errors.ts';
import type { Registry } from '../../registry/registry.ts';
import type { EcEncoding, EcPublicData } from '../data.ts';
import { cannotCompute, describeCurve, describeKey, findKeyInfo, isCurve, kindOf } from '../description.ts';
import { mod } from '../math/modular.ts';
import { decodePoint, encodePoint } from '../math/points.ts';
import { magnitude } from './integers.ts';

/** A curve, and how a file gives it. */
export type CurveChoice = Omit<EcPublicData, 'point'>;
type PointForm = NonNullable<EcEncoding['pointForm']>;

export const EC_PUBLIC_KEY = '1.2.840.10045.2.1';
export const PRIME_FIELD = '1.2.840.10045.1.1';

export const specifiedCurve = schema.sequence({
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

/** The point of a key, in another form. */
export function convertPoint(key: EcPublicData, form: PointForm = formOf(key.point)): Uint8Array {
  if (key.point.length > 0 && form === formOf(key.point)) return key.point;
  const curve = describeCurve(key);
  const converted = encodePoint(curve, decodePoint(curve, key.point), form === 'compressed');
  if (form === 'hybrid') converted[0] = 6 | (converted.at(-1)! & 1);
  return converted;
}

/** The point in a key, with its form noted. A hybrid point of X9.62 becomes an uncompressed one. */
export function readPoint(choice: CurveChoice, bytes: Uint8Array): EcPublicData {
  const point = copyBytes(bytes);
  const pointForm = formOf(point);
  if (point.length === 0) throw new CipherbayError('ERR_INVALID_KEY', 'the EC point is empty');
  if (pointForm === 'hybrid' && describeKey(choice).form === 'curve') {
    if (point[0] !== (6 | (point.at(-1)! & 1)))
      throw new CipherbayError('ERR_INVALID_KEY', 'the EC point is not valid');
    point[0] = 4;
  }
  return pointForm === 'uncompressed' && !choice.encoding
    ? { ...choice, point }
    : { ...choice, point, encoding: { ...choice.encoding, pointForm } };
}

export const writePoint = (key: EcPublicData): Uint8Array => convertPoint(key, key.encoding?.pointForm);

const choiceOf = (info: KeyInfo): CurveChoice => kindOf(info) as CurveChoice;

function generatorOf(curve: CurveInfo, form?: PointForm): Uint8Array {
  return convertPoint({ ...choiceOf(curve), point: encodePoint(curve, { x: curve.gx, y: curve.gy }) }, form);
}

/** Every value must be a known curve's: a look-alike with another generator is how signatures get forged. */
function readSpecifiedCurve(element: Asn1Element, registry: Registry | undefined): CurveChoice {
  const { field, curve: equation, base, order, cofactor } = specifiedCurve.read(element);
  const pointForm = formOf(base);
  const prime = field.type === PRIME_FIELD ? magnitude.read(field.parameters) : undefined;
  const matches = (info: KeyInfo): boolean =>
    info.form === 'curve' &&
    info.n === order &&
    info.p === prime &&
    info.cofactor === (cofactor ?? info.cofactor) &&
    mod(info.a, prime) === bytesToBigInt(equation.a) &&
    mod(info.b, prime) === bytesToBigInt(equation.b) &&
    equalBytes(base, generatorOf(info, pointForm));
  const known = findKeyInfo(matches, registry);
  if (known) return { ...choiceOf(known), encoding: { explicit: true, pointForm, omitSeed: !equation.seed } };
  const bits = bitLength(order);
  const name = `unnamed ${bits}-bit ${prime === undefined ? 'binary' : 'prime'} curve with explicit parameters`;
  const description = { ...opaqueCurve(name, bits), name: 'explicit', parameters: copyBytes(element.bytes) };
  return { ...choiceOf(description), encoding: { explicit: true } };
}

/** A curve that is not known is kept as it came, under its OID or as `explicit`. */
export function readCurve(element: Asn1Element, registry?: Registry): CurveChoice {
  if (element.tag === Tag.SEQUENCE) return readSpecifiedCurve(element, registry);
  const oid = element.oid();
  return choiceOf(
    findKeyInfo((info) => info.oid === oid && isCurve(info), registry) ?? { ...opaqueCurve(oid, 0), oid },
  );
}

export function writeCurve(choice: CurveChoice): Uint8Array {
  const { encoding: { explicit, omitSeed, pointForm } = {} } = choice;
  const info = describeKey(choice);
  if (info.form === 'opaque-curve' && info.parameters && explicit !== false) return info.parameters;
  if (info.oid && !explicit) return der.oid(info.oid);
  if (info.form !== 'curve') throw cannotCompute(info);
  const { p, a, b, n, cofactor, size, seed } = info;
  return der.sequence(
    der.integer(1),
    der.sequence(der.oid(PRIME_FIELD), der.integer(p)),
    der.sequence(
      der.octets(bigIntToBytes(mod(a, p), size)),
      der.octets(bigIntToBytes(mod(b, p), size)),
      seed && !omitSeed ? der.bitString(fromHex(seed)) : undefined,
    ),
    der.octets(generatorOf(info, pointForm)),
    der.integer(n),
    der.integer(cofactor),
  );
}
