import { CipherbayError, type KeyImplementation } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import { keySizes } from '@cipherbay/core/engine';
import type { LatticePrivateData, LatticePublicData, SignatureParams } from '@cipherbay/core/keys';
import { DigestMachine } from '../digests/machine.ts';
import { mlDsa44, mlDsa65, mlDsa87 } from '../generated/ml-dsa.ts';
import { sha3 } from '../generated/sha3.ts';
import { canCompile, load } from '../kernel.ts';
import { random, randomBytes } from '../random/randomness.ts';
import { decodeHints, encodeHints, HINTS_SIZE } from './ml-dsa-hints.ts';
import { Regions } from './regions.ts';

const KERNELS = { 'ml-dsa-44': mlDsa44, 'ml-dsa-65': mlDsa65, 'ml-dsa-87': mlDsa87 };
const SEED = 32;
const HASH = 64;
/** The counter of a signature's attempts has two bytes. */
const MOST_KAPPA = 2 ** 16;

/** FIPS 204 section 5. `hedge` fills in the randomness of a signature. */
export function mlDsaKeys(type: keyof typeof KERNELS, hedge = random): KeyImplementation {
  if (!canCompile([KERNELS[type], sha3])) return {};
  const sizes = keySizes({ type });
  const { k, l, omega } = KERNELS[type].layout;
  const hintsAt = sizes.output - omega - k;
  const regions = new Regions(KERNELS[type]);
  const shake256 = new DigestMachine(load(sha3), sha3.layout.shake256);
  const readPublicKey = (): Uint8Array => regions.read('publicKey', sizes.publicKey);
  const damaged = (): CipherbayError =>
    new CipherbayError('ERR_INVALID_KEY', `the parts of the ${type} private key do not belong together`);

  /** Places μ, once tr is in place. */
  function hashMessage(params: SignatureParams, message: Uint8Array): void {
    const context = ('context' in params && params.context) || new Uint8Array(0);
    const parts = [regions.view('tr', HASH), Uint8Array.of(0, context.length), context, message];
    regions.write('mu', shake256.hashParts(parts, HASH));
  }

  const fromSeed = (seed: Uint8Array): LatticePrivateData =>
    regions.run((kernel) => {
      regions.write('seed', seed);
      kernel.generate();
      return { type, seed, expanded: regions.read('privateKey', sizes.privateKey), publicKey: readPublicKey() };
    });

  const fromExpanded = (expanded: Uint8Array): LatticePrivateData =>
    regions.run((kernel) => {
      regions.write('privateKey', expanded);
      if (!kernel.complete() || !equalBytes(regions.view('privateKey', sizes.privateKey), expanded)) throw damaged();
      return { type, expanded, publicKey: readPublicKey() };
    });

  const sign = (expanded: Uint8Array, params: SignatureParams, message: Uint8Array): Uint8Array =>
    regions.run((kernel) => {
      regions.write('privateKey', expanded);
      hashMessage(params, message);
      hedge(regions.view('seed', SEED));
      kernel.beginSigning();
      for (let kappa = 0; kappa + l <= MOST_KAPPA; kappa += l) {
        if (!kernel.attempt(kappa)) continue;
        const signature = new Uint8Array(sizes.output);
        signature.set(regions.view('signature', hintsAt));
        encodeHints(signature.subarray(hintsAt), regions.view('hints', k * HINTS_SIZE), omega);
        return signature;
      }
      throw damaged();
    });

  const verify = (
    publicKey: Uint8Array,
    params: SignatureParams,
    message: Uint8Array,
    signature: Uint8Array,
  ): boolean =>
    regions.run((kernel) => {
      if (signature.length !== sizes.output) return false;
      if (!decodeHints(regions.view('hints', k * HINTS_SIZE), signature.subarray(hintsAt), omega)) return false;
      regions.write('signature', signature.subarray(0, hintsAt));
      regions.write('publicKey', publicKey);
      kernel.hashKey();
      hashMessage(params, message);
      return kernel.verify() === 1;
    });

  return {
    importPublic: (data) => ({
      verify: (params, message, signature) => verify((data as LatticePublicData).publicKey, params, message, signature),
    }),
    importPrivate: (data) => ({
      sign: (params, message) => sign((data as LatticePrivateData).expanded, params, message),
    }),
    complete(input) {
      const { seed, expanded } = input as LatticePrivateData;
      return seed ? fromSeed(seed) : fromExpanded(expanded);
    },
    generate: () => fromSeed(randomBytes(SEED)),
  };
}
