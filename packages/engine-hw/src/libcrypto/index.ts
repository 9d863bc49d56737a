import { getFips } from 'node:crypto';
import { isMainThread } from 'node:worker_threads';
import { CipherbayError, type Engine } from '@cipherbay/core';
import { checkOptionNames } from '@cipherbay/core/engine/base';
import { Contexts } from './binding/contexts.ts';
import { openLibrary } from './binding/library.ts';
import { findKeys } from './keys/table.ts';
import { findAeads } from './symmetric/aeads.ts';
import { findCiphers } from './symmetric/ciphers.ts';
import { findDigests } from './symmetric/digests.ts';

export interface LibcryptoEngineOptions {
  /** The libcrypto of OpenSSL 3 or 4 to use in place of Node's own. The control command `LIBRARY_PATH` sets it too. */
  readonly libraryPath?: string;
}

function checkPath(path: string | undefined): string | undefined {
  if (path !== '' && !path?.includes('\0')) return path;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the path of a libcrypto must name a file');
}

/**
 * The `libcrypto` engine: the OpenSSL that is already in the process, called through koffi. Without koffi, and on
 * runtimes other than Node, it cannot start, and a registry passes it over.
 *
 * @example
 * const registry = createRegistry([libcryptoEngine(), nativeEngine(), wasmEngine(), jsEngine()]);
 */
export function libcryptoEngine(options: LibcryptoEngineOptions = {}): Engine {
  checkOptionNames('libcrypto engine', options, { libraryPath: 'string' });
  let path = checkPath(options.libraryPath);
  let contexts: Contexts | undefined;
  // Asking OpenSSL what it has takes a moment, so each list waits until it is wanted.
  let tables: { -readonly [Name in 'digests' | 'ciphers' | 'aeads' | 'keys']?: Engine[Name] } = {};
  const freeAll = (): void => contexts?.freeAll();
  return {
    id: 'libcrypto',
    name: "OpenSSL's libcrypto, through koffi",
    commands: [
      {
        name: 'LIBRARY_PATH',
        help: "The libcrypto of OpenSSL 3 or 4 to use in place of Node's own",
        when: 'before-init',
        input: 'string',
        run: (value) => void (path = checkPath(value)),
      },
    ],
    init() {
      const library = openLibrary(path);
      if (contexts?.library !== library) {
        freeAll();
        [contexts, tables] = [new Contexts(library), {}];
      }
      // A worker's collector does not run when it ends, and the process lives on.
      if (!isMainThread) process.on('exit', freeAll);
    },
    finish() {
      process.off('exit', freeAll);
      freeAll();
    },
    get yieldsKeys() {
      return path === undefined && !getFips();
    },
    get digests() {
      return contexts && (tables.digests ??= findDigests(contexts, path === undefined));
    },
    get ciphers() {
      return contexts && (tables.ciphers ??= findCiphers(contexts));
    },
    get aeads() {
      return contexts && (tables.aeads ??= findAeads(contexts));
    },
    get keys() {
      return contexts && (tables.keys ??= findKeys(contexts));
    },
  };
}
