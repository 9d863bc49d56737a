import { readSync } from 'node:fs';
import { concatBytes } from '@cipherbay/core/bytes';
import { attempt, readDescriptor, whenReady } from '@cipherbay/core/node/internal';
import { usageError } from '../framework/command.ts';

export const STANDARD_INPUT = 'standard input';

/** Reading without overshooting is slow, so past this much the rest is read at once. */
const MAX_STEPPED = 1 << 18;
/** Less than any END line, so a step that starts before one cannot pass its end. */
const STEP = 16;
const [LF, DASH] = [0x0a, 0x2d];

/** The END lines of the PEM blocks that a command may want just one of. */
const ENDS = {
  certificate: /-----END (?:TRUSTED |X509 )?CERTIFICATE-----/,
  request: /-----END (?:NEW )?CERTIFICATE REQUEST-----/,
  crl: /-----END X509 CRL-----/,
  'private key': /-----END (?:[A-Z]+ )?PRIVATE KEY-----/,
  'public key': /-----END (?:[A-Z]+ )?PUBLIC KEY-----/,
} as const;

export type FirstObject = keyof typeof ENDS;

const latin1 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('latin1');

/** Descriptor 0. It holds either a command's data, or objects such as a key and a certificate, but not both. */
export class StandardInput {
  #use: 'data' | 'objects' | undefined;
  #kept: Uint8Array = new Uint8Array(0);
  #hasEnded = false;

  /** Otherwise the second reader would get nothing, and sign or encrypt that without a word. */
  claim(use: 'data' | 'objects'): void {
    if ((this.#use ??= use) === use) return;
    throw usageError('standard input is used twice: for the data, and for a key or other file; put one in a file');
  }

  /** Everything, including what {@link through} has read. */
  all(): Uint8Array {
    if (this.#hasEnded) return this.#kept;
    const rest = readDescriptor(0, STANDARD_INPUT);
    this.#hasEnded = true;
    return (this.#kept = this.#kept.length > 0 ? concatBytes([this.#kept, rest]) : rest);
  }

  /** Up to the end of the first such PEM block. Scripts walk a bundle with `while openssl x509; do ...; done <file`. */
  through(first: FirstObject): Uint8Array {
    if (this.#hasEnded || ENDS[first].test(latin1(this.#kept))) return this.#kept;
    const buffer = new Uint8Array(MAX_STEPPED + STEP);
    let [length, dashAt, isFound] = [0, -1, false];
    while (!isFound && !this.#hasEnded && length < MAX_STEPPED) {
      const start = length;
      const size = dashAt < 0 ? STEP : 1;
      length += attempt(`read ${STANDARD_INPUT}`, () => whenReady(() => readSync(0, buffer, start, size, null)));
      this.#hasEnded = length === start;
      for (let at = start; at < length; at++) {
        if (buffer[at] === DASH && dashAt < 0) dashAt = at;
        if (buffer[at] !== LF || dashAt < 0) continue;
        isFound ||= ENDS[first].test(latin1(buffer.subarray(dashAt, at)));
        dashAt = -1;
      }
    }
    this.#kept = concatBytes([this.#kept, buffer.subarray(0, length)]);
    buffer.fill(0, 0, length);
    return isFound ? this.#kept : this.all();
  }
}
