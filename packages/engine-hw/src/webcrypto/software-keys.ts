import type { KeyImplementation } from '@cipherbay/core';
import { bigIntToBytes, wipe } from '@cipherbay/core/bytes';
import { decodePrivateJwk, encodePkcs8, encodePrivateJwk } from '@cipherbay/core/keys/formats';
import { hasForm, type KeySpec, type PrivateKeyData, type PrivateKeyInput } from '@cipherbay/core/keys';
import { anyRecipe, type CryptoKey, type KeyKind, type Recipe, type Subtle } from './algorithms.ts';
import { importPublic, isDomError, type KeySource, privateOperations, publicOperations } from './operations.ts';

/** Platforms differ in their curves, sizes and exponents. What one refuses is left to the next engine. */
async function unlessDeclined<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (isDomError(error, 'NotSupportedError', 'DataError', 'OperationError')) return undefined;
    throw error;
  }
}

/** A CryptoKey serves one scheme, so a key is imported once for each that is used. */
async function importing(kind: KeyKind, load: (recipe: Recipe) => Promise<CryptoKey>): Promise<KeySource | undefined> {
  const imported = new Map<string, Promise<CryptoKey>>();
  const keyFor = (recipe: Recipe): Promise<CryptoKey> => {
    const name = `${recipe.key.name} ${recipe.key.hash}`;
    if (!imported.has(name)) imported.set(name, load(recipe));
    return imported.get(name)!;
  };
  return (await unlessDeclined(keyFor(anyRecipe(kind)))) && keyFor;
}

async function exported(subtle: Subtle, key: CryptoKey | undefined): Promise<PrivateKeyData | undefined> {
  return key && (decodePrivateJwk({ ...(await subtle.exportKey('jwk', key)) }) as PrivateKeyData);
}

async function generate(subtle: Subtle, spec: KeySpec): Promise<PrivateKeyData | undefined> {
  const { row, key } = anyRecipe(spec);
  const { bits = 2048, exponent = 65_537n, primes = 2, restrictions } = spec as KeySpec & { type: 'rsa' };
  if (primes !== 2) return undefined;
  const algorithm = row.type === 'rsa' ? { ...key, modulusLength: bits, publicExponent: bigIntToBytes(exponent) } : key;
  const pair = await unlessDeclined(subtle.generateKey(algorithm, true, [row.privateUsage, ...row.publicUsages]));
  const data = await exported(subtle, (pair as { privateKey: CryptoKey } | undefined)?.privateKey);
  return data && spec.type === 'rsa-pss' ? ({ ...data, type: 'rsa-pss', restrictions } as PrivateKeyData) : data;
}

/** A JWK must have the public half, and PKCS#8 need not. */
async function complete(subtle: Subtle, input: PrivateKeyInput): Promise<PrivateKeyData | undefined> {
  const { row, key } = anyRecipe(input);
  const der = encodePkcs8({ ...input, encoding: { omitPublicKey: true } } as PrivateKeyData);
  try {
    return await exported(subtle, await unlessDeclined(subtle.importKey('pkcs8', der, key, true, [row.privateUsage])));
  } finally {
    wipe(der);
  }
}

export function softwareKeys(subtle: Subtle): KeyImplementation {
  return {
    async importPublic(data) {
      const keyFor = await importing(data, (recipe) => importPublic(subtle, data, recipe));
      return keyFor && publicOperations(subtle, data, keyFor);
    },
    async importPrivate(data) {
      if (hasForm(data, 'rsa') && data.otherPrimes?.length) return undefined;
      const jwk = encodePrivateJwk(hasForm(data, 'rsa') ? { ...data, type: 'rsa' } : data);
      const keyFor = await importing(data, ({ row, key }) =>
        subtle.importKey('jwk', jwk, key, false, [row.privateUsage]),
      );
      return keyFor && privateOperations(subtle, data, keyFor);
    },
    complete: (input) => complete(subtle, input),
    generate: (spec) => generate(subtle, spec),
  };
}
