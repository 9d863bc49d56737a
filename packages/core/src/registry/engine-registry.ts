import { Catalogue } from '../algorithms/catalogue.ts';
import { type AlgorithmClass, algorithmClasses, type AlgorithmInfo } from '../algorithms/info.ts';
import { checkArgument, checkOptions, hasMethod } from '../arguments.ts';
import type { Engine, KeyOperation } from '../engine/engine.ts';
import type { Offers } from '../engine/offers.ts';
import type { Awaitable } from '../engine/public-key.ts';
import { CipherbayError } from '../errors.ts';
import { BusyKeys } from './busy-keys.ts';
import type { Hkdf, Pbkdf2 } from '../symmetric/kdf.ts';
import { EngineHandle } from './engine-handle.ts';
import { Defaults, type EngineChoice, notImplemented, type Selected } from './preferences.ts';
import { ShortCalls, type Shortcut } from './short-calls.ts';

/** Finds an algorithm's description, and then an engine for it. */
export type Chooser<T> = (registry: EngineRegistry, name: string, choice: EngineChoice | undefined) => T;

export interface RegistryOptions {
  /** Told whenever an engine is chosen for an algorithm. */
  readonly trace?: (algorithm: string, engine: string) => void;
}

export interface DefaultOptions {
  /** `all` (the default), a class, or an algorithm's name. The narrowest scope wins. */
  readonly scope?: 'all' | AlgorithmClass | (string & {});
  /** With `false`, what this engine lacks is an error instead of going to the next one. */
  readonly fallback?: boolean;
}

/** What a registry knows and can build. It is given these, so that a bundle carries only those of its own registry. */
export interface Repertoire {
  readonly known: readonly AlgorithmInfo[];
  readonly offers: Offers;
  readonly hkdf?: Chooser<Hkdf>;
  readonly pbkdf2?: Chooser<Pbkdf2>;
  /** Throws for an engine whose descriptions are malformed. */
  readonly check?: (engine: Engine, catalogue: Catalogue) => void;
}

/** Stands behind a method that a registry was not given. */
export function lacking(_registry: unknown, name: string): never {
  throw new CipherbayError(
    'ERR_NOT_IMPLEMENTED',
    `this registry was made without ${name}; make one with createRegistry`,
  );
}

/** What every registry is: its engines, their order of preference, and the choices made among them. */
export class EngineRegistry {
  /** The algorithms known by name. */
  readonly catalogue: Catalogue;
  readonly #defaults = new Defaults();
  protected readonly repertoire: Repertoire;
  readonly #trace: RegistryOptions['trace'];
  /** Choices already made, by algorithm kind and then by the name as it was spelled. */
  readonly #chosen = new Map<string, Map<string, unknown>>();
  #engines: readonly EngineHandle[] = [];

  constructor(engines: readonly Engine[], options: RegistryOptions, repertoire: Repertoire) {
    checkArgument(engines, 'engines', 'array');
    checkOptions(options, { trace: 'function' });
    this.catalogue = new Catalogue(repertoire.known);
    this.repertoire = repertoire;
    this.#trace = options.trace;
    for (const engine of engines) this.add(engine);
  }

  /** The engines, in order of preference. */
  get engines(): readonly EngineHandle[] {
    return this.#engines;
  }

  /** Adds an engine, last in the order of preference. It is not initialised until it is used. */
  add(engine: Engine): EngineHandle {
    if (typeof (engine as Engine | undefined)?.id !== 'string') {
      const hint = typeof engine === 'function' ? '; this is a function, so call it' : '';
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `an engine is an object with an id${hint}`);
    }
    if (this.#engines.some(({ id }) => id.toLowerCase() === engine.id.toLowerCase())) {
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `there is already an engine with the id ${engine.id}`);
    }
    this.repertoire.check?.(engine, this.catalogue);
    for (const info of engine.algorithms ?? []) this.catalogue.define(info);
    const handle = new EngineHandle(engine, this.catalogue, this.repertoire.offers, () => this.#chosen.clear());
    this.#engines = [...this.#engines, handle];
    return handle;
  }

  engine(id: string): EngineHandle {
    checkArgument(id, 'id', 'string');
    const handle = this.#engines.find((engine) => engine.id.toLowerCase() === id.toLowerCase());
    if (handle) return handle;
    const known = this.#engines.map((engine) => engine.id).join(', ');
    throw new CipherbayError('ERR_UNKNOWN_ENGINE', `unknown engine "${id}"; the engines are ${known}`);
  }

  /**
   * Prefers an engine, which must be able to initialise.
   *
   * @example
   * registry.setDefault('wasm', { scope: 'digests' });
   */
  setDefault(id: string, options: DefaultOptions = {}): void {
    checkOptions(options, { fallback: 'boolean' });
    const { scope = 'all', fallback = true } = options;
    const engine = this.engine(id);
    const key =
      ['all', ...algorithmClasses].find((name) => name === scope.toLowerCase()) ?? this.catalogue.find(scope)?.name;
    if (!key) {
      const choices = `all, ${algorithmClasses.join(', ')} or an algorithm`;
      throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown scope "${scope}" for a default; use ${choices}`);
    }
    engine.init();
    this.#defaults.set(key, { engine, fallback });
    this.#chosen.clear();
  }

  /** Lets go of every engine, so that tokens log out and modules unload. */
  close(): void {
    for (const engine of this.#engines) engine.finish();
  }

  /**
   * Asks each eligible engine in turn, and returns the first thing that `pick` finds.
   * `base` is the algorithm under `info`, such as HMAC's digest. Its defaults apply after those of `info`.
   * @internal
   */
  select<T>(
    info: AlgorithmInfo,
    pick: (engine: Engine) => T | undefined,
    choice?: EngineChoice,
    base?: AlgorithmInfo,
  ): Selected<T> {
    const candidates = this.candidates(info, choice, base);
    const name = base ? `${info.name}-${base.name}` : info.name;
    for (const candidate of candidates) {
      const implementation = candidate.available ? pick(candidate.init()) : undefined;
      if (implementation === undefined) continue;
      const selected = this.#selected({ name }, candidate, implementation);
      const isFree = (): boolean => choice?.engine === undefined && !this.#defaults.covers(info, base);
      if (!candidate.init().costlyCalls || !isFree()) return selected;
      return {
        ...selected,
        shortCalls: new ShortCalls(() => (isFree() ? this.#shortcut(name, pick, candidates) : undefined)),
      };
    }
    throw notImplemented(name, candidates);
  }

  /** @internal {@link select} where `pick` may wait. `what` names the operation if no engine has it. */
  async selectAsync<T>(
    info: AlgorithmInfo,
    pick: (engine: Engine) => Awaitable<T | undefined>,
    choice?: EngineChoice,
    what = info.name,
    operation?: KeyOperation,
  ): Promise<Selected<T>> {
    const isFree = operation && choice?.engine === undefined && !this.#defaults.covers(info);
    const candidates = isFree ? this.#busyKeys(info, operation).take() : this.candidates(info, choice);
    for (const candidate of candidates) {
      const picked = candidate.available ? pick(candidate.init()) : undefined;
      // Most often nothing has to be loaded, and a turn in the queue of promises would be the greater part of the cost.
      const implementation = hasMethod(picked, 'then') ? await picked : (picked as T | undefined);
      if (implementation !== undefined) return this.#selected(info, candidate, implementation);
    }
    throw notImplemented(what, candidates);
  }

  protected candidates(info: AlgorithmInfo, choice: EngineChoice | undefined, base?: AlgorithmInfo): EngineHandle[] {
    if (choice?.engine === undefined) return this.#defaults.order(info, this.#engines, base);
    const named = this.engine(choice.engine);
    named.init();
    return [named];
  }

  #busyKeys(info: AlgorithmInfo, operation: KeyOperation): BusyKeys {
    return this.remember(operation, info.name, undefined, () => {
      const onMove = ({ id }: EngineHandle): void => this.#trace?.(`${info.name}, to ${operation} when busy`, id);
      return new BusyKeys(this.candidates(info, undefined), info.name, operation, onMove);
    });
  }

  #shortcut<T>(
    name: string,
    pick: (engine: Engine) => T | undefined,
    candidates: EngineHandle[],
  ): Shortcut<T> | undefined {
    for (const candidate of candidates) {
      const limit = candidate.available ? candidate.init().shortCalls?.[name] : undefined;
      const implementation = limit === undefined ? undefined : pick(candidate.init());
      if (limit === undefined || implementation === undefined) continue;
      return { ...this.#selected({ name: `${name} on up to ${limit} bytes` }, candidate, implementation), limit };
    }
    return undefined;
  }

  #selected<T>(info: { name: string }, engine: EngineHandle, implementation: T): Selected<T> {
    this.#trace?.(info.name, engine.id);
    return { engine: engine.id, implementation };
  }

  protected remember<T>(kind: string, name: string, choice: EngineChoice | undefined, choose: Chooser<T>): T {
    if (choice !== undefined) checkOptions(choice);
    const table = choice?.engine === undefined ? kind : `${kind} ${choice.engine}`;
    const known = this.#chosen.get(table)?.get(name) as T | undefined;
    if (known !== undefined) return known;
    checkArgument(name, 'the name of the algorithm', 'string');
    const chosen = choose(this, name, choice);
    this.#chosen.set(table, (this.#chosen.get(table) ?? new Map<string, unknown>()).set(name, chosen));
    return chosen;
  }
}
