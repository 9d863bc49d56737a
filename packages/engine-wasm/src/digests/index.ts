import type { DigestImplementation, Implementations } from '@cipherbay/core';
import { runsOn } from '../fallback.ts';
import { md5 } from '../generated/md5.ts';
import { sha1 } from '../generated/sha1.ts';
import { sha256, sha512 } from '../generated/sha2.ts';
import { sha3 } from '../generated/sha3.ts';
import { type KernelImage, load } from '../kernel.ts';
import { HmacKey, pbkdf2 } from './hmac.ts';
import { type DigestKernel, DigestMachine } from './machine.ts';
import { DigestStream } from './stream.ts';

/** Digests by name, as an engine lists them. */
export type DigestFamily = Implementations<DigestImplementation>;

type Image<Variant extends string> = KernelImage<DigestKernel['functions'], keyof DigestKernel['layout'] | Variant>;

function digest<Variant extends string>(image: Image<NoInfer<Variant>>, variant: Variant): DigestImplementation {
  let loaded: DigestMachine | undefined;
  const machine = (): DigestMachine => (loaded ??= new DigestMachine(load(image), image.layout[variant]));
  return runsOn<DigestImplementation>([image], {
    create() {
      const { bytes, initial, state } = machine();
      return new DigestStream(machine(), bytes.subarray(initial, initial + state.length));
    },
    hash: (data, length) => machine().hash(data, length),
    hmac: (key) => new HmacKey(machine(), key),
    pbkdf2: (password, salt, iterations, length) => pbkdf2(machine(), password, salt, iterations, length),
  });
}

export const sha2Digests = (): DigestFamily => ({
  sha224: digest(sha256, 'sha224'),
  sha256: digest(sha256, 'sha256'),
  sha384: digest(sha512, 'sha384'),
  sha512: digest(sha512, 'sha512'),
  'sha512-224': digest(sha512, 'sha512-224'),
  'sha512-256': digest(sha512, 'sha512-256'),
});

/** SHA-3 and SHAKE. */
export const sha3Digests = (): DigestFamily => ({
  'sha3-224': digest(sha3, 'sha3-224'),
  'sha3-256': digest(sha3, 'sha3-256'),
  'sha3-384': digest(sha3, 'sha3-384'),
  'sha3-512': digest(sha3, 'sha3-512'),
  shake128: digest(sha3, 'shake128'),
  shake256: digest(sha3, 'shake256'),
});

/** MD5 and SHA-1. */
export const legacyDigests = (): DigestFamily => ({ md5: digest(md5, 'md5'), sha1: digest(sha1, 'sha1') });
