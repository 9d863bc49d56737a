import { CipherbayError } from '@cipherbay/core';
import type { Credential } from '@cipherbay/ssl';
import { HOUR, SECOND } from '../protocol/json.ts';
import { AcmeError } from '../protocol/problem.ts';

/** The `credentials` of a TLS server, which renew themselves. */
export interface RenewingCredentials {
  (): Promise<Credential>;
  /** Stops renewing. */
  close(): Promise<void>;
}

export interface RenewalSteps {
  /** What an earlier run stored. */
  load?(): Promise<Credential | undefined>;
  /** When to renew, in milliseconds since 1970. It is asked again every few hours. */
  dueAt(current: Credential, signal: AbortSignal): Promise<number> | number;
  obtain(current: Credential | undefined, signal: AbortSignal): Promise<Credential>;
  readonly onError?: (error: unknown) => void;
}

const RECHECK = 6 * HOUR;

class Renewal {
  readonly #steps: RenewalSteps;
  readonly #stop = new AbortController();
  readonly #loading: Promise<void>;
  #current: Credential | undefined;
  #round: Promise<void>;
  #error: unknown;
  #failures = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(steps: RenewalSteps) {
    this.#steps = steps;
    this.#loading = this.#load().catch((error: unknown) => this.#report(error));
    this.#round = this.#loading.then(() => this.#run());
  }

  async #load(): Promise<void> {
    this.#current = await this.#steps.load?.();
  }

  #report(error: unknown): void {
    this.#error = error;
    if (!this.#stop.signal.aborted) queueMicrotask(() => this.#steps.onError?.(error));
  }

  /** Returns how long to wait for the next round. */
  async #renewIfDue(): Promise<number> {
    const { signal } = this.#stop;
    const wait = this.#current ? (await this.#steps.dueAt(this.#current, signal)) - Date.now() : 0;
    if (wait > 0) return Math.min(wait, RECHECK);
    const { certificates } = (this.#current = await this.#steps.obtain(this.#current, signal));
    // A CA that says at once to renew again must not make this spin.
    return Math.min(Math.max((Number(certificates[0]!.notAfter) - Date.now()) / 10, SECOND), HOUR);
  }

  /** Waits twice as long each time, but tries several times before the certificate ends. */
  #backOff(error: unknown): number {
    const left = Number(this.#current?.certificates[0]!.notAfter ?? 0) - Date.now();
    const usual = Math.min(SECOND * 2 ** this.#failures++, HOUR, left > 0 ? Math.max(left / 8, SECOND) : HOUR / 12);
    const asked = error instanceof AcmeError ? Number(error.retryAt ?? 0) - Date.now() : 0;
    return Math.max(usual, Math.min(asked, RECHECK));
  }

  async #run(): Promise<void> {
    let wait;
    try {
      wait = await this.#renewIfDue();
      this.#failures = 0;
    } catch (error) {
      this.#report(error);
      wait = this.#backOff(error);
    }
    if (this.#stop.signal.aborted) return;
    this.#timer = setTimeout(() => {
      this.#round = this.#run();
    }, wait);
    // In Node, the server is what keeps the process alive.
    (this.#timer as { unref?: () => void }).unref?.();
  }

  async credential(): Promise<Credential> {
    await this.#loading;
    if (!this.#current || this.#current.certificates[0]!.notAfter < new Date()) await this.#round;
    if (this.#current) return this.#current;
    throw this.#error instanceof Error
      ? this.#error
      : new CipherbayError('ERR_INVALID_STATE', 'there is no certificate yet');
  }

  close(): Promise<void> {
    this.#stop.abort();
    clearTimeout(this.#timer);
    return this.#round;
  }
}

/** Gets a credential at once, renews it in time, and goes on with the old one for as long as renewing fails. */
export function renewing(steps: RenewalSteps): RenewingCredentials {
  const renewal = new Renewal(steps);
  return Object.assign(() => renewal.credential(), { close: () => renewal.close() });
}
