import type { Filter } from '../bio/chain.ts';
import { wipe } from '../bytes/bytes.ts';
import { CipherbayError } from '../errors.ts';
import type { AeadKey } from '../symmetric/aead/aead.ts';
import { checkBytes } from '../bytes/checks.ts';

const CHUNK_SIZE = 65_536;
const NONCE_SIZE = 12;

/** Each nonce holds the chunk's number and whether it is the last, so none can be moved, dropped or added. */
export class ChunkCipher implements Filter {
  readonly #key: AeadKey;
  readonly #task: 'seal' | 'open';
  readonly #held: Uint8Array;
  #heldLength = 0;
  #count = 0n;

  constructor(key: AeadKey, task: 'seal' | 'open') {
    this.#key = key;
    this.#task = task;
    this.#held = new Uint8Array(CHUNK_SIZE + (task === 'open' ? key.tagLength : 0));
  }

  update(data: Uint8Array): Uint8Array[] {
    const output: Uint8Array[] = [];
    const size = this.#held.length;
    // A full chunk waits until a byte follows it, since only that shows it is not the last.
    for (let rest = checkBytes(data, 'data'); rest.length > 0;) {
      if (this.#heldLength === size) output.push(this.#process(this.#held, false));
      const piece = rest.subarray(0, size - this.#heldLength);
      rest = rest.subarray(piece.length);
      if (piece.length === size && rest.length > 0) {
        output.push(this.#process(piece, false));
      } else {
        this.#held.set(piece, this.#heldLength);
        this.#heldLength += piece.length;
      }
    }
    return output;
  }

  final(): Uint8Array {
    if (this.#task === 'open' && this.#count > 0n && this.#heldLength === this.#key.tagLength)
      throw new CipherbayError('ERR_AUTHENTICATION', 'the envelope is damaged or truncated: its last chunk is empty');
    return this.#process(this.#held.subarray(0, this.#heldLength), true);
  }

  wipe(): void {
    this.#key.wipe();
    wipe(this.#held);
  }

  #process(chunk: Uint8Array, isLast: boolean): Uint8Array {
    const nonce = new Uint8Array(NONCE_SIZE);
    new DataView(nonce.buffer).setBigUint64(NONCE_SIZE - 9, this.#count++);
    nonce[NONCE_SIZE - 1] = Number(isLast);
    this.#heldLength = 0;
    try {
      return this.#key[this.#task](nonce, chunk);
    } catch (cause) {
      if (!(cause instanceof CipherbayError && cause.code === 'ERR_AUTHENTICATION')) throw cause;
      throw new CipherbayError('ERR_AUTHENTICATION', `the envelope is damaged or truncated at chunk ${this.#count}`, {
        cause,
      });
    }
  }
}
