// What follows from a key's public values, with no engine involved.

import { copyBytes, equalBytes } from '../bytes/bytes.ts';
import { bitLength } from '../bytes/integer.ts';
import type { EcPublicData, PublicKeyData } from './data.ts';
import { describeBytes, describeKey, hasForm, type KeyKind } from './description.ts';
import type { Scheme } from './schemes.ts';

export const schemesOf = (key: KeyKind): readonly Scheme[] => describeKey(key).schemes as readonly Scheme[];

/** The name under which engines list the algorithm of a key or a specification. Throws for one that is unknown. */
export function algorithmOf(key: KeyKind): string {
  const { name, servedBy = name } = describeKey(key);
  return servedBy;
}

/** The x of a point in any form. */
const abscissa = (point: Uint8Array): Uint8Array =>
  point.subarray(1, point[0]! < 4 ? undefined : (point.length + 1) / 2);

export function bitsOf(data: PublicKeyData): number {
  if (hasForm(data, 'rsa')) return bitLength(data.n);
  if (hasForm(data, 'finite-field')) return bitLength(data.parameters.p);
  // Of a curve that is known only by its OID, a point tells the size.
  return describeBytes(data).bits || 8 * abscissa((data as EcPublicData).point).length;
}

/** The public values alone, in memory of their own. */
export function publicHalf(data: PublicKeyData): PublicKeyData {
  if (hasForm(data, 'rsa')) {
    const { type, n, e, restrictions } = data;
    return restrictions ? { type, n, e, restrictions } : { type, n, e };
  }
  if (hasForm(data, 'finite-field'))
    return { type: data.type, parameters: data.parameters, y: data.y } as PublicKeyData;
  const carried = data.description && { description: data.description };
  if (data.type !== 'ec') return { type: data.type, publicKey: copyBytes(data.publicKey), ...carried };
  const { type, curve, point, encoding } = data;
  return { type, curve, point: copyBytes(point), ...(encoding && { encoding }), ...carried };
}

export function sameCurve(a: KeyKind, b: KeyKind): boolean {
  const [ours, theirs] = [a, b].map(describeKey).map((info) => (info.form === 'opaque-curve' ? info.parameters : null));
  return a.curve === b.curve && (!ours || !theirs || equalBytes(ours, theirs));
}

/** Whether two keys are of one algorithm, and on one curve or in one group. */
export function sameDomain(a: PublicKeyData, b: PublicKeyData): boolean {
  if (algorithmOf(a) !== algorithmOf(b)) return false;
  if (a.type === 'ec') return sameCurve(a, b);
  if (!(hasForm(a, 'finite-field') && hasForm(b, 'finite-field'))) return true;
  const [ours, theirs] = [a.parameters, b.parameters];
  return ours.p === theirs.p && ours.g === theirs.g && (ours.q ?? theirs.q) === (theirs.q ?? ours.q);
}

function samePoint(a: EcPublicData, b: EcPublicData): boolean {
  if (a.point[0] === b.point[0]) return a.point.length > 0 && equalBytes(a.point, b.point);
  if (a.point[0]! < 4 === b.point[0]! < 4 && a.point.length > 0 && b.point.length > 0)
    return a.point[0]! >= 4 && equalBytes(a.point.subarray(1), b.point.subarray(1));
  const parity = (point: Uint8Array): number => point.at(point[0]! < 4 ? 0 : -1)! & 1;
  // On a binary curve, the bit that stands for y takes arithmetic to find.
  const agree = describeKey(a).form !== 'curve' || parity(a.point) === parity(b.point);
  return agree && equalBytes(abscissa(a.point), abscissa(b.point));
}

export function sameKey(a: PublicKeyData, b: PublicKeyData): boolean {
  if (!sameDomain(a, b)) return false;
  if (hasForm(a, 'rsa')) return a.type === b.type && a.n === (b as typeof a).n && a.e === (b as typeof a).e;
  if (hasForm(a, 'finite-field')) return a.y === (b as typeof a).y;
  return a.type === 'ec' ? samePoint(a, b as typeof a) : equalBytes(a.publicKey, (b as typeof a).publicKey);
}
