import type { DigestInfo } from '../algorithms/info.ts';
import { checkArgument } from '../arguments.ts';
import { type Bytes, type Data, dataBytes } from '../bytes/data.ts';
import type { DigestImplementation, DigestState } from '../engine/symmetric.ts';
import { CipherbayError } from '../errors.ts';
import type { Selected } from '../registry/preferences.ts';
import { finishedError, MAX_OUTPUT } from './checks.ts';

function outputLength(info: DigestInfo, length: number | undefined): number {
  if (length === undefined || length === info.size) return info.size;
  if (info.xof && Number.isInteger(length) && length >= 0 && length <= MAX_OUTPUT) return length;
  const why = info.xof ? `cannot give ${length} bytes` : `always gives ${info.size} bytes; only an XOF takes a length`;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `${info.name} ${why}`);
}

/** A digest in progress. */
export class DigestContext {
  readonly info: DigestInfo;
  readonly engine: string;
  #state: DigestState | undefined;

  constructor(info: DigestInfo, engine: string, state: DigestState) {
    this.info = info;
    this.engine = engine;
    this.#state = state;
  }

  update(data: Data): this {
    this.#live().update(dataBytes(data, 'data'));
    return this;
  }

  /** Ends the context. Only an XOF takes a `length`. */
  final(length?: number): Bytes {
    const digest = this.#live().final(outputLength(this.info, length));
    this.#state = undefined;
    return digest;
  }

  clone(): DigestContext {
    return new DigestContext(this.info, this.engine, this.#live().clone());
  }

  #live(): DigestState {
    if (!this.#state) throw finishedError(this.info.name);
    return this.#state;
  }
}

/** A digest algorithm, bound to the engine that serves it. */
export class Digest {
  readonly info: DigestInfo;
  readonly engine: string;
  readonly #implementation: DigestImplementation;
  readonly #shortCalls: Selected<DigestImplementation>['shortCalls'];

  constructor(info: DigestInfo, { engine, implementation, shortCalls }: Selected<DigestImplementation>) {
    this.info = info;
    this.engine = engine;
    this.#implementation = implementation;
    this.#shortCalls = shortCalls;
  }

  /** The engine that will serve the next `hash` of `length` bytes. It differs from `engine` only under the rule for short calls. */
  engineFor(length: number): string {
    checkArgument(length, 'length', 'number');
    return this.#shortCalls?.peek(length)?.engine ?? this.engine;
  }

  /** Only an XOF takes a `length`. */
  hash(message: Data, length?: number): Bytes {
    const size = outputLength(this.info, length);
    const data = dataBytes(message, 'data');
    const implementation = this.#shortCalls?.take(data.length) ?? this.#implementation;
    if (implementation.hash) return implementation.hash(data, size);
    const state = implementation.create();
    state.update(data);
    return state.final(size);
  }

  create(): DigestContext {
    return new DigestContext(this.info, this.engine, this.#implementation.create());
  }
}
