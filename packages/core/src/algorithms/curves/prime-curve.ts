import { checkArgument } from '../../arguments.ts';
import type { CurveEquation, CurveInfo } from '../key-info.ts';

/** What cannot be worked out of a curve. The cofactor is 1 by default, and the schemes are ECDSA and ECDH. */
export type CurveFacts = Omit<CurveEquation, 'cofactor'> &
  Pick<CurveInfo, 'displayName' | 'oid'> &
  Partial<Pick<CurveInfo, 'cofactor' | 'aliases' | 'seed' | 'schemes' | 'digest' | 'jwk' | 'tls'>>;

/** SP 800-57 part 1 table 2, by the size of a curve's order. */
export const curveStrength = (bits: number): number =>
  [256, 192, 128, 112, 80].find((strength) => bits >= 2 * strength) ?? bits >> 1;

const bitsIn = (value: unknown): number => (typeof value === 'bigint' ? value.toString(2).length : 0);

/**
 * Describes a curve over a prime field, for an engine's `algorithms`. Its name is `displayName` in lower case.
 *
 * @example
 * const algorithms = [primeCurve({ displayName: 'FRP256v1', oid: '1.2.250.1.223.101.256.1', p, a, b, gx, gy, n })];
 */
export function primeCurve(facts: CurveFacts): CurveInfo {
  checkArgument(facts, 'facts', 'object');
  const bits = bitsIn(facts.n);
  return {
    kind: 'key',
    class: 'ec',
    form: 'curve',
    name: facts.displayName?.toLowerCase(),
    aliases: [],
    schemes: ['ecdsa', 'ecdh'],
    bits,
    size: (bitsIn(facts.p) + 7) >> 3,
    strength: curveStrength(bits),
    digest: bits > 384 ? 'sha512' : bits > 256 ? 'sha384' : 'sha256',
    cofactor: 1n,
    ...facts,
  };
}
