// What ciphers and AEADs share.
import { checkSize, MAX_PIECE, sizeOf } from '../binding/lengths.ts';
import type { Pointer } from '../binding/functions.ts';
import type { Library } from '../binding/library.ts';

/** The caller has checked the lengths of `key` and `iv`, and must free the context. */
export function newCipherContext(
  library: Library,
  cipher: Pointer,
  key: Uint8Array,
  iv: Uint8Array | null,
  encrypts: boolean,
): Pointer {
  const { call } = library;
  const context = library.made(call.EVP_CIPHER_CTX_new(), 'make a cipher');
  if (call.EVP_CipherInit_ex(context, cipher, null, key, iv, Number(encrypts)) > 0) return context;
  call.EVP_CIPHER_CTX_free(context);
  throw library.failure('set a key up');
}

/** Passes `input` through a cipher that holds nothing back. Without an `output`, it is associated data. */
export function update(library: Library, context: Pointer, input: Uint8Array, output: Uint8Array | null): void {
  const length = sizeOf(input);
  if (output) checkSize(output, 'output', length, Infinity);
  if (length > MAX_PIECE) {
    for (let at = 0; at < length; at += MAX_PIECE)
      update(library, context, input.subarray(at, at + MAX_PIECE), output && output.subarray(at));
  } else if (length > 0) {
    library.check(
      library.call.EVP_CipherUpdate(context, output, library.scratchAddress, input, length),
      'run a cipher',
    );
  }
}
