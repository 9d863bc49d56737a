// The data types of RFC 4251 section 5.

import { bytesToBigInt, concatBytes, decodeUtf8 } from '@cipherbay/core/bytes';
import { badAnswer } from '../service/messages.ts';

export function uint32(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  new DataView(bytes.buffer).setUint32(0, value);
  return bytes;
}

export const string = (bytes: Uint8Array): Uint8Array => concatBytes([uint32(bytes.length), bytes]);

export class Reader {
  #rest: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#rest = bytes;
  }

  byte(): number {
    return this.#take(1)[0]!;
  }

  uint32(): number {
    const { buffer, byteOffset } = this.#take(4);
    return new DataView(buffer, byteOffset).getUint32(0);
  }

  string(): Uint8Array {
    return this.#take(this.uint32());
  }

  text(): string {
    return decodeUtf8(this.string());
  }

  /** No number in a key or a signature is negative. */
  mpint(): bigint {
    return bytesToBigInt(this.string());
  }

  #take(length: number): Uint8Array {
    if (length > this.#rest.length) throw badAnswer('ssh-agent', 'is cut short');
    const taken = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return taken;
  }
}
