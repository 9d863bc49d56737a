import { checkArgument } from '../arguments.ts';
import { wipe } from '../bytes/bytes.ts';

/**
 * Cuts input of any length into whole blocks.
 *
 * @example
 * const feeder = new BlockFeeder(64, (blocks) => compress(state, blocks));
 */
export class BlockFeeder {
  /** Its first `held` bytes are input that has not been passed on. The rest is zero. */
  readonly block: Uint8Array;
  held = 0;
  readonly #consume: (blocks: Uint8Array) => void;

  constructor(size: number, consume: (blocks: Uint8Array) => void) {
    checkArgument(size, 'size', 'number');
    checkArgument(consume, 'consume', 'function');
    this.block = new Uint8Array(size);
    this.#consume = consume;
  }

  /** Holds back the last block even when it is full, because CMAC treats that one differently. */
  update(data: Uint8Array): void {
    const size = this.block.length;
    let at = 0;
    while (at < data.length) {
      if (this.held === size) this.flush();
      const whole = this.held === 0 ? data.length - at - 1 - ((data.length - at - 1) % size) : 0;
      if (whole) this.#consume(data.subarray(at, (at += whole)));
      while (at < data.length && this.held < size) this.block[this.held++] = data[at++]!;
    }
  }

  /** Passes on what is held, if anything, padded with zeros. */
  flush(): void {
    if (this.held) this.#consume(this.block);
    this.held = 0;
    wipe(this.block);
  }
}
