/** Work that outlives the request that began it. */
export class Background {
  readonly #running = new Set<Promise<void>>();
  readonly #onError: (error: unknown) => void;

  constructor(onError: (error: unknown) => void) {
    this.#onError = onError;
  }

  get size(): number {
    return this.#running.size;
  }

  /** Resolves when the work is done, or after `patience` milliseconds. It never rejects. */
  async run(work: Promise<unknown>, patience = 0): Promise<void> {
    const done: Promise<void> = work.then(() => undefined, this.#onError).finally(() => this.#running.delete(done));
    this.#running.add(done);
    let timer: ReturnType<typeof setTimeout> | undefined;
    await Promise.race([done, new Promise((resolve) => (timer = setTimeout(resolve, patience)))]);
    clearTimeout(timer);
  }

  async drain(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running);
  }
}
