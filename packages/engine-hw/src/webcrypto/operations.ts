import type { Awaitable, PrivateOperations, PublicOperations } from '@cipherbay/core';
import { encodePublicJwk } from '@cipherbay/core/keys/formats';
import { badDecrypt, describeCurve, signatureFromRaw, signatureToRaw, smallOrderPeer } from '@cipherbay/core/engine';
import { hasForm, type PublicKeyData, type SchemeParams } from '@cipherbay/core/keys';
import { type CryptoKey, type Recipe, recipeFor, type Subtle } from './algorithms.ts';

/** Gives the CryptoKey for a recipe. */
export type KeySource = (recipe: Recipe) => Awaitable<CryptoKey>;

const X25519_BITS = 256;

export const isDomError = (error: unknown, ...names: string[]): boolean =>
  names.includes((error as Error | undefined)?.name ?? '');

export function importPublic(subtle: Subtle, data: PublicKeyData, { row, key }: Recipe): Promise<CryptoKey> {
  const jwk = encodePublicJwk(hasForm(data, 'rsa') ? { ...data, type: 'rsa' } : data);
  return subtle.importKey('jwk', jwk, key, true, row.publicUsages);
}

/** WebCrypto refuses views of shared memory. */
const unshared = (bytes: Uint8Array): Uint8Array<ArrayBuffer> =>
  bytes.buffer instanceof ArrayBuffer ? (bytes as Uint8Array<ArrayBuffer>) : new Uint8Array(bytes);

export function publicOperations(subtle: Subtle, data: PublicKeyData, keyFor: KeySource): PublicOperations {
  return {
    supports: (_operation, params) => recipeFor(data, params) !== undefined,
    async verify(params, message, signature) {
      const recipe = recipeFor(data, params)!;
      const raw = data.type === 'ec' ? signatureToRaw(signature, describeCurve(data).n) : signature;
      return (
        raw !== undefined && subtle.verify(recipe.operation, await keyFor(recipe), unshared(raw), unshared(message))
      );
    },
    async encrypt(params, plaintext) {
      const recipe = recipeFor(data, params)!;
      return new Uint8Array(await subtle.encrypt(recipe.operation, await keyFor(recipe), unshared(plaintext)));
    },
  };
}

/** `accepts` narrows the recipes to those that `keyFor` has a key for. */
export function privateOperations(
  subtle: Subtle,
  data: PublicKeyData,
  keyFor: KeySource,
  accepts: (recipe: Recipe) => boolean = () => true,
): PrivateOperations {
  const recipeOf = (params: SchemeParams): Recipe => recipeFor(data, params)!;
  return {
    supports(_operation, params) {
      const recipe = recipeFor(data, params);
      return recipe !== undefined && accepts(recipe);
    },
    async sign(params, message) {
      const recipe = recipeOf(params);
      const signature = new Uint8Array(await subtle.sign(recipe.operation, await keyFor(recipe), unshared(message)));
      return data.type === 'ec' ? signatureFromRaw(signature) : signature;
    },
    async decrypt(params, ciphertext) {
      const recipe = recipeOf(params);
      const key = await keyFor(recipe);
      try {
        return new Uint8Array(await subtle.decrypt(recipe.operation, key, unshared(ciphertext)));
      } catch (error) {
        throw isDomError(error, 'OperationError') ? badDecrypt() : error;
      }
    },
    async derive(peer) {
      const recipe = recipeOf({ scheme: 'ecdh' });
      const algorithm = { name: recipe.key.name, public: await importPublic(subtle, peer, recipe) };
      const bits = data.type === 'ec' ? 8 * describeCurve(data).size : X25519_BITS;
      try {
        return new Uint8Array(await subtle.deriveBits(algorithm, await keyFor(recipe), bits));
      } catch (error) {
        throw data.type === 'x25519' && isDomError(error, 'OperationError') ? smallOrderPeer(error) : error;
      }
    },
  };
}
