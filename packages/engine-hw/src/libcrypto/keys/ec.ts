import type { KeyImplementation } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import type { EcPrivateData, EcPublicData } from '@cipherbay/core/keys';
import type { Contexts } from '../binding/contexts.ts';
import type { Pointer } from '../binding/functions.ts';
import { sizeOf } from '../binding/lengths.ts';
import { type Field, importKey, lendPeer } from './import.ts';
import { NativeKey } from './native-key.ts';

/** ECDSA and ECDH on one of NIST's curves. */
export function ecKeys(contexts: Contexts, curve: string): KeyImplementation {
  const { library } = contexts;
  const { call } = library;
  const group: Field = ['group', 'text', encodeUtf8(curve.toUpperCase())];
  const bareKey = (): Pointer => importKey(library, 'EC', [group]);

  /** Copying a key that has only the curve is quicker than building the curve again. */
  function publicKey({ point }: EcPublicData): Pointer {
    const bare = library.once(curve, bareKey);
    const key = library.made(call.EVP_PKEY_dup(library.made(bare, `find ${curve}`)), 'make a key');
    if (call.EVP_PKEY_set1_encoded_public_key(key, point, sizeOf(point)) > 0) return key;
    call.EVP_PKEY_free(key);
    throw library.failure('import the EC key');
  }

  return {
    importPublic(data) {
      const key = new NativeKey(contexts, () => publicKey(data as EcPublicData));
      return { verifyDigest: (_params, digest, signature) => key.verifyDigest(digest, signature) };
    },
    importPrivate(data) {
      const secret: Field = ['priv', 'number', (data as EcPrivateData).scalar];
      const key = new NativeKey(contexts, () => importKey(library, 'EC', [group, secret]));
      return {
        signDigest: (_params, digest) => key.signDigest(digest),
        derive: (peer) => key.derive(lendPeer(library, curve, bareKey, (peer as EcPublicData).point)),
        destroy: () => key.destroy(),
      };
    },
  };
}
