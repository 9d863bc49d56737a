import { CipherbayError, type CipherImplementation, type Implementations } from '@cipherbay/core';
import { type Contexts, StreamContext } from '../binding/contexts.ts';
import type { Pointer } from '../binding/functions.ts';
import { checkSize, sizeOf, uncleared } from '../binding/lengths.ts';
import { newCipherContext, update } from './cipher-calls.ts';

const AES = [128, 192, 256].flatMap((bits) => ['ecb', 'cbc', 'cfb', 'ofb', 'ctr'].map((mode) => `aes-${bits}-${mode}`));

function cipherOf(contexts: Contexts, cipher: Pointer): CipherImplementation {
  const { library } = contexts;
  const { call } = library;
  const [keyLength, ivLength] = [call.EVP_CIPHER_get_key_length(cipher), call.EVP_CIPHER_get_iv_length(cipher)];
  const blockSize = call.EVP_CIPHER_get_block_size(cipher);
  return {
    create(direction, key, iv) {
      checkSize(key, 'key', keyLength);
      checkSize(iv, 'IV', ivLength);
      const pointer = newCipherContext(library, cipher, key, ivLength > 0 ? iv : null, direction === 'encrypt');
      const context = new StreamContext(contexts, pointer, call.EVP_CIPHER_CTX_free);
      if (blockSize > 1) library.check(call.EVP_CIPHER_CTX_set_padding(pointer, 0), 'turn padding off');
      return {
        update(data) {
          // OpenSSL would hold part of a block back, and later write more than it was given.
          if (sizeOf(data) % blockSize !== 0)
            throw new CipherbayError('ERR_DATA_LENGTH', `this cipher takes whole blocks of ${blockSize} bytes`);
          const output = uncleared(sizeOf(data));
          update(library, context.pointer, data, output);
          return output;
        },
        wipe: () => context.free(),
      };
    },
  };
}

export function findCiphers(contexts: Contexts): Implementations<CipherImplementation> {
  const found: Record<string, CipherImplementation> = {};
  for (const name of [...AES, 'chacha20']) {
    const cipher = contexts.library.cipher(name);
    if (cipher) found[name] = cipherOf(contexts, cipher);
  }
  return found;
}
