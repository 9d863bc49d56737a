import type { CipherInfo } from '../algorithms/info.ts';
import { wipe } from '../bytes/bytes.ts';
import type { CipherState, Direction } from '../engine/symmetric.ts';
import { CipherbayError } from '../errors.ts';
import { EMPTY } from './checks.ts';
import type { Transform } from './stream.ts';

/** Strips the padding of RFC 5652 section 6.3, looking at the whole last block whatever is wrong with it. */
function unpad(plain: Uint8Array, blockSize: number): Uint8Array {
  const count = plain[plain.length - 1]!;
  let bad = ((count - 1) | (blockSize - count)) >> 31;
  for (let i = 0; i < blockSize; i++) bad |= ((i - count) >> 31) & (plain[plain.length - 1 - i]! ^ count);
  if (!bad) return plain.subarray(0, plain.length - count);
  wipe(plain);
  throw new CipherbayError('ERR_BAD_DECRYPT', 'bad decrypt: the key or password is wrong, or the data is damaged');
}

/** Feeds ECB or CBC whole blocks, and adds or strips the padding. */
export class BlockStream implements Transform {
  readonly #info: CipherInfo;
  readonly #state: CipherState;
  readonly #direction: Direction;
  readonly #padding: boolean;
  /** Starts with the bytes held over. It is kept between calls, so that a long stream allocates only its output. */
  #buffer = EMPTY;
  #held = 0;

  constructor(info: CipherInfo, state: CipherState, direction: Direction, padding: boolean) {
    this.#info = info;
    this.#state = state;
    this.#direction = direction;
    this.#padding = padding;
  }

  update(data: Uint8Array): Uint8Array {
    const { blockSize } = this.#info;
    const total = this.#held + data.length;
    // The block that holds the padding is known only once the input ends.
    const keep = total % blockSize || (this.#padding && this.#direction === 'decrypt' && total ? blockSize : 0);
    const input = this.#held === 0 ? data : this.#append(data, 0);
    const output = total > keep ? this.#state.update(keep ? input.subarray(0, total - keep) : input) : EMPTY;
    this.#held = 0;
    if (keep) this.#append(input.subarray(total - keep), 0);
    this.#held = keep;
    return output;
  }

  /** A one-shot call passes its whole message as `data`, which saves joining two outputs. */
  final(data: Uint8Array = EMPTY): Uint8Array {
    const { name, blockSize } = this.#info;
    const total = this.#held + data.length;
    const over = total % blockSize;
    if (this.#padding && this.#direction === 'encrypt') {
      return this.#state.update(this.#append(data, blockSize - over).fill(blockSize - over, total));
    }
    if (this.#padding && (over || total === 0)) {
      const message = `bad decrypt: the data is truncated, since ${name} always gives whole ${blockSize}-byte blocks`;
      throw new CipherbayError('ERR_BAD_DECRYPT', message);
    }
    if (over) {
      const message = `without padding, ${name} needs whole ${blockSize}-byte blocks, and ${over} bytes are left over`;
      throw new CipherbayError('ERR_DATA_LENGTH', message);
    }
    const output = total ? this.#state.update(this.#held === 0 ? data : this.#append(data, 0)) : EMPTY;
    return this.#padding ? unpad(output, blockSize) : output;
  }

  wipe(): void {
    wipe(this.#buffer);
    this.#state.wipe?.();
  }

  /** The held bytes, then `data`, then `room` more bytes. */
  #append(data: Uint8Array, room: number): Uint8Array {
    const length = this.#held + data.length + room;
    if (length > this.#buffer.length) {
      const larger = new Uint8Array(length);
      for (let i = 0; i < this.#held; i++) larger[i] = this.#buffer[i]!;
      wipe(this.#buffer);
      this.#buffer = larger;
    }
    this.#buffer.set(data, this.#held);
    return length === this.#buffer.length ? this.#buffer : this.#buffer.subarray(0, length);
  }
}
