// Where a key's operations come from: the registry's engines in their order, or the one holder of the key.

import { abortable } from '../../abortable.ts';
import { checkOptions } from '../../arguments.ts';
import type { Engine, KeyOperation } from '../../engine/engine.ts';
import type { Awaitable, KeyImplementation, OperationContext } from '../../engine/public-key.ts';
import { CipherbayError, messageOf, throwIfAborted } from '../../errors.ts';
import type { Registry } from '../../registry/registry.ts';
import type { EngineChoice, Selected } from '../../registry/preferences.ts';
import type { PublicKeyData } from '../data.ts';
import { describeKey, type KeyKind } from '../description.ts';
import type { KeyOperationOptions } from '../handles.ts';
import { algorithmOf } from '../public-values.ts';

/** What padding and parameter checks need to know about a key. */
export interface KeyFacts {
  readonly registry: Registry;
  readonly data: PublicKeyData;
  readonly bits: number;
  /** Of an EC or DSA key in memory: a copy of its secret, as long as the order. */
  readonly nonceSecret?: () => { secret: Uint8Array; order: bigint };
}

/** One operation, ready to run. */
export type Task<Result> = (context: OperationContext) => Awaitable<Result>;

export interface Backend<Operations> {
  /** The first thing that `pick` finds. `what` names it if there is none. */
  select<T>(
    what: string,
    pick: (operations: Operations) => T | undefined,
    choice: EngineChoice,
    operation?: KeyOperation,
  ): Promise<Selected<T>>;
}

/** Asks each engine that has an algorithm in turn. */
export function selectImplementation<T>(
  registry: Registry,
  key: KeyKind,
  what: string,
  pick: (implementation: KeyImplementation, engine: Engine) => Awaitable<T | undefined>,
  choice: EngineChoice,
  operation?: KeyOperation,
): Promise<Selected<T>> {
  const info = describeKey(key);
  const algorithm = info.servedBy ?? info.name;
  const ask = (engine: Engine): Awaitable<T | undefined> => {
    const implementation = engine.keys?.[algorithm];
    return implementation && pick(implementation, engine);
  };
  return registry.selectAsync(
    info.servedBy ? registry.catalogue.get('key', algorithm) : info,
    ask,
    choice,
    what,
    operation,
  );
}

/** A software key, which each engine imports at most once. */
export class SoftwareBackend<Operations> implements Backend<Operations> {
  readonly imported = new Map<Engine, Promise<Operations | undefined>>();
  readonly #ready = new Map<Engine, Operations | undefined>();
  readonly #registry: Registry;
  readonly #key: KeyKind;
  readonly #load: (implementation: KeyImplementation) => Awaitable<Operations | undefined>;

  constructor(
    registry: Registry,
    key: KeyKind,
    load: (implementation: KeyImplementation) => Awaitable<Operations | undefined>,
  ) {
    this.#registry = registry;
    this.#key = key;
    this.#load = load;
  }

  select<T>(
    what: string,
    pick: (operations: Operations) => T | undefined,
    choice: EngineChoice,
    operation?: KeyOperation,
  ): Promise<Selected<T>> {
    const load = async (implementation: KeyImplementation, engine: Engine): Promise<T | undefined> => {
      if (!this.imported.has(engine)) this.imported.set(engine, Promise.resolve(this.#load(implementation)));
      try {
        const operations = await this.imported.get(engine);
        this.#ready.set(engine, operations);
        return operations && pick(operations);
      } catch (error) {
        // The failure may not last, as when a module could not be fetched.
        this.imported.delete(engine);
        throw error;
      }
    };
    const ask = (implementation: KeyImplementation, engine: Engine): Awaitable<T | undefined> => {
      const operations = this.#ready.get(engine);
      return operations ? pick(operations) : load(implementation, engine);
    };
    return selectImplementation(
      this.#registry,
      this.#key,
      `${what} with this ${algorithmOf(this.#key)} key`,
      ask,
      choice,
      operation,
    );
  }
}

/** Whatever an engine or a signer throws leaves as one of our errors. */
export function asKeyError(what: string, cause: unknown): CipherbayError {
  if (cause instanceof CipherbayError) return cause;
  return new CipherbayError('ERR_KEY_OPERATION', `${what} failed: ${messageOf(cause)}`, { cause });
}

/** Finds an engine for an operation and runs it there. */
export async function perform<Operations, Result>(
  backend: Backend<Operations>,
  what: string,
  plan: (operations: Operations) => Task<Result> | undefined,
  options: KeyOperationOptions,
  operation?: KeyOperation,
): Promise<Result> {
  checkOptions(options);
  const { signal } = options;
  throwIfAborted(signal);
  try {
    const { implementation: task } = await backend.select(what, plan, options, operation);
    throwIfAborted(signal);
    return await (signal ? abortable(task({ signal }), signal) : task({ signal }));
  } catch (error) {
    throw asKeyError(what, error);
  }
}
