import { existsSync, realpathSync } from 'node:fs';
import { CipherbayError } from '@cipherbay/core';
import type { Library } from '../binding/library.ts';
import { TokenError } from '../binding/steps.ts';
import { Module, type Standing } from './module.ts';

/** Counts the users of each module, since a library has one state for the whole process. */
export class SharedModules {
  readonly #load: (path: string) => Library;
  readonly #open = new Map<string, { readonly module: Module; readonly users: Set<object> }>();
  readonly #standings = new Map<string, Standing>();

  constructor(load: (path: string) => Library) {
    this.#load = load;
  }

  acquire(user: object, path: string, initArgs?: string): Module {
    // A bare name is left to the system's search for libraries.
    const file = /[\\/]/.test(path) && existsSync(path) ? realpathSync(path) : path;
    let entry = this.#open.get(file);
    if (!entry) {
      entry = { module: this.#start(file, initArgs), users: new Set() };
      if (this.#open.size === 0) process.once('exit', this.#releaseAll);
      this.#open.set(file, entry);
    }
    if (initArgs !== undefined && initArgs !== entry.module.initArgs) {
      const message = `the PKCS#11 module ${file} is in use with other initArgs; close the registries that use it first`;
      throw new CipherbayError('ERR_ENGINE_INIT', message);
    }
    entry.module.keepOpen();
    entry.users.add(user);
    return entry.module;
  }

  release(user: object): void {
    for (const [file, { module, users }] of this.#open) {
      if (!users.delete(user) || users.size > 0) continue;
      module.close(() => {
        this.#open.delete(file);
        if (this.#open.size === 0) process.off('exit', this.#releaseAll);
      });
    }
  }

  readonly #releaseAll = (): void => {
    for (const { users } of this.#open.values()) for (const user of users) this.release(user);
  };

  #start(file: string, initArgs: string | undefined): Module {
    const library = this.#load(file);
    const standing = this.#standings.get(file) ?? { owned: false, threadSafe: false };
    this.#standings.set(file, standing);
    try {
      return new Module(library, initArgs, standing);
    } catch (cause) {
      if (!(cause instanceof TokenError)) throw cause;
      const message = `the PKCS#11 module ${file} did not start; check its configuration: ${cause.message}`;
      throw new CipherbayError('ERR_ENGINE_INIT', message, { cause });
    }
  }
}
