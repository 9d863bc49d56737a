import { setImmediate } from 'node:timers/promises';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Lets a signal that has arrived reach its handler. The loop polls for it between any two rounds of immediates. */
export async function takeSignals(): Promise<void> {
  await setImmediate();
  await setImmediate();
}

/** Cleans up when a signal is about to end the process, and then lets it, unless the command handles it too. */
export class SignalGuard {
  readonly #cleanUp: () => void;
  #isOn = false;

  constructor(cleanUp: () => void) {
    this.#cleanUp = cleanUp;
  }

  get isOn(): boolean {
    return this.#isOn;
  }

  on(): void {
    if (!this.#isOn) for (const signal of SIGNALS) process.on(signal, this.#onSignal);
    this.#isOn = true;
  }

  off(): void {
    if (this.#isOn) for (const signal of SIGNALS) process.off(signal, this.#onSignal);
    this.#isOn = false;
  }

  readonly #onSignal = (signal: NodeJS.Signals): void => {
    this.#cleanUp();
    this.off();
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  };
}
