import { CipherbayError } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/engine/base';
import { loadKoffi } from '../../koffi.ts';
import { bindFunctions, type Functions, type Pointer } from './functions.ts';

export const SCRATCH_SIZE = 8192;

const KNOWN_VERSION = /^OpenSSL ([34]\.\d+\.\d+)/;
/** The little-endian 64-bit processors, for which the layout of OSSL_PARAM is written down here. */
const KNOWN_PROCESSORS = ['x64', 'arm64', 'riscv64', 'loong64'];

/** A libcrypto, with what is made once for each thread. Like the library itself, that is never freed. */
export class Library {
  readonly call: Functions;
  readonly version: string;
  /** Memory that does not move, for the short arguments and results of one synchronous call. Its users wipe it. */
  readonly scratch = new Uint8Array(SCRATCH_SIZE);
  readonly scratchWords = new BigUint64Array(this.scratch.buffer);
  readonly scratchText = Buffer.from(this.scratch.buffer);
  readonly scratchAddress: Pointer;
  readonly #found = new Map<string, Pointer | undefined>();

  constructor(call: Functions, addressOf: (bytes: Uint8Array) => Pointer) {
    this.call = call;
    this.version = call.OpenSSL_version(0) ?? '';
    this.scratchAddress = addressOf(this.scratch);
  }

  cipher(name: string): Pointer | undefined {
    return this.once(name, () => this.call.EVP_CIPHER_fetch(null, name, null));
  }

  digest(name: string): Pointer | undefined {
    return this.once(name, () => this.call.EVP_MD_fetch(null, name, null));
  }

  /** What `make` gave when `name` was first asked for. */
  once(name: string, make: () => Pointer | null): Pointer | undefined {
    if (!this.#found.has(name)) {
      this.#found.set(name, make() ?? undefined);
      this.call.ERR_clear_error();
    }
    return this.#found.get(name);
  }

  /** For a function that returns a positive number when it succeeds. */
  check(status: number, action: string): void {
    if (status <= 0) throw this.failure(action);
  }

  made(pointer: Pointer | null | undefined, action: string): Pointer {
    if (!pointer) throw this.failure(action);
    return pointer;
  }

  /** Empties the thread's error queue, or Node would take what is in it for a failure of its own next call. */
  failure(action: string): CipherbayError {
    const reason = this.call.ERR_reason_error_string(this.call.ERR_peek_last_error());
    this.call.ERR_clear_error();
    return new CipherbayError('ERR_UNSUPPORTED', `libcrypto could not ${action}${reason ? `: ${reason}` : ''}`);
  }
}

const refusal = (why: string, cause?: unknown): CipherbayError => new CipherbayError('ERR_ENGINE_INIT', why, { cause });

function open(path: string | undefined): Library {
  // Their libraries have OpenSSL's names for other things, so this is settled before anything is loaded.
  const runtime = ['bun', 'deno', 'electron'].find((name) => name in process.versions);
  if (runtime) throw refusal(`it needs Node, and this is ${runtime}; use the native engine`);
  if (!KNOWN_PROCESSORS.includes(process.arch))
    throw refusal(`it does not know ${process.arch}; use the native engine`);
  const koffi = loadKoffi();
  const what = path ?? "this Node's library";
  let library: Library;
  try {
    // Without `deep`, the second library's calls to itself could land in Node's.
    const handle = path === undefined ? koffi.load(null) : koffi.load(path, { deep: true });
    library = new Library(bindFunctions(handle), (bytes) => koffi.address(bytes));
  } catch (cause) {
    throw refusal(`cannot use ${what} as the libcrypto of OpenSSL 3 or 4: ${messageOf(cause)}`, cause);
  }
  if (!KNOWN_VERSION.test(library.version)) throw refusal(`${what} is ${library.version}, and not OpenSSL 3 or 4`);
  return library;
}

const opened = new Map<string | undefined, Library>();

/** The library at `path`, or else the one in this process. */
export function openLibrary(path: string | undefined): Library {
  const library = opened.get(path) ?? open(path);
  opened.set(path, library);
  return library;
}
