import {
  CipherbayError,
  type Encapsulation,
  type KeyImplementation,
  type PrivateOperations,
  type PublicOperations,
} from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import { keySizes } from '@cipherbay/core/engine';
import type { LatticePrivateData, LatticePublicData } from '@cipherbay/core/keys';
import { mlKem512, mlKem768, mlKem1024 } from '../generated/ml-kem.ts';
import type { Running } from '../kernel.ts';
import { canCompile } from '../kernel.ts';
import { random, randomBytes } from '../random/randomness.ts';
import { Regions } from './regions.ts';

type Functions = Running<typeof mlKem768>['functions'];

const KERNELS = { 'ml-kem-512': mlKem512, 'ml-kem-768': mlKem768, 'ml-kem-1024': mlKem1024 };
/** The size of each seed, hash and secret. */
const SEED = 32;

/** FIPS 203 section 7. A key's *context* is its matrix, vector and hash, which take longer to make than to use. */
export function mlKemKeys(type: keyof typeof KERNELS): KeyImplementation {
  if (!canCompile([KERNELS[type]])) return {};
  const sizes = keySizes({ type });
  const { layout } = KERNELS[type];
  const regions = new Regions(KERNELS[type]);
  const readPublicKey = (): Uint8Array => regions.read('publicKey', sizes.publicKey);

  const fromSeed = (seed: Uint8Array): LatticePrivateData =>
    regions.run((kernel) => {
      regions.write('message', seed);
      kernel.generate();
      return { type, seed, expanded: regions.read('privateKey', sizes.privateKey), publicKey: readPublicKey() };
    });

  /** Places a private key, and expands it with the hash check of section 7.3. */
  function expandPrivate(kernel: Functions, expanded: Uint8Array): void {
    regions.write('privateKey', expanded);
    kernel.expand();
    if (!equalBytes(regions.view('keyHash', SEED), regions.view('storedHash', SEED))) {
      throw new CipherbayError('ERR_INVALID_KEY', `the parts of the ${type} private key do not belong together`);
    }
  }

  /** Returns what places a key's context. Most keys are used once, so it is kept only from the second use on. */
  function contextFrom(expand: (kernel: Functions) => void): (kernel: Functions) => void {
    let kept: Uint8Array | undefined;
    let uses = 0;
    return (kernel) => {
      if (kept) return regions.write('context', kept);
      expand(kernel);
      if (++uses > 1) kept = regions.read('context', layout.message - layout.context);
    };
  }

  function publicOperations({ publicKey }: LatticePublicData): PublicOperations {
    const placeContext = contextFrom((kernel) => {
      regions.write('publicKey', publicKey);
      kernel.expand();
    });
    const encapsulate = (kernel: Functions): Encapsulation => {
      placeContext(kernel);
      random(regions.view('message', SEED));
      kernel.encapsulate();
      return { ciphertext: regions.read('ciphertext', sizes.output), sharedSecret: regions.read('sharedSecret', SEED) };
    };
    return { encapsulate: () => regions.run(encapsulate) };
  }

  function privateOperations({ expanded }: LatticePrivateData): PrivateOperations {
    const placeContext = contextFrom((kernel) => expandPrivate(kernel, expanded));
    return {
      decapsulate: (ciphertext) =>
        regions.run((kernel) => {
          placeContext(kernel);
          regions.write('privateKey', expanded);
          regions.write('ciphertext', ciphertext);
          kernel.decapsulate();
          return regions.read('sharedSecret', SEED);
        }),
    };
  }

  const fromExpanded = (expanded: Uint8Array): LatticePrivateData =>
    regions.run((kernel) => {
      expandPrivate(kernel, expanded);
      return { type, expanded, publicKey: readPublicKey() };
    });

  return {
    importPublic: (data) => publicOperations(data as LatticePublicData),
    importPrivate: (data) => privateOperations(data as LatticePrivateData),
    complete(input) {
      const { seed, expanded } = input as LatticePrivateData;
      return seed ? fromSeed(seed) : fromExpanded(expanded);
    },
    generate: () => fromSeed(randomBytes(2 * SEED)),
  };
}
