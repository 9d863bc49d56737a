// The data types of RFC 4251 section 5.

import { concatBytes } from '../../../bytes/bytes.ts';
import { bigIntToBytes, bitLength, bytesToBigInt } from '../../../bytes/integer.ts';
import { decodeUtf8, encodeUtf8 } from '../../../bytes/text.ts';
import { CipherbayError } from '../../../errors.ts';

/** That of a 65,536-bit number, four times the most that OpenSSH takes. */
const MAX_NUMBER_LENGTH = 8193;

/** Reads fields in order. Bytes are views of the input. */
export class SshReader {
  readonly #source: string;
  #rest: Uint8Array;

  constructor(bytes: Uint8Array, source: string) {
    this.#rest = bytes;
    this.#source = source;
  }

  get rest(): Uint8Array {
    return this.#rest;
  }

  damaged(): CipherbayError {
    return new CipherbayError('ERR_MALFORMED', `${this.#source} is an OpenSSH key that is truncated or damaged`);
  }

  take(length: number): Uint8Array {
    if (length > this.#rest.length) throw this.damaged();
    const taken = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return taken;
  }

  uint32(): number {
    return this.take(4).reduce((value, byte) => 256 * value + byte, 0);
  }

  string(): Uint8Array {
    return this.take(this.uint32());
  }

  /** An algorithm's name, which RFC 4251 section 6 keeps short and printable, so that a message may quote it. */
  name(): string {
    const name = decodeUtf8(this.string());
    if (!/^[!-~]{1,64}$/.test(name)) throw this.damaged();
    return name;
  }

  /** No number in a key is negative. */
  mpint(): bigint {
    const bytes = this.string();
    if (bytes.length > MAX_NUMBER_LENGTH || bytes[0]! >= 0x80) throw this.damaged();
    return bytesToBigInt(bytes);
  }

  end(): void {
    if (this.#rest.length > 0) throw this.damaged();
  }
}

export type SshField = string | Uint8Array | bigint;

export const uint32 = (value: number): Uint8Array => bigIntToBytes(BigInt(value), 4);

function bytesOf(field: SshField): Uint8Array {
  if (typeof field === 'bigint') return bigIntToBytes(field, (bitLength(field) >> 3) + 1);
  return typeof field === 'string' ? encodeUtf8(field) : field;
}

/** Each field after its length: text and bytes as a `string`, and a positive number as an `mpint`. */
export function sshFields(...fields: readonly SshField[]): Uint8Array {
  return concatBytes(fields.map(bytesOf).flatMap((bytes) => [uint32(bytes.length), bytes]));
}
