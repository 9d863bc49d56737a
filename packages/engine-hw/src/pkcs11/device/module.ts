import { CipherbayError } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { CKF, CKR } from '../binding/constants.ts';
import type { Memory } from '../binding/layout.ts';
import type { Library } from '../binding/library.ts';
import { isSameToken, listSlots, type Slot } from '../binding/slots.ts';
import { failedWith, type Steps, TokenError } from '../binding/steps.ts';
import { CK_C_INITIALIZE_ARGS } from '../binding/structures.ts';
import { threads } from './threads.ts';
import { Token } from './token.ts';

/** What is known of a library's state. It outlives a {@link Module} that had to leave the library to other threads. */
export interface Standing {
  /** False if other code in the process initialised the library, which is then not ours to finalise. */
  owned: boolean;
  threadSafe: boolean;
}

/** What a library says about no slot in particular when it has lost its server or its reader. */
const UNREACHABLE = ['DEVICE_ERROR', 'DEVICE_REMOVED'] as const;

/** An initialised PKCS#11 library, and the tokens that have been seen in it. */
export class Module {
  readonly memory: Memory;
  readonly initArgs: string | undefined;
  readonly #library: Library;
  readonly #tokens: Token[] = [];
  readonly #standing: Standing;
  /** Whether the library as a whole fails, as p11-kit's client does for good once its server has gone. */
  #broken = false;
  #running = 0;
  #restart: Promise<void> | undefined;
  #onIdle: (() => void) | undefined;
  #closed = false;

  constructor(library: Library, initArgs: string | undefined, standing: Standing) {
    this.memory = library.memory;
    this.#library = library;
    this.initArgs = initArgs;
    this.#standing = standing;
    threads().inTurn(() => {
      this.runSync(this.#initialize());
      threads().join(standing.owned && !standing.threadSafe);
    });
  }

  runSync<T>(steps: Steps<T>): T {
    if (this.#restart) throw new CipherbayError('ERR_INVALID_STATE', 'the PKCS#11 module is restarting; try again');
    this.#checkOpen();
    const run = (): T => {
      let step = steps.next();
      while (!step.done) step = steps.next(this.#library.call(step.value));
      return step.value;
    };
    return threads().takesTurns && !this.#standing.threadSafe ? threads().inTurn(run) : run();
  }

  /** Runs each call on a worker thread, unless the module is not known to take calls from several. */
  async run<T>(steps: Steps<T>): Promise<T> {
    while (this.#restart) await this.#restart;
    return this.#standing.threadSafe ? this.#runOnWorkers(steps) : this.runSync(steps);
  }

  *slots(): Steps<Slot[]> {
    try {
      return yield* listSlots(this.memory);
    } catch (error) {
      if (failedWith(error, ...UNREACHABLE)) return this.#noteBroken();
      if (!failedWith(error, 'CRYPTOKI_NOT_INITIALIZED')) throw error;
    }
    const endTurn = threads().takeTurn();
    try {
      yield* this.#initialize();
    } catch (error) {
      if (failedWith(error, ...UNREACHABLE)) return [];
      throw error;
    } finally {
      endTurn();
    }
    return yield* listSlots(this.memory);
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
    const isUnused = this.#standing.owned && this.#tokens.every((token) => token.sessions.size === 0);
    if ((this.#broken || isUnused) && this.#running === 0 && !this.#restart)
      this.#restart = this.#restartIfAlone().finally(() => (this.#restart = undefined));
    await this.#restart;
  }

  /** Lets go of the library as soon as no call is running in it, and then calls `onClosed`. */
  close(onClosed: () => void): void {
    this.#onIdle = () => {
      this.#onIdle = undefined;
      this.#closed = true;
      try {
        threads().inTurn(() => this.#end());
      } finally {
        threads().leave();
        onClosed();
      }
    };
    if (this.#running === 0) this.#onIdle();
  }

  /** Withdraws a `close` that is still waiting. */
  keepOpen(): void {
    this.#onIdle = undefined;
  }

  #end(): void {
    for (const token of this.#tokens) {
      for (const handle of token.close()) this.#library.call({ name: 'C_CloseSession', args: [handle] });
    }
    if (!this.#standing.owned || !threads().isAlone) return;
    this.#library.call({ name: 'C_Finalize', args: [null] });
    Object.assign(this.#standing, { owned: false, threadSafe: false });
  }

  #noteBroken(): Slot[] {
    this.#broken = true;
    for (const token of this.#tokens) token.sessions.markStale();
    return [];
  }

  async #restartIfAlone(): Promise<void> {
    const endTurn = threads().takeTurn();
    try {
      if (!threads().isAlone) return;
      await this.#runOnWorkers(this.#reinitialize());
    } catch (error) {
      // The library is left finalised, and the next look for tokens starts it.
      if (!failedWith(error, ...UNREACHABLE)) throw error;
    } finally {
      endTurn();
    }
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
    Object.assign(this.#standing, { owned: true, threadSafe: locks });
  }

  *#reinitialize(): Steps<void> {
    yield { name: 'C_Finalize', args: [null] };
    this.#broken = false;
    yield* this.#initialize();
  }
}
