import { isMainThread } from 'node:worker_threads';
import { type ProcessLock, processLock } from '../binding/process-lock.ts';

/**
 * This thread's place among those that use PKCS#11 modules. C_Initialize and C_Finalize take no locks, so a module
 * crashes if two threads start it at once, or if one ends it while another is in it (section 5.4).
 */
class Threads {
  /** Held around each start and end of a module. */
  readonly #turn = processLock('auxv');
  /** Shared by the threads that have a module open. */
  readonly #presence = processLock('environ');
  /** Shared by the threads that know of a module which cannot lock. */
  readonly #lockless = processLock('personality');
  #turns = 0;
  #modules = 0;
  #takesTurns = false;

  /** Waits for the turn, and returns the function that ends it. */
  takeTurn(): () => void {
    if (this.#turns === 0) this.#turn?.waitFor('exclusive');
    this.#turns++;
    return () => {
      if (--this.#turns === 0) this.#turn?.tryFor('none');
    };
  }

  inTurn<T>(work: () => T): T {
    const end = this.takeTurn();
    try {
      return work();
    } finally {
      end();
    }
  }

  /** Whether calls to a module that is not known to be thread-safe must wait for their turn. */
  get takesTurns(): boolean {
    return this.#takesTurns;
  }

  /** In turn: notes that this thread has opened a module. */
  join(cannotLock: boolean): void {
    this.#modules++;
    this.#presence?.tryFor('shared');
    this.#takesTurns ||= cannotLock || isHeldByOthers(this.#lockless, 'none');
    if (this.#takesTurns) this.#lockless?.tryFor('shared');
  }

  leave(): void {
    if (--this.#modules > 0) return;
    this.#takesTurns = false;
    this.#lockless?.tryFor('none');
    this.#presence?.tryFor('none');
  }

  /** In turn: whether no other thread has a module open. Where that cannot be told, only the main one assumes so. */
  get isAlone(): boolean {
    return this.#presence ? !isHeldByOthers(this.#presence, 'shared') : isMainThread;
  }
}

function isHeldByOthers(lock: ProcessLock | undefined, modeAfter: 'shared' | 'none'): boolean {
  const isHeld = lock?.tryFor('exclusive') === false;
  lock?.tryFor(modeAfter);
  return isHeld;
}

let current: Threads | undefined;

export const threads = (): Threads => (current ??= new Threads());
