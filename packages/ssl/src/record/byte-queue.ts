/** Once there are many chunks and they average less than this, they are joined. */
const MIN_AVERAGE = 128;

/** Bytes that arrive in chunks and leave in other sizes. A byte is copied only when a read spans chunks. */
export class ByteQueue {
  #chunks: Uint8Array[] = [];
  #first = 0;
  #offset = 0;
  #length = 0;

  get length(): number {
    return this.#length;
  }

  push(chunk: Uint8Array): void {
    if (chunk.length === 0) return;
    this.#chunks.push(chunk);
    this.#length += chunk.length;
    // A chunk costs a hundred bytes or so, which a peer that sends one byte at a time must not multiply.
    if (this.#chunks.length - this.#first > MIN_AVERAGE + this.#length / MIN_AVERAGE)
      this.push(this.take(this.#length));
  }

  /** A byte near the front, which stays in the queue. */
  peek(index: number): number {
    let [place, offset] = [this.#first, this.#offset + index];
    while (offset >= this.#chunks[place]!.length) offset -= this.#chunks[place++]!.length;
    return this.#chunks[place]![offset]!;
  }

  /** There must be that many. If they have to be joined, that is done in `room` where it is given. */
  take(count: number, room?: Uint8Array): Uint8Array {
    if (count > 0 && this.#chunks[this.#first]!.length - this.#offset >= count) return this.#takeFromFirst(count);
    const joined = room?.subarray(0, count) ?? new Uint8Array(count);
    for (let filled = 0; filled < count;) {
      const part = this.#takeFromFirst(count - filled);
      joined.set(part, filled);
      filled += part.length;
    }
    return joined;
  }

  clear(): void {
    this.#chunks = [];
    this.#first = this.#offset = this.#length = 0;
  }

  #takeFromFirst(most: number): Uint8Array {
    const chunk = this.#chunks[this.#first]!;
    const part = chunk.subarray(this.#offset, this.#offset + most);
    this.#offset += part.length;
    this.#length -= part.length;
    if (this.#offset === chunk.length) {
      this.#offset = 0;
      // Spent chunks are dropped in batches, so that many tiny ones cost linear time.
      if (this.#chunks.length === 1) this.#chunks.pop();
      else if (2 * ++this.#first >= this.#chunks.length)
        [this.#chunks, this.#first] = [this.#chunks.slice(this.#first), 0];
    }
    return part;
  }
}
