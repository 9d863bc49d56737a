import { checkArgument } from '../arguments.ts';
import { copyBytes, equalBytes } from '../bytes/bytes.ts';
import type { HeldKey, KeyStoreOptions } from '../engine/public-key.ts';
import { CipherbayError, throwIfAborted } from '../errors.ts';
import type { Registry } from '../registry/registry.ts';
import type { KeySpec } from './data.ts';
import { describeKey } from './description.ts';
import { generateSoftwareKey } from './generation.ts';
import type { KeyOperationOptions, PrivateKey, PublicKey } from './handles.ts';
import { algorithmOf } from './public-values.ts';
import { misuse, purposeOf, takesDigest } from './operations/parameters.ts';
import { PrivateKeyHandle } from './private-key.ts';
import { importPublicKey } from './public-key.ts';
import type { EncryptionParams, SchemeParams, SignatureParams } from './schemes.ts';
import { checkSignature, onAnyEngine, UnverifiedSignature } from './signature-check.ts';
import { keyStoreFor } from './key-store.ts';
import { printableUri } from './uri-secrets.ts';
import { ensure } from './validation.ts';

const TRIAL_DIGESTS = ['sha256', 'sha384', 'sha512', 'sha1', 'sm3'];

/** Whether the holder really has the private half, judged by one use of it. */
async function passesTrial(registry: Registry, key: PrivateKey, { signal }: KeyOperationOptions): Promise<boolean> {
  const { publicKey } = key;
  const challenge = registry.randomBytes(16);
  const params = key.schemes
    .flatMap(
      (scheme) =>
        (takesDigest(scheme) ? TRIAL_DIGESTS.map((digest) => ({ scheme, digest })) : [{ scheme }]) as SchemeParams[],
    )
    .find((trial) => trial.scheme !== 'rsa-raw' && key.supports(trial));
  if (!params) throw misuse('this key offers no operation that it could be checked with');
  switch (purposeOf(publicKey, params.scheme)) {
    case 'key encapsulation': {
      const { ciphertext, sharedSecret } = await publicKey.encapsulate({ signal });
      return equalBytes(sharedSecret, await key.decapsulate(ciphertext, { signal }));
    }
    case 'key agreement': {
      const other = await generateSoftwareKey(registry, publicKey.data as KeySpec, { signal });
      return equalBytes(await other.derive(publicKey), await key.derive(other.publicKey, { signal }));
    }
    case 'encryption': {
      const ciphertext = await publicKey.encrypt(params as EncryptionParams, challenge);
      return equalBytes(challenge, await key.decrypt(params as EncryptionParams, ciphertext, { signal }));
    }
    default:
      try {
        const signature = await key.sign(params as SignatureParams, challenge, { signal });
        // Signing has verified it, unless no engine can.
        return await publicKey.verify(params as SignatureParams, challenge, signature);
      } catch (error) {
        if (error instanceof UnverifiedSignature) return false;
        throw error;
      }
  }
}

/** For the refusal of `what`: the usual digests that the holder does take with that scheme. */
function alternatives(key: PrivateKey, what: string): string {
  const named = key.schemes.filter((scheme) => takesDigest(scheme) && what.split(' ').includes(scheme));
  const offered = named.flatMap((scheme) => {
    const digests = TRIAL_DIGESTS.filter((digest) => key.supports({ scheme, digest } as SchemeParams));
    return digests.length > 0 ? `${scheme} with ${digests.join(' or ')}` : [];
  });
  return offered.length > 0 ? `; it has ${offered.join(', ')}` : '';
}

/**
 * Makes a handle for a key that stays with its holder. `holder` is an engine's id, or any name for one that is not.
 * An `engine` option never moves such a key. Each signature is verified before it is returned.
 *
 * @example
 * const key = heldKey(registry, 'card', { publicKey, schemes: ['ecdsa'], operations: { signDigest } });
 */
export function heldKey(registry: Registry, holder: string, given: HeldKey): PrivateKey {
  checkArgument(holder, 'holder', 'string');
  checkArgument(given, 'key', 'object');
  const { publicKey, schemes, operations } = given;
  const handle = importPublicKey(registry, publicKey);
  const info = registry.catalogue.find(algorithmOf(handle.data)) ?? describeKey(handle.data);
  const isEngine = registry.engines.some(({ id }) => id === holder);
  let secret: Uint8Array | undefined;
  const held: PrivateKey = new PrivateKeyHandle(registry, handle, {
    schemes: schemes.filter((scheme) => handle.schemes.includes(scheme)),
    operations,
    async select(what, pick) {
      const implementation = pick(operations);
      if (implementation === undefined)
        throw misuse(`the holder of this key, ${holder}, does not offer ${what}${alternatives(held, what)}`);
      return isEngine
        ? registry.select(info, () => implementation, { engine: holder })
        : { engine: holder, implementation };
    },
    rejectionSecret: (block) => copyBytes(block ?? (secret ??= registry.randomBytes(32))),
    checkSignature: (params, signature, verify) =>
      isEngine
        ? checkSignature(`engine ${holder}`, params, signature, onAnyEngine(registry, verify))
        : checkSignature(`signer ${holder}`, params, signature, verify),
    async check(key, options) {
      await key.publicKey.check({ signal: options.signal });
      ensure(await passesTrial(registry, key, options), 'the private key does not belong to the public key');
    },
    destroy: () => operations.destroy?.(),
  });
  return held;
}

/**
 * Finds a private key that an engine holds.
 *
 * @example
 * const key = await registry.loadKey('pkcs11:token=ca;object=root', { pin });
 */
export async function loadKey(registry: Registry, uri: string, options: KeyStoreOptions = {}): Promise<PrivateKey> {
  throwIfAborted(options.signal);
  const { engine, store } = keyStoreFor(registry, uri);
  const held = await store.loadKey(uri, { ...options, registry });
  const key = heldKey(registry, engine, held);
  if (!held.publicKeyAssumed || (await passesTrial(registry, key, options))) return key;
  key.destroy();
  const message = `the private key at ${printableUri(uri)} does not belong to the given certificate or public key`;
  throw new CipherbayError('ERR_KEY_MISMATCH', message);
}

/** Finds a public key that an engine holds. It is then a software key like any other. */
export async function loadPublicKey(
  registry: Registry,
  uri: string,
  options: KeyStoreOptions = {},
): Promise<PublicKey> {
  throwIfAborted(options.signal);
  const { store } = keyStoreFor(registry, uri);
  const context = { ...options, registry };
  return importPublicKey(
    registry,
    await (store.loadPublicKey?.(uri, context) ?? store.loadKey(uri, context).then(({ publicKey }) => publicKey)),
  );
}
