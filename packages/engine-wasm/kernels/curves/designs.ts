// The limbs of each curve's two fields. Each is the fewest that leave the formulas room to skip most carries.
// Kernels are generated before core is built, so its constants come from its source.
import { brainpoolCurves } from '../../../core/src/algorithms/curves/brainpool.ts';
import { commonCurves } from '../../../core/src/algorithms/curves/common.ts';
import type { CurveInfo } from '../../../core/src/algorithms/key-info.ts';
import { divide } from '../field/constants.ts';
import type { FieldDesign } from '../field/field.ts';
import { montgomery, pseudoMersenne } from '../field/reduction.ts';
import { L, P } from './edwards.ts';
import type { WeierstrassCurve } from './weierstrass.ts';

export interface CurveFields {
  readonly field: FieldDesign;
  readonly order: FieldDesign;
}

export const curve25519Fields: CurveFields = {
  field: { name: 'field', prime: P, bits: 255, width: 29, count: 9, reduction: pseudoMersenne },
  order: { name: 'scalar', prime: L, bits: 252, width: 29, count: 9, reduction: montgomery },
};

const LIMBS = {
  'p-256': { width: 29, count: 9 },
  'p-384': { width: 28, count: 14 },
  'p-521': { width: 28, count: 19 },
  secp256k1: { width: 29, count: 9 },
  brainpoolp256r1: { width: 29, count: 9 },
};

export type PrimeCurveName = keyof typeof LIMBS;

export interface PrimeCurveDesign extends CurveFields {
  /** The curve that the kernel computes on. */
  readonly curve: WeierstrassCurve;
  /** If that is a twin of the named one, what takes x and y there. */
  readonly twist?: { readonly x: bigint; readonly y: bigint };
}

const curveNamed = (name: string): CurveInfo =>
  [...commonCurves, ...brainpoolCurves].find((curve) => curve.name === name)!;

/** A Brainpool curve has a twin whose a is -3 (RFC 5639 section 3), and the map takes one generator to the other. */
export function primeCurveDesign(name: PrimeCurveName): PrimeCurveDesign {
  const named = curveNamed(name);
  const { p, n, bits } = named;
  const curve = name.startsWith('brainpool') ? curveNamed(name.replace(/r1$/, 't1')) : named;
  const shape = { bits, ...LIMBS[name], reduction: montgomery };
  return {
    curve,
    twist: curve === named ? undefined : { x: divide(curve.gx, named.gx, p), y: divide(curve.gy, named.gy, p) },
    field: { name: 'field', prime: p, ...shape },
    order: { name: 'scalar', prime: n, ...shape },
  };
}
