const SIZE = 8192;

/** Remembers which of the latest counters have been seen. Anything older counts as seen. */
export class ReplayWindow {
  /** Slot `counter % SIZE` holds the last counter that fell there. */
  readonly #slots = new Int32Array(SIZE).fill(-1);
  #highest = -1;

  /** Records the counter of an authentic packet, unless it is a replay. */
  admit(counter: number): 'newest' | 'late' | undefined {
    if (counter <= this.#highest - SIZE || this.#slots[counter % SIZE] === counter) return undefined;
    this.#slots[counter % SIZE] = counter;
    if (counter < this.#highest) return 'late';
    this.#highest = counter;
    return 'newest';
  }
}
