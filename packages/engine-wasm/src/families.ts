// Each family is a function, so that a bundle carries only the kernels of those that it calls.
import type { Engine, KeyImplementation } from '@cipherbay/core';
import {
  checkArgument,
  type EngineFamily,
  joinFamilies,
  lazyEngine,
  type LoadedEngine,
} from '@cipherbay/core/engine/base';
import { aes, aesCbc, aesCtr, aesGcm } from './ciphers/aes.ts';
import { chacha20, chacha20Poly1305, poly1305 } from './ciphers/chacha.ts';
import { wasmBase } from './base.ts';
import { blake2b512, blake2bmac } from './digests/blake2b.ts';
import { legacyDigests, sha2Digests, sha3Digests } from './digests/index.ts';
import { familyOn, withFallback } from './fallback.ts';
import { aes as aesImage } from './generated/aes.ts';
import { argon2 as argon2Image } from './generated/argon2.ts';
import { blake2b as blake2bImage } from './generated/blake2b.ts';
import { chacha as chachaImage } from './generated/chacha.ts';
import { scrypt as scryptImage } from './generated/scrypt.ts';
import { sha256 as sha256Image } from './generated/sha2.ts';
import { argon2 } from './kdfs/argon2.ts';
import { scrypt } from './kdfs/scrypt.ts';
import { canCompile, type KernelImage } from './kernel.ts';
import { quickKeys, shortCalls } from './short-calls.ts';

const eachKeySize = <T>(mode: string, implementation: T): Record<string, T> =>
  Object.fromEntries([128, 192, 256].map((bits) => [`aes-${bits}-${mode}`, implementation]));

const CURVE_KERNELS = {
  'p-256': async () => (await import('./generated/p256.ts')).p256,
  'p-384': async () => (await import('./generated/p384.ts')).p384,
  'p-521': async () => (await import('./generated/p521.ts')).p521,
  secp256k1: async () => (await import('./generated/secp256k1.ts')).secp256k1,
  brainpoolp256r1: async () => (await import('./generated/brainpoolp256r1.ts')).brainpoolP256r1,
};

/** Signatures hash with this, whatever their own digest. */
const nonceKernel = async (): Promise<KernelImage<unknown, never>> => (await import('./generated/sha2.ts')).sha512;

/** The table of keys that `load` gives, or an empty one if its kernels cannot be compiled. */
async function keysOn(
  images: readonly Promise<KernelImage<unknown, never>>[],
  load: () => Promise<LoadedEngine['keys']>,
): Promise<LoadedEngine> {
  return { keys: canCompile(await Promise.all(images)) ? await load() : {} };
}

const bignumKernel = async (): Promise<KernelImage<unknown, never>> => (await import('./generated/bignum.ts')).bignum;

async function primeCurve(curve: keyof typeof CURVE_KERNELS): Promise<KeyImplementation> {
  const [{ primeCurveKeys }, image] = await Promise.all([import('./keys/prime-curve.ts'), CURVE_KERNELS[curve]()]);
  return canCompile([image, await nonceKernel()]) ? primeCurveKeys(curve, image) : {};
}

/** SHA-2. */
export const sha2Family = (): EngineFamily => ({ digests: sha2Digests() });

/** SHA-3 and SHAKE. */
export const sha3Family = (): EngineFamily => ({ digests: sha3Digests() });

/** BLAKE2b, plain and keyed. */
export const blake2Family = (): EngineFamily =>
  familyOn([blake2bImage], { digests: { blake2b512 }, macs: { blake2bmac } });

/** MD5 and SHA-1. */
export const legacyDigestFamily = (): EngineFamily => ({ digests: legacyDigests() });

/** AES. Core builds its other modes from these. */
export const aesFamily = (): EngineFamily =>
  familyOn([aesImage], {
    blockCiphers: { aes },
    ciphers: { ...eachKeySize('cbc', aesCbc), ...eachKeySize('ctr', aesCtr) },
    aeads: eachKeySize('gcm', aesGcm),
  });

/** ChaCha20, Poly1305, ChaCha20-Poly1305 and XChaCha20-Poly1305. */
export const chachaFamily = (): EngineFamily =>
  familyOn([chachaImage], {
    ciphers: { chacha20 },
    aeads: { 'chacha20-poly1305': chacha20Poly1305 },
    macs: { poly1305 },
  });

/** Argon2id, Argon2i and Argon2d. */
export const argon2Family = (): EngineFamily =>
  familyOn([argon2Image, blake2bImage], {
    kdfs: { argon2id: argon2('argon2id'), argon2i: argon2('argon2i'), argon2d: argon2('argon2d') },
  });

/** scrypt. */
export const scryptFamily = (): EngineFamily => familyOn([scryptImage, sha256Image], { kdfs: { scrypt: scrypt() } });

/** RSA. Like each family of keys, it is loaded when a key first needs it. */
export const rsaFamily = (): EngineFamily =>
  lazyEngine({ keys: ['rsa'] }, () =>
    keysOn([bignumKernel()], async () => ({ rsa: (await import('./keys/rsa.ts')).rsa })),
  );

/** DSA and DH. */
export const finiteFieldFamily = (): EngineFamily =>
  lazyEngine({ keys: ['dsa', 'dh'] }, () =>
    keysOn([bignumKernel(), nonceKernel()], () => import('./keys/finite-field.ts')),
  );

/** P-256, P-384, P-521, secp256k1 and brainpoolP256r1. */
export const primeCurveFamily = (): EngineFamily =>
  lazyEngine({ keys: ['p-256', 'p-384', 'p-521', 'secp256k1', 'brainpoolp256r1'] }, () => ({ keys: primeCurve }));

/** Ed25519 and X25519. */
export const edwardsFamily = (): EngineFamily =>
  lazyEngine({ keys: ['x25519', 'ed25519'] }, () =>
    keysOn(
      [import('./generated/curve25519.ts').then(({ curve25519 }) => curve25519), nonceKernel()],
      () => import('./keys/curve25519.ts'),
    ),
  );

/** ML-KEM. */
export const mlKemFamily = (): EngineFamily =>
  lazyEngine({ keys: ['ml-kem-512', 'ml-kem-768', 'ml-kem-1024'] }, async () => ({
    keys: (await import('./keys/ml-kem.ts')).mlKemKeys,
  }));

/** ML-DSA. */
export const mlDsaFamily = (): EngineFamily =>
  lazyEngine({ keys: ['ml-dsa-44', 'ml-dsa-65', 'ml-dsa-87'] }, async () => ({
    keys: (await import('./keys/ml-dsa.ts')).mlDsaKeys,
  }));

/**
 * The `wasm` engine with some families alone.
 *
 * @example
 * const registry = createRegistry([wasmEngineOf([sha2Family(), aesFamily(), primeCurveFamily()])]);
 */
export function wasmEngineOf(families: readonly EngineFamily[]): Engine {
  checkArgument(families, 'families', 'array');
  return withFallback(
    Object.assign(joinFamilies(families), wasmBase(), { shortCalls: shortCalls(), quickKeys: quickKeys() }),
  );
}
