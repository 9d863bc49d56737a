import { CipherbayError, type OperationContext } from '@cipherbay/core';
import { type OptionNames, throwIfAborted } from '@cipherbay/core/engine/base';

/** How an engine calls its service. */
export interface CallOptions {
  /** Milliseconds for one call, with its wait for a turn and its retries. 10,000 by default, and 60,000 for an agent. */
  readonly timeout?: number;
  /** How many calls may be under way at once. Others wait in order. 32 by default. */
  readonly maxInFlight?: number;
  /** How often a call is repeated after throttling or a passing fault. 5 by default. */
  readonly retries?: number;
}

export interface TransportOptions {
  /** Sends credentials over plain HTTP to any host, and not only to loopback. So does `CIPHERBAY_UNSAFE_ALLOW_HTTP=1`. */
  readonly unsafeAllowHttp?: boolean;
}

export const CALL_OPTIONS: OptionNames<CallOptions> = { timeout: 'number', maxInFlight: 'number', retries: 'number' };

/** The most that a timer takes. */
const MAX_TIMEOUT = 2 ** 31 - 1;
const FIRST_PAUSE = 50;
const LONGEST_PAUSE = 2000;
/** Making an RSA key takes a service far longer than using one. */
const SLOW_FACTOR = 6;

/** A failure that another try may not meet. Any other error is a refusal. */
export class PassingFault extends CipherbayError {
  /** The milliseconds that the service asked us to wait. */
  retryAfter = 0;
}

function wholeNumber(name: string, value: number, least: number): number {
  if (Number.isInteger(value) && value >= least && value <= MAX_TIMEOUT) return value;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `${name} must be a whole number from ${least} to ${MAX_TIMEOUT}`);
}

function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds);
    signal.addEventListener('abort', () => clearTimeout(timer), { once: true });
  });
}

export interface Call extends OperationContext {
  readonly slow?: boolean;
}

/** The calls of one engine to its service. */
export class Calls {
  readonly #service: string;
  readonly #timeout: number;
  readonly #retries: number;
  readonly #waiting = new Set<() => void>();
  #free: number;

  constructor(service: string, { timeout, maxInFlight, retries }: CallOptions, usualTimeout = 10_000) {
    this.#service = service;
    this.#timeout = wholeNumber('timeout', timeout ?? usualTimeout, 1);
    this.#free = wholeNumber('maxInFlight', maxInFlight ?? 32, 1);
    this.#retries = wholeNumber('retries', retries ?? 5, 0);
  }

  /** Runs `attempt` until it succeeds or is refused. It stops waiting in time even if `attempt` ignores its signal. */
  async run<T>(attempt: (signal: AbortSignal) => Promise<T>, { signal, slow }: Call): Promise<T> {
    throwIfAborted(signal);
    const timeout = Math.min(slow ? SLOW_FACTOR * this.#timeout : this.#timeout, MAX_TIMEOUT);
    const deadline = performance.now() + timeout;
    const controller = new AbortController();
    const stop = (): void => controller.abort();
    const stopped = new Promise<never>((_resolve, reject) => controller.signal.addEventListener('abort', reject));
    const timer = setTimeout(stop, timeout);
    signal?.addEventListener('abort', stop);
    const { turn, leave } = this.#queue();
    try {
      await Promise.race([stopped, turn]);
      for (let tries = 0; ; tries++) {
        try {
          return await Promise.race([stopped, attempt(controller.signal)]);
        } catch (error) {
          if (!(error instanceof PassingFault) || tries === this.#retries) throw error;
          // Clients that were throttled together must not come back together.
          const backOff = (Math.min(FIRST_PAUSE * 2 ** tries, LONGEST_PAUSE) * (1 + Math.random())) / 2;
          const wait = Math.max(backOff, error.retryAfter);
          if (performance.now() + wait >= deadline) throw error;
          // The turn is kept, so that a service in trouble gets fewer calls and not more.
          await Promise.race([stopped, pause(wait, controller.signal)]);
        }
      }
    } catch (error) {
      if (!controller.signal.aborted) throw error;
      throwIfAborted(signal);
      throw new CipherbayError('ERR_TIMEOUT', `${this.#service} did not answer within ${timeout} ms`);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
      leave();
    }
  }

  /** `leave` gives up the turn, or the place in the queue. */
  #queue(): { turn: Promise<void>; leave: () => void } {
    let start!: () => void;
    const turn = new Promise<void>((resolve) => (start = resolve));
    if (this.#free > 0) {
      this.#free--;
      start();
    } else this.#waiting.add(start);
    const leave = (): void => {
      if (this.#waiting.delete(start)) return;
      const [next] = this.#waiting;
      if (next && this.#waiting.delete(next)) next();
      else this.#free++;
    };
    return { turn, leave };
  }
}
