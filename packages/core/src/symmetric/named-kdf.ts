import { abortable } from '../abortable.ts';
import type { Catalogue } from '../algorithms/catalogue.ts';
import type { KdfInfo, KdfParameter } from '../algorithms/info.ts';
import { checkArgument } from '../arguments.ts';
import { copyBytes, wipe } from '../bytes/bytes.ts';
import { checkBytes, isBytes } from '../bytes/checks.ts';
import type { Bytes } from '../bytes/data.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import type { OperationContext } from '../engine/public-key.ts';
import type { KdfImplementation, KdfValues } from '../engine/symmetric.ts';
import { CipherbayError, throwIfAborted } from '../errors.ts';
import { checkOptionNames, type OptionNames } from '../option-names.ts';
import type { Selected } from '../registry/preferences.ts';
import { checkCost, checkInteger, EMPTY, MAX_OUTPUT } from './checks.ts';

/** A KDF's inputs, under the names in its description. Text in the place of bytes is read as UTF-8. */
export type KdfParameters = Readonly<Record<string, Uint8Array | number | string | undefined>>;

/** A call that would cost more is refused with `ERR_LIMIT` before any work. The defaults are in the description. */
export interface KdfLimits {
  /** In bytes. */
  readonly maxMemory?: number;
  /** In the KDF's own steps. */
  readonly maxWork?: number;
}

const LIMIT_NAMES: OptionNames<KdfLimits> = { maxMemory: 'number', maxWork: 'number' };

const wipeValues = (values: KdfValues): void => wipe(...Object.values(values).filter(isBytes));

/** A KDF of the catalogue, bound to the engine that serves it. */
export class Kdf {
  readonly info: KdfInfo;
  /** A call with values that this engine does not accept, such as a digest that it lacks, goes to the next. */
  readonly engine: string;
  readonly #implementation: KdfImplementation;
  readonly #catalogue: Catalogue;
  readonly #select: (values?: KdfValues) => Selected<KdfImplementation>;

  constructor(info: KdfInfo, catalogue: Catalogue, select: (values?: KdfValues) => Selected<KdfImplementation>) {
    const { engine, implementation } = select();
    this.#select = select;
    this.info = info;
    this.engine = engine;
    this.#implementation = implementation;
    this.#catalogue = catalogue;
  }

  /**
   * @example
   * registry.kdf('argon2id').derive({ password, salt, memory: 19_456, passes: 2, lanes: 1 }, 32);
   */
  derive(parameters: KdfParameters, length: number, limits: KdfLimits = {}): Bytes {
    checkOptionNames(this.info.name, limits, LIMIT_NAMES);
    const values = this.#valuesOf(parameters, length, limits);
    try {
      return length === 0 ? new Uint8Array(0) : this.#serving(values).derive(values, length);
    } finally {
      wipeValues(values);
    }
  }

  /** {@link derive} without blocking the event loop. The inputs are copied at once, so the caller may wipe them. */
  async deriveAsync(
    parameters: KdfParameters,
    length: number,
    options: KdfLimits & OperationContext = {},
  ): Promise<Bytes> {
    checkOptionNames(this.info.name, options, LIMIT_NAMES, { signal: 'signal' });
    const { signal } = options;
    throwIfAborted(signal);
    const values = this.#valuesOf(parameters, length, options);
    const derive = async (): Promise<Uint8Array> => {
      if (length === 0) return new Uint8Array(0);
      const kdf = this.#serving(values);
      return kdf.deriveAsync?.(values, length, { signal }) ?? kdf.derive(values, length);
    };
    return abortable(
      derive().finally(() => wipeValues(values)),
      signal,
    );
  }

  #serving(values: KdfValues): KdfImplementation {
    return this.#implementation.accepts?.(values) === false
      ? this.#select(values).implementation
      : this.#implementation;
  }

  #valuesOf(given: KdfParameters, length: number, limits: KdfLimits): KdfValues {
    const { info } = this;
    const { name, parameters = {}, lengthRange = [0, MAX_OUTPUT] } = info;
    checkOptionNames(name, given, parameters);
    checkInteger(length, `the length from ${name}`, ...lengthRange);
    const values = Object.fromEntries(
      Object.entries(parameters).map(([key, parameter]) => [
        key,
        this.#valueOf(`${name}'s ${key}`, parameter, given[key]),
      ]),
    );
    const problem = info.problem?.(values);
    if (problem) throw new CipherbayError('ERR_INVALID_ARGUMENT', `${name}'s ${problem}`);
    const { memory = 0, work = 0 } = info.cost?.(values, length) ?? {};
    checkCost(memory, limits.maxMemory ?? info.maxMemory ?? Infinity, `bytes of memory for ${name}`);
    checkCost(work, limits.maxWork ?? info.maxWork ?? Infinity, `steps of ${name}`);
    return values;
  }

  /** Bytes are copied, and the caller wipes the copy. */
  #valueOf(what: string, parameter: KdfParameter, given: KdfParameters[string]): KdfValues[string] {
    const { type, range: [min, max] = [0, Number.MAX_SAFE_INTEGER] } = parameter;
    const value = given ?? parameter.default ?? (parameter.optional ? EMPTY : undefined);
    if (value === undefined) throw new CipherbayError('ERR_INVALID_ARGUMENT', `${what} must be given`);
    if (type === 'bytes') {
      const bytes = typeof value === 'string' ? encodeUtf8(value) : copyBytes(checkBytes(value as Uint8Array, what));
      if (given !== undefined || !parameter.optional) checkInteger(bytes.length, `the length of ${what}`, min, max);
      return bytes;
    }
    checkArgument(value, what, type === 'digest' ? 'string' : 'number');
    return type === 'digest'
      ? this.#catalogue.get('digest', value as string)
      : checkInteger(value as number, what, min, max);
  }
}
