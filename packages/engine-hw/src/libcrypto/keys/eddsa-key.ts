import { type Contexts, KeyContext } from '../binding/contexts.ts';
import type { Pointer } from '../binding/functions.ts';
import { sizeOf } from '../binding/lengths.ts';
import type { Library } from '../binding/library.ts';
import { collect, verdict } from './native-key.ts';

/** A key that signs or verifies whole messages. A context serves only once, so each call copies one that is ready. */
export class EddsaKey {
  readonly #library: Library;
  readonly #ready: KeyContext;

  /** `make` gives a new EVP_PKEY each time. */
  constructor(contexts: Contexts, use: 'Sign' | 'Verify', make: () => Pointer) {
    const { library } = contexts;
    const { call } = library;
    function makeContext(): Pointer {
      const key = make();
      const context = call.EVP_MD_CTX_new();
      const isReady = context && call[`EVP_Digest${use}Init_ex`](context, null, null, null, null, key, null) > 0;
      call.EVP_PKEY_free(key);
      if (isReady) return context;
      call.EVP_MD_CTX_free(context);
      throw library.failure('use a key');
    }
    this.#library = library;
    this.#ready = new KeyContext(contexts, makeContext, call.EVP_MD_CTX_free);
  }

  sign(message: Uint8Array): Uint8Array {
    const library = this.#library;
    return this.#withCopy((context) =>
      collect(library, 'sign', (output, size) =>
        library.call.EVP_DigestSign(context, output, size, message, sizeOf(message)),
      ),
    );
  }

  verify(message: Uint8Array, signature: Uint8Array): boolean {
    const library = this.#library;
    return this.#withCopy((context) =>
      verdict(library, library.call.EVP_DigestVerify(context, signature, sizeOf(signature), message, sizeOf(message))),
    );
  }

  destroy(): void {
    this.#ready.wipe();
  }

  #withCopy<T>(use: (context: Pointer) => T): T {
    const library = this.#library;
    const { pointer } = this.#ready;
    const context = library.made(library.call.EVP_MD_CTX_new(), 'use a key');
    try {
      library.check(library.call.EVP_MD_CTX_copy_ex(context, pointer), 'use a key');
      return use(context);
    } finally {
      library.call.EVP_MD_CTX_free(context);
    }
  }
}
