import { existsSync, realpathSync } from 'node:fs';
import { CipherbayError } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { CKF, CKR } from '../binding/constants.ts';
import type { Memory } from '../binding/layout.ts';
import type { Library } from '../binding/library.ts';
import { isSameToken, listSlots, type Slot } from '../binding/slots.ts';
import { failedWith, type Steps, TokenError } from '../binding/steps.ts';
import { CK_C_INITIALIZE_ARGS } from '../binding/structures.ts';
import { Token } from './token.ts';

/** An initialised PKCS#11 library, and the tokens that have been seen in it. */
export class Module {
  readonly memory: Memory;
  readonly initArgs: string | undefined;
  readonly #library: Library;
  readonly #tokens: Token[] = [];
  /** False if other code in the process initialised the library, which is then not ours to finalise. */
  #owned = false;
  #threadSafe = false;
  #running = 0;
  #restart: Promise<void> | undefined;
  #onIdle: (() => void) | undefined;
  #closed = false;

  constructor(library: Library, initArgs: string | undefined) {
    this.memory = library.memory;
    this.#library = library;
    this.initArgs = initArgs;
    this.runSync(this.#initialize());
  }

  runSync<T>(steps: Steps<T>): T {
    if (this.#restart) throw new CipherbayError('ERR_INVALID_STATE', 'the PKCS#11 module is restarting; try again');
    this.#checkOpen();
    let step = steps.next();
    while (!step.done) step = steps.next(this.#library.call(step.value));
    return step.value;
  }

  /** Runs each call on a worker thread, unless the module is not known to take calls from several. */
  async run<T>(steps: Steps<T>): Promise<T> {
    while (this.#restart) await this.#restart;
    return this.#threadSafe ? this.#runOnWorkers(steps) : this.runSync(steps);
  }

  *slots(): Steps<Slot[]> {
    try {
      return yield* listSlots(this.memory);
    } catch (error) {
      if (!failedWith(error, 'CRYPTOKI_NOT_INITIALIZED')) throw error;
      yield* this.#initialize();
      return yield* listSlots(this.memory);
    }
  }

  /** The one object for the token in a slot, which every key and registry shares, as they share its login. */
  token(slot: Slot, present: readonly Slot[]): Token {
    const alike = this.#tokens.filter(({ info }) => isSameToken(info, slot.info));
    const hasTwin = present.some(({ id, info }) => id !== slot.id && isSameToken(info, slot.info));
    if (hasTwin) for (const token of alike) token.knownBySlot = true;
    const known = alike.find(({ slotId, knownBySlot }) => slotId === slot.id || !knownBySlot);
    if (known) return known;
    const token = new Token(this, slot, hasTwin || alike.length > 0);
    this.#tokens.push(token);
    return token;
  }

  /** A handle that is given out again shows that its first session is gone, and would now lead to the new one. */
  noteOpened(handle: bigint): void {
    for (const token of this.#tokens) token.sessions.disown(handle);
  }

  /** Initialises the library afresh if that disturbs nobody. Some modules look for their devices only then. */
  async restartIfUnused(): Promise<void> {
    const inUse = this.#running > 0 || this.#tokens.some((token) => token.sessions.size > 0);
    if (!inUse && this.#owned && !this.#restart) {
      this.#restart = this.#runOnWorkers(this.#reinitialize()).finally(() => (this.#restart = undefined));
    }
    await this.#restart;
  }

  /** Ends the module as soon as no call is running in it, and then calls `onClosed`. */
  close(onClosed: () => void): void {
    this.#onIdle = () => {
      this.#onIdle = undefined;
      this.#closed = true;
      for (const token of this.#tokens) {
        for (const handle of token.close()) this.#library.call({ name: 'C_CloseSession', args: [handle] });
      }
      if (this.#owned) this.#library.call({ name: 'C_Finalize', args: [null] });
      onClosed();
    };
    if (this.#running === 0) this.#onIdle();
  }

  /** Withdraws a `close` that is still waiting. */
  keepOpen(): void {
    this.#onIdle = undefined;
  }

  async #runOnWorkers<T>(steps: Steps<T>): Promise<T> {
    this.#checkOpen();
    this.#running++;
    try {
      let step = steps.next();
      while (!step.done) step = steps.next(await this.#library.callAsync(step.value));
      return step.value;
    } finally {
      if (--this.#running === 0) this.#onIdle?.();
    }
  }

  #checkOpen(): void {
    if (this.#closed) throw new CipherbayError('ERR_INVALID_STATE', 'the pkcs11 engine was closed; load the key again');
  }

  *#initialize(): Steps<void> {
    const pReserved = this.initArgs === undefined ? undefined : encodeUtf8(`${this.initArgs}\0`);
    const args = (flags: number): Uint8Array[] => [this.memory.write(CK_C_INITIALIZE_ARGS, { flags, pReserved })];
    let result = yield { name: 'C_Initialize', args: args(CKF.OS_LOCKING_OK) };
    const locks = result === CKR.OK;
    if (result === CKR.CANT_LOCK) result = yield { name: 'C_Initialize', args: args(0) };
    // Whoever was first may have promised to use one thread, and the module then takes no locks (section 5.4).
    if (result === CKR.CRYPTOKI_ALREADY_INITIALIZED) return;
    if (result !== CKR.OK) throw new TokenError('C_Initialize', result);
    this.#owned = true;
    this.#threadSafe = locks;
  }

  *#reinitialize(): Steps<void> {
    yield { name: 'C_Finalize', args: [null] };
    yield* this.#initialize();
  }
}

/** Counts the users of each module, since a library has one state for the whole process. */
export class SharedModules {
  readonly #load: (path: string) => Library;
  readonly #open = new Map<string, { readonly module: Module; readonly users: Set<object> }>();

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
    try {
      return new Module(library, initArgs);
    } catch (cause) {
      if (!(cause instanceof TokenError)) throw cause;
      const message = `the PKCS#11 module ${file} did not start; check its configuration: ${cause.message}`;
      throw new CipherbayError('ERR_ENGINE_INIT', message, { cause });
    }
  }
}
