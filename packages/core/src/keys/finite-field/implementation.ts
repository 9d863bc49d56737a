// DSA and DH over an engine's modular exponentiation.

import { checkArgument } from '../../arguments.ts';
import { bigIntToBytes, bitLength } from '../../bytes/integer.ts';
import type { KeyImplementation, ModularArithmetic, Modulus } from '../../engine/public-key.ts';
import { CipherbayError } from '../../errors.ts';
import type { DhParameters, DhPrivateData, DhPublicData, DsaPrivateData, DsaPublicData } from '../data.ts';
import { dssSign, dssSignWithNonce, dssVerify } from '../math/dss.ts';
import { byteLength } from '../math/modular.ts';
import { powPublic } from '../math/engine-modulus.ts';
import { randomBelow, randomBits } from '../math/random-integers.ts';
import { orderOf, securityBits } from './groups.ts';

type PrivateData = DsaPrivateData | DhPrivateData;

/** A bound on a private value's size that tells nothing useful about it. */
export const roundedBits = (x: bigint): number => 64 * Math.ceil(bitLength(x) / 64);

function withPublicValue(arithmetic: ModularArithmetic, key: Omit<PrivateData, 'y'>): PrivateData | undefined {
  const { p, g } = key.parameters;
  const y = arithmetic.modulus(p)?.pow(g, key.x, roundedBits(key.x));
  return y === undefined ? undefined : ({ ...key, y } as PrivateData);
}

function sharedOperations(
  arithmetic: ModularArithmetic,
  draw: (parameters: DhParameters) => bigint,
): KeyImplementation {
  return {
    complete: (input) => withPublicValue(arithmetic, input as PrivateData),
    generate(spec) {
      const { type, parameters } = spec as PrivateData;
      return withPublicValue(arithmetic, { type, parameters, x: draw(parameters) });
    },
    arithmetic: () => arithmetic,
  };
}

/**
 * DSA (FIPS 186-4 section 4) over an engine's modular exponentiation.
 *
 * @example
 * const keys = { dsa: dsaKeys(arithmetic) };
 */
export function dsaKeys(arithmetic: ModularArithmetic): KeyImplementation {
  checkArgument(arithmetic, 'arithmetic', 'object');
  return {
    ...sharedOperations(arithmetic, ({ q }) => randomBelow(arithmetic, q!)),
    importPublic(data) {
      const { parameters, y } = data as DsaPublicData;
      const { p, q, g } = parameters;
      const modulus = arithmetic.modulus(p);
      if (!modulus) return undefined;
      const combine = (u1: bigint, u2: bigint): bigint => (powPublic(modulus, g, u1) * powPublic(modulus, y, u2)) % p;
      return { verifyDigest: (_params, digest, signature) => dssVerify(q, digest, signature, combine) };
    },
    importPrivate(data) {
      const { parameters, x } = data as DsaPrivateData;
      const { p, q, g } = parameters;
      const modulus = arithmetic.modulus(p);
      if (!modulus) return undefined;
      // Adding q once or twice gives every nonce the same length, without changing the power.
      const bits = bitLength(q) + 1;
      const commit = (k: bigint): bigint => modulus.pow(g, k + q * (2n - ((k + q) >> BigInt(bits - 1))), bits);
      return {
        signDigest: (_params, digest) => dssSign(arithmetic, q, x, digest, commit),
        signWithNonce: (digest, nonce) => dssSignWithNonce(arithmetic, q, x, digest, commit, nonce),
      };
    },
  };
}

/** Twice the lowest security strength. A parameters file may ask for any length, even one bit. */
const MIN_PRIVATE_LENGTH = 160;

/** SP 800-56A section 5.6.1.1: in a group of known order, twice the security strength is enough. */
function drawDhSecret(arithmetic: ModularArithmetic, parameters: DhParameters): bigint {
  const { p, privateLength } = parameters;
  const q = orderOf(parameters);
  // A small group is weaker than the minimum by itself, and its parameters may ask for a length to match.
  if (
    privateLength &&
    privateLength < Math.min(MIN_PRIVATE_LENGTH, q === undefined ? bitLength(p) / 8 : bitLength(q))
  ) {
    const message = `a DH private value of ${privateLength} bits could be guessed; leave its length unset`;
    throw new CipherbayError('ERR_INSECURE', message);
  }
  if (q === undefined) {
    // PKCS#3 section 7.1 sets the top bit.
    const bits = Math.min(privateLength || Infinity, bitLength(p) - 2);
    return randomBits(arithmetic, bits) | (1n << BigInt(bits - 1));
  }
  const short = 1n << BigInt(privateLength || (q === p >> 1n ? 2 * securityBits(bitLength(p)) : bitLength(q)));
  return randomBelow(arithmetic, short < q ? short : q);
}

/**
 * Refuses a peer's DH value that is outside the group. A safe prime's only small subgroup is {1, p - 1}, which core
 * has refused already (RFC 7919 section 5.1).
 *
 * @example
 * checkSubgroup(arithmetic.modulus(parameters.p)!, parameters, peer.y);
 */
export function checkSubgroup(modulus: Modulus, parameters: DhParameters, y: bigint): void {
  checkArgument(modulus, 'modulus', 'object');
  checkArgument(parameters, 'parameters', 'object');
  checkArgument(y, 'y', 'bigint');
  const q = orderOf(parameters);
  if (q !== undefined && q !== parameters.p >> 1n && powPublic(modulus, y, q) !== 1n) {
    throw new CipherbayError('ERR_INVALID_KEY', "the peer's DH value is not in the group");
  }
}

/**
 * Diffie-Hellman over an engine's modular exponentiation.
 *
 * @example
 * const keys = { dh: dhKeys(arithmetic) };
 */
export function dhKeys(arithmetic: ModularArithmetic): KeyImplementation {
  checkArgument(arithmetic, 'arithmetic', 'object');
  return {
    ...sharedOperations(arithmetic, (parameters) => drawDhSecret(arithmetic, parameters)),
    importPrivate(data) {
      const { parameters, x } = data as DhPrivateData;
      const { p } = parameters;
      const modulus = arithmetic.modulus(p);
      if (!modulus) return undefined;
      return {
        derive(peer) {
          const { y } = peer as DhPublicData;
          checkSubgroup(modulus, parameters, y);
          return bigIntToBytes(modulus.pow(y, x, roundedBits(x)), byteLength(p));
        },
      };
    },
  };
}
