import type { OpaqueCurveInfo } from '../key-info.ts';
import { curveStrength } from './prime-curve.ts';

/** `bits` is 0 where the order is not known. */
export const opaqueCurve = (displayName: string, bits: number): OpaqueCurveInfo => ({
  kind: 'key',
  class: 'ec',
  form: 'opaque-curve',
  name: displayName.toLowerCase(),
  displayName,
  aliases: [],
  schemes: [],
  bits,
  strength: curveStrength(bits),
});
