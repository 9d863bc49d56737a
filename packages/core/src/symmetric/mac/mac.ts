import type { MacInfo } from '../../algorithms/info.ts';
import { checkArgument } from '../../arguments.ts';
import { equalBytes, wipe } from '../../bytes/bytes.ts';
import { type Binary, binaryBytes, type Bytes, type Data, dataBytes } from '../../bytes/data.ts';
import type { KeyedMacImplementation, MacOptions, MacState } from '../../engine/symmetric.ts';
import { checkOptionNames } from '../../option-names.ts';
import type { Selected } from '../../registry/preferences.ts';
import { checkBytes } from '../../bytes/checks.ts';
import { finishedError, wipedError } from '../checks.ts';

export type NoOptions = Record<string, never>;

/** Checks a key and its options, and sets them up. */
export type MacKeying<Options> = (key: Uint8Array, options: Partial<Options>) => KeyedMacImplementation;

export function computeMac(key: KeyedMacImplementation, data: Uint8Array): Uint8Array {
  if (key.compute) return key.compute(data);
  const state = key.create();
  state.update(data);
  return state.final();
}

/** A MAC in progress. */
export class MacContext {
  readonly info: MacInfo;
  readonly engine: string;
  readonly #checkKey: () => unknown;
  #state: MacState | undefined;

  constructor({ info, engine }: MacKey, liveKey: () => KeyedMacImplementation) {
    this.info = info;
    this.engine = engine;
    this.#checkKey = liveKey;
    this.#state = liveKey().create();
  }

  update(data: Data): this {
    this.#live().update(dataBytes(data, 'data'));
    return this;
  }

  /** Ends the context and returns the tag. */
  final(): Bytes {
    const state = this.#live();
    this.#state = undefined;
    return state.final();
  }

  #live(): MacState {
    this.#checkKey();
    if (!this.#state) throw finishedError(this.info.name);
    return this.#state;
  }
}

/** A MAC with its key set up. */
export class MacKey {
  readonly info: MacInfo;
  readonly engine: string;
  #key: KeyedMacImplementation | undefined;

  constructor(info: MacInfo, engine: string, key: KeyedMacImplementation) {
    this.info = info;
    this.engine = engine;
    this.#key = key;
  }

  compute(data: Data): Bytes {
    return computeMac(this.#live(), dataBytes(data, 'data'));
  }

  /** Compares in constant time. A shortened tag is wrong. */
  verify(data: Data, tag: Binary): boolean {
    const expected = this.compute(data);
    const matches = equalBytes(expected, binaryBytes(tag, 'tag'));
    wipe(expected);
    return matches;
  }

  create(): MacContext {
    return new MacContext(this, () => this.#live());
  }

  /** Erases the key, which also ends its unfinished contexts. */
  wipe(): void {
    this.#key?.wipe?.();
    this.#key = undefined;
  }

  #live(): KeyedMacImplementation {
    if (!this.#key) throw wipedError(this.info.name);
    return this.#key;
  }
}

/** A message authentication code, bound to the engine that serves it. */
export class Mac<Options extends object = MacOptions> {
  readonly info: MacInfo;
  readonly engine: string;
  readonly #keying: MacKeying<Options>;
  readonly #optionNames: object;
  readonly #shortCalls: Selected<MacKeying<Options>>['shortCalls'];

  constructor(
    info: MacInfo,
    { engine, implementation, shortCalls }: Selected<MacKeying<Options>>,
    optionNames: object = {},
  ) {
    this.#optionNames = optionNames;
    this.info = info;
    this.engine = engine;
    this.#keying = implementation;
    this.#shortCalls = shortCalls;
  }

  /** The engine that will serve the next `compute` or `verify` of `length` bytes. It differs from `engine` only under the rule for short calls. */
  engineFor(length: number): string {
    checkArgument(length, 'length', 'number');
    return this.#shortCalls?.peek(length)?.engine ?? this.engine;
  }

  withKey(key: Uint8Array, options?: Options): MacKey {
    if (options) checkOptionNames(this.info.name, options, this.#optionNames);
    return new MacKey(this.info, this.engine, this.#keying(checkBytes(key, 'key'), options ?? {}));
  }
}
