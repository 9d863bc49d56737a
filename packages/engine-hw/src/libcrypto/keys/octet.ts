import type { KeyImplementation, PrivateOperations } from '@cipherbay/core';
import { keySizes, smallOrderPeer } from '@cipherbay/core/engine';
import type { OctetKeyType, OctetPrivateData, OctetPublicData } from '@cipherbay/core/keys';
import type { Contexts } from '../binding/contexts.ts';
import type { Pointer } from '../binding/functions.ts';
import { EddsaKey } from './eddsa-key.ts';
import { type Field, importKey, type KeyType, lendPeer } from './import.ts';
import { collect, NativeKey } from './native-key.ts';

/** Ed25519, Ed448, X25519 and X448. */
export function octetKeys(contexts: Contexts, type: OctetKeyType): KeyImplementation {
  const { library } = contexts;
  const { call } = library;
  const [name, signs] = [type.toUpperCase() as KeyType, type.startsWith('ed')];
  const publicField = (data: unknown): Field => ['pub', 'bytes', (data as OctetPublicData).publicKey];
  const load = (...fields: Field[]): Pointer => importKey(library, name, fields);

  function fromSecret(privateKey: Uint8Array): OctetPrivateData {
    const key = load(['priv', 'bytes', privateKey]);
    try {
      const read = (output: Pointer, size: Pointer): number => call.EVP_PKEY_get_raw_public_key(key, output, size);
      return { type, privateKey, publicKey: collect(library, 'compute a public key', read) };
    } finally {
      call.EVP_PKEY_free(key);
    }
  }

  function agreeing(data: OctetPrivateData): PrivateOperations {
    // With the public half at hand, which agreement does not use, OpenSSL does not compute it.
    const key = new NativeKey(contexts, () => load(['priv', 'bytes', data.privateKey], publicField(data)));
    return {
      derive(peer) {
        const lent = lendPeer(library, type, () => load(publicField(peer)), (peer as OctetPublicData).publicKey);
        try {
          return key.derive(lent);
        } catch (cause) {
          throw (cause as { code?: string }).code === 'ERR_UNSUPPORTED' ? smallOrderPeer(cause) : cause;
        }
      },
      destroy: () => key.destroy(),
    };
  }

  /** Signing under a wrong public half would give the secret away, so OpenSSL computes its own. */
  function signing({ privateKey }: OctetPrivateData): PrivateOperations {
    const key = new EddsaKey(contexts, 'Sign', () => load(['priv', 'bytes', privateKey]));
    return { sign: (_params, message) => key.sign(message), destroy: () => key.destroy() };
  }

  return {
    importPublic(data) {
      if (!signs) return undefined;
      const key = new EddsaKey(contexts, 'Verify', () => load(publicField(data)));
      return { verify: (_params, message, signature) => key.verify(message, signature) };
    },
    importPrivate: (data) => (signs ? signing : agreeing)(data as OctetPrivateData),
    complete: (input) => fromSecret((input as OctetPrivateData).privateKey),
    generate() {
      const secret = new Uint8Array(keySizes({ type }).privateKey);
      library.check(call.RAND_priv_bytes(secret, secret.length), 'make random bytes');
      return fromSecret(secret);
    },
  };
}
