import type { DigestInfo, PlainInfo } from '../algorithms/info.ts';
import { checkArgument, checkOptions } from '../arguments.ts';
import { concatBytes, copyBytes, wipe } from '../bytes/bytes.ts';
import { type Bytes, type Data, dataBytes } from '../bytes/data.ts';
import type { DigestImplementation } from '../engine/symmetric.ts';
import { checkOptionNames, type OptionNames } from '../option-names.ts';
import type { Selected } from '../registry/preferences.ts';
import { checkBytes } from '../bytes/checks.ts';
import { checkCost, checkInteger, EMPTY } from './checks.ts';
import { hmac } from './mac/hmac.ts';
import { computeMac } from './mac/mac.ts';
import { xorInto } from './modes/keystream.ts';

/** Fills `length` bytes with the blocks that `next` makes for 1, 2, and so on. Each is wiped after the next is made. */
export function expandBlocks(length: number, next: (counter: number, previous: Uint8Array) => Uint8Array): Uint8Array {
  const output = new Uint8Array(checkInteger(length, 'the length', 0));
  let previous: Uint8Array = EMPTY;
  for (let at = 0, counter = 1; at < length; at += previous.length, counter++) {
    const block = next(counter, previous);
    for (let i = 0; i < block.length && at + i < length; i++) output[at + i] = block[i]!;
    wipe(previous);
    previous = block;
  }
  wipe(previous);
  return output;
}

export const uint32 = (value: number): Uint8Array => Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);

abstract class DigestKdf {
  readonly info: PlainInfo<'kdf'>;
  readonly digest: DigestInfo;
  readonly engine: string;
  protected readonly implementation: DigestImplementation;
  protected readonly shortCalls: Selected<DigestImplementation>['shortCalls'];

  constructor(
    info: PlainInfo<'kdf'>,
    digest: DigestInfo,
    { engine, implementation, shortCalls }: Selected<DigestImplementation>,
  ) {
    this.info = info;
    this.digest = digest;
    this.engine = engine;
    this.implementation = implementation;
    this.shortCalls = shortCalls;
  }

  /** Lends `use` HMAC under `key`, and then wipes it. */
  protected withHmac(
    key: Uint8Array,
    digest: DigestImplementation,
    use: (mac: (data: Uint8Array) => Uint8Array) => Uint8Array,
  ): Uint8Array {
    const keyed = hmac(this.digest, digest, key);
    try {
      return use((data) => computeMac(keyed, data));
    } finally {
      keyed.wipe?.();
    }
  }
}

/** RFC 5869, bound to a digest and the engine that serves it. */
export class Hkdf extends DigestKdf {
  /** The engine that will serve the next step on `length` bytes of key material or info. It differs from `engine` only under the rule for short calls. */
  engineFor(length: number): string {
    checkArgument(length, 'length', 'number');
    return this.shortCalls?.peek(length)?.engine ?? this.engine;
  }

  /** An empty salt is the same as none. */
  extract(salt: Data, ikm: Uint8Array): Bytes {
    return this.withHmac(dataBytes(salt, 'salt'), this.#digestFor(checkBytes(ikm, 'key material').length), (mac) =>
      mac(ikm),
    );
  }

  expand(prk: Uint8Array, info: Data, length: number): Bytes {
    const label = dataBytes(info, 'info');
    checkInteger(length, 'the length', 0, 255 * this.digest.size);
    return this.withHmac(checkBytes(prk, 'key'), this.#digestFor(label.length), (mac) =>
      expandBlocks(length, (counter, previous) => {
        const input = concatBytes([previous, label, Uint8Array.of(counter)]);
        const block = mac(input);
        wipe(input);
        return block;
      }),
    );
  }

  /** {@link extract}, then {@link expand}. */
  derive(salt: Data, ikm: Uint8Array, info: Data, length: number): Bytes {
    const prk = this.extract(salt, ikm);
    try {
      return this.expand(prk, info, length);
    } finally {
      wipe(prk);
    }
  }

  #digestFor(length: number): DigestImplementation {
    return this.shortCalls?.take(length) ?? this.implementation;
  }
}

export interface IterationLimit {
  /** More iterations, summed over each digest-sized block of output, are `ERR_LIMIT`. The default is 100,000,000. */
  readonly maxIterations?: number;
}

const LIMIT_NAMES: OptionNames<IterationLimit> = { maxIterations: 'number' };

export function checkIterations(iterations: number, length: number, digest: DigestInfo, limit?: IterationLimit): void {
  checkInteger(iterations, 'the iteration count', 1);
  const blocks = Math.ceil(checkInteger(length, 'the length', 0) / digest.size);
  checkCost(iterations * blocks, limit?.maxIterations ?? 100_000_000, 'iterations');
}

/** RFC 8018 section 5.2, bound to a digest and the engine that serves it. */
export class Pbkdf2 extends DigestKdf {
  derive(password: Data, salt: Data, iterations: number, length: number, limit?: IterationLimit): Bytes {
    checkOptions(limit);
    const [secret, salted] = [dataBytes(password, 'password'), dataBytes(salt, 'salt')];
    if (limit) checkOptionNames('PBKDF2', limit, LIMIT_NAMES);
    checkIterations(iterations, length, this.digest, limit);
    if (length > 0 && this.implementation.pbkdf2) {
      return this.implementation.pbkdf2(secret, salted, iterations, length);
    }
    return this.withHmac(secret, this.implementation, (mac) =>
      expandBlocks(length, (counter) => {
        let link = mac(concatBytes([salted, uint32(counter)]));
        const block = copyBytes(link);
        for (let i = 1; i < iterations; i++) xorInto(block, (link = mac(link)));
        wipe(link);
        return block;
      }),
    );
  }
}
