// The limbs of each curve's two fields. Each is the fewest that leave the formulas room to skip most carries.
// Kernels are generated before core is built, so its constants come from its source.
import { commonCurves } from '../../../core/src/algorithms/curves/common.ts';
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

const NIST_LIMBS = {
  'p-256': { width: 29, count: 9 },
  'p-384': { width: 28, count: 14 },
  'p-521': { width: 28, count: 19 },
};

export type NistCurve = keyof typeof NIST_LIMBS;

export function nistDesign(name: NistCurve): CurveFields & { readonly curve: WeierstrassCurve } {
  const curve = commonCurves.find((known) => known.name === name)!;
  const shape = { bits: curve.bits, ...NIST_LIMBS[name], reduction: montgomery };
  return {
    curve,
    field: { name: 'field', prime: curve.p, ...shape },
    order: { name: 'scalar', prime: curve.n, ...shape },
  };
}
