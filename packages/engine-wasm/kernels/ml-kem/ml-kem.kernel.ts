// ML-KEM, FIPS 203 section 6.
import { i8x16, i32, type Kernel, memory, times, v128 } from '../dsl/index.ts';
import { equalBytes } from '../secrets/bits.ts';
import { Scratch } from '../secrets/scratch.ts';
import { POLYNOMIAL } from './coefficients.ts';
import { OVERRUN } from './packing.ts';
import { definePke, encodedSize, type ParameterSet } from './pke.ts';
import { G, H, J, Sampler, SEED } from './sampling.ts';

function mlKem(kernel: Kernel, parameters: ParameterSet): void {
  const { k, du, dv } = parameters;
  const scratch = new Scratch(kernel, 32_768);
  const publicSize = k * encodedSize(12) + SEED;
  const ciphertextSize = k * encodedSize(du) + encodedSize(dv);

  // These four make up the decapsulation key. The ciphertext follows z, as it does in the input of J.
  const decryptionKey = scratch.take(k * encodedSize(12), 'privateKey');
  const encryptionKey = scratch.take(publicSize, 'publicKey');
  const storedHash = scratch.take(SEED, 'storedHash');
  const z = scratch.take(SEED, 'z');
  const ciphertext = scratch.take(ciphertextSize + OVERRUN, 'ciphertext');

  // JavaScript keeps what is from `context` up to `message` for each public key.
  const context = scratch.take((k * k + k) * POLYNOMIAL, 'context');
  const keyHash = scratch.take(SEED, 'keyHash');
  const message = scratch.take(2 * SEED, 'message');
  const sharedSecret = scratch.take(2 * SEED, 'sharedSecret');
  const expected = scratch.take(ciphertextSize + OVERRUN);

  const sampler = new Sampler(kernel, scratch);
  const pke = definePke(kernel, scratch, sampler, parameters, { decryptionKey, encryptionKey, context });

  const hashKey = kernel.func('hashKey', {}, () => {
    sampler.hash(H, encryptionKey, publicSize);
    memory.copy(keyHash, sampler.state, SEED);
  });

  const encapsulateTo = kernel.func('encapsulateTo', { out: 'i32' }, ({ out }) => {
    memory.copy(message + SEED, keyHash, SEED);
    sampler.hash(G, message, 2 * SEED);
    memory.copy(sharedSecret, sampler.state, 2 * SEED);
    pke.encrypt(out, message, sharedSecret + SEED);
  });

  // Algorithm 16: d and z in `message` -> privateKey, context
  kernel.export('generate', {}, () => {
    pke.generate(message);
    memory.copy(z, message + SEED, SEED);
    hashKey();
    memory.copy(storedHash, keyHash, SEED);
  });

  // publicKey -> context
  kernel.export('expand', {}, () => {
    pke.expand();
    hashKey();
  });

  // Algorithm 17: context, message -> ciphertext, sharedSecret
  kernel.export('encapsulate', {}, () => encapsulateTo(ciphertext));

  // Algorithm 18: privateKey, context, ciphertext -> sharedSecret
  kernel.export('decapsulate', {}, () => {
    pke.decrypt(message, ciphertext);
    encapsulateTo(expected);
    sampler.hash(J, z, SEED + ciphertextSize);
    const isValid = i8x16.splat(i32.sub(0, equalBytes(ciphertext, expected, ciphertextSize)));
    for (const at of times(2, (i) => 16 * i)) {
      v128.store(sharedSecret, at, v128.bitselect(v128.load(sharedSecret, at), v128.load(sampler.state, at), isValid));
    }
  });
}

export const mlKem512 = (kernel: Kernel): void => mlKem(kernel, { k: 2, eta1: 3, du: 10, dv: 4 });
export const mlKem768 = (kernel: Kernel): void => mlKem(kernel, { k: 3, eta1: 2, du: 10, dv: 4 });
export const mlKem1024 = (kernel: Kernel): void => mlKem(kernel, { k: 4, eta1: 2, du: 11, dv: 5 });
