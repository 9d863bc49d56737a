import { CipherbayError, type Encapsulation, type KeyImplementation } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import { fixedSizes } from '@cipherbay/core/internal/public-key';
import type { LatticePrivateData, LatticePublicData } from '@cipherbay/core/keys';
import { mlKem512, mlKem768, mlKem1024 } from '../generated/ml-kem.ts';
import { random, randomBytes } from './randomness.ts';
import { Regions } from './regions.ts';

const KERNELS = { 'ml-kem-512': mlKem512, 'ml-kem-768': mlKem768, 'ml-kem-1024': mlKem1024 };
/** The size of each seed, hash and secret. */
const SEED = 32;

/** FIPS 203 section 7. A key's matrix is sampled once, when it is imported, and is called its `context` here. */
export function mlKemKeys(type: keyof typeof KERNELS): KeyImplementation {
  const sizes = fixedSizes[type];
  const { layout } = KERNELS[type];
  const regions = new Regions(KERNELS[type]);
  const readContext = (): Uint8Array => regions.read('context', layout.message - layout.context);
  const readPublicKey = (): Uint8Array => regions.read('publicKey', sizes.publicKey);

  const fromSeed = (seed: Uint8Array): LatticePrivateData =>
    regions.run((kernel) => {
      regions.write('message', seed);
      kernel.generate();
      return { type, seed, expanded: regions.read('privateKey', sizes.privateKey), publicKey: readPublicKey() };
    });

  /** The hash check of section 7.3, after which `read` takes what it needs. */
  const checked = (expanded: Uint8Array, read: () => Uint8Array): Uint8Array =>
    regions.run((kernel) => {
      regions.write('privateKey', expanded);
      kernel.expand();
      if (equalBytes(regions.view('keyHash', SEED), regions.view('storedHash', SEED))) return read();
      throw new CipherbayError('ERR_INVALID_KEY', `the parts of the ${type} private key do not belong together`);
    });

  const encapsulate = (context: Uint8Array): Encapsulation =>
    regions.run((kernel) => {
      regions.write('context', context);
      random(regions.view('message', SEED));
      kernel.encapsulate();
      return { ciphertext: regions.read('ciphertext', sizes.output), sharedSecret: regions.read('sharedSecret', SEED) };
    });

  const decapsulate = (expanded: Uint8Array, context: Uint8Array, ciphertext: Uint8Array): Uint8Array =>
    regions.run((kernel) => {
      regions.write('privateKey', expanded);
      regions.write('ciphertext', ciphertext);
      regions.write('context', context);
      kernel.decapsulate();
      return regions.read('sharedSecret', SEED);
    });

  return {
    importPublic(data) {
      const context = regions.run((kernel) => {
        regions.write('publicKey', (data as LatticePublicData).publicKey);
        kernel.expand();
        return readContext();
      });
      return { encapsulate: () => encapsulate(context) };
    },
    importPrivate(data) {
      const { expanded } = data as LatticePrivateData;
      const context = checked(expanded, readContext);
      return { decapsulate: (ciphertext) => decapsulate(expanded, context, ciphertext) };
    },
    complete(input) {
      const { seed, expanded } = input as LatticePrivateData;
      return seed ? fromSeed(seed) : { type, expanded, publicKey: checked(expanded, readPublicKey) };
    },
    generate: () => fromSeed(randomBytes(2 * SEED)),
  };
}
