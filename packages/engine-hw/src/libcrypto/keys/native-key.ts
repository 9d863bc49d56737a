import { type Contexts, KeyContext } from '../binding/contexts.ts';
import type { Pointer } from '../binding/functions.ts';
import { sizeOf } from '../binding/lengths.ts';
import { type Library, SCRATCH_SIZE } from '../binding/library.ts';

/** Parameters of an operation. A context that has those of the same name is used as it is. */
export interface Setting {
  readonly name: string;
  apply?(context: Pointer): boolean;
}

const NO_PARAMETERS: Setting = { name: '' };

/** Runs a function that takes an output and the address of its size, and returns what it wrote. */
export function collect(
  library: Library,
  action: string,
  write: (output: Pointer, size: Pointer) => number,
): Uint8Array {
  const { scratch, scratchAddress, scratchWords } = library;
  scratchWords[0] = BigInt(SCRATCH_SIZE - 8);
  const status = write(scratchAddress + 8n, scratchAddress);
  const end = status > 0 ? 8 + Number(scratchWords[0]) : SCRATCH_SIZE;
  const result = status > 0 ? scratch.slice(8, end) : undefined;
  scratch.fill(0, 0, end);
  if (!result) throw library.failure(action);
  library.call.ERR_clear_error();
  return result;
}

export function verdict(library: Library, status: number): boolean {
  library.call.ERR_clear_error();
  return status === 1;
}

/** A key inside OpenSSL, with one EVP_PKEY_CTX that serves all its operations. */
export class NativeKey {
  readonly #library: Library;
  readonly #context: KeyContext;

  /** `make` gives a new EVP_PKEY each time. */
  constructor(contexts: Contexts, make: () => Pointer) {
    const { library } = contexts;
    const { call } = library;
    function makeContext(): Pointer {
      const key = make();
      const context = call.EVP_PKEY_CTX_new_from_pkey(null, key, null);
      call.EVP_PKEY_free(key);
      return library.made(context, 'use a key');
    }
    this.#library = library;
    this.#context = new KeyContext(contexts, makeContext, call.EVP_PKEY_CTX_free);
  }

  signDigest(digest: Uint8Array, setting = NO_PARAMETERS): Uint8Array {
    const context = this.#readyTo('sign', setting);
    const { call } = this.#library;
    return collect(this.#library, 'sign', (output, size) =>
      call.EVP_PKEY_sign(context, output, size, digest, sizeOf(digest)),
    );
  }

  verifyDigest(digest: Uint8Array, signature: Uint8Array, setting = NO_PARAMETERS): boolean {
    const context = this.#readyTo('verify', setting);
    const { call } = this.#library;
    return verdict(this.#library, call.EVP_PKEY_verify(context, signature, sizeOf(signature), digest, sizeOf(digest)));
  }

  /** Core has checked the peer, so OpenSSL need not do so again. */
  derive(peer: Pointer): Uint8Array {
    const library = this.#library;
    const { call } = library;
    const context = this.#readyTo('derive', NO_PARAMETERS);
    library.check(call.EVP_PKEY_derive_set_peer_ex(context, peer, 0), "take the peer's key");
    return collect(library, 'agree on a secret', (output, size) => call.EVP_PKEY_derive(context, output, size));
  }

  destroy(): void {
    this.#context.wipe();
  }

  #readyTo(operation: 'sign' | 'verify' | 'derive', setting: Setting): Pointer {
    const context = this.#context;
    const { pointer } = context;
    const name = operation + setting.name;
    if (context.setting === name) return pointer;
    context.setting = undefined;
    this.#library.check(this.#library.call[`EVP_PKEY_${operation}_init`](pointer), `start to ${operation}`);
    if (setting.apply?.(pointer) === false) throw this.#library.failure(`${operation} with ${setting.name}`);
    context.setting = name;
    return pointer;
  }
}
