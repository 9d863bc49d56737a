// tsyringe refuses to load without this polyfill.
import 'reflect-metadata/lite';
import { container as rootContainer, type DependencyContainer } from 'tsyringe';
import { Catalogue } from '../algorithms/catalogue.ts';
import { type AlgorithmClass, algorithmClasses, type AlgorithmInfo } from '../algorithms/info.ts';
import { random } from '../algorithms/named.ts';
import type { Engine } from '../engine/engine.ts';
import type { Awaitable } from '../engine/public-key.ts';
import { CipherbayError } from '../errors.ts';
import { Digest } from '../symmetric/digest.ts';
import { EngineHandle } from './engine-handle.ts';
import { Defaults, type EngineChoice, notImplemented, type Selected } from './selection.ts';

const ENGINE = Symbol('engine');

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

/** Resolves algorithms from engines. Make one with {@link createRegistry}. */
export class Registry {
  /** The algorithms known by name. */
  readonly catalogue = new Catalogue();
  /** This registry's own tsyringe container, in which it and its engines are registered. */
  readonly container: DependencyContainer = rootContainer.createChildContainer();
  readonly #defaults = new Defaults();
  readonly #trace: RegistryOptions['trace'];
  /** Choices already made, by algorithm kind and then by the name as it was spelled. */
  readonly #chosen = new Map<string, Map<string, unknown>>();
  #engines: readonly EngineHandle[] = [];

  constructor(engines: readonly Engine[], options: RegistryOptions) {
    this.#trace = options.trace;
    this.container.registerInstance(Registry, this);
    for (const engine of engines) this.add(engine);
  }

  /** The engines, in order of preference. */
  get engines(): readonly EngineHandle[] {
    return this.#engines;
  }

  /** Adds an engine, last in the order of preference. It is not initialised until it is used. */
  add(engine: Engine): EngineHandle {
    if (this.#engines.some(({ id }) => id.toLowerCase() === engine.id.toLowerCase())) {
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `there is already an engine with the id ${engine.id}`);
    }
    for (const info of engine.algorithms ?? []) this.catalogue.define(info);
    const handle = new EngineHandle(engine, this.catalogue, () => this.#chosen.clear());
    this.#engines = this.container.registerInstance(ENGINE, handle).resolveAll<EngineHandle>(ENGINE);
    return handle;
  }

  engine(id: string): EngineHandle {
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
  setDefault(id: string, { scope = 'all', fallback = true }: DefaultOptions = {}): void {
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
   * @example
   * registry.digest('sha256').hash(bytes);
   * registry.digest('SHA2-256', { engine: 'wasm' }).create().update(a).update(b).final();
   */
  digest(name: string, choice?: EngineChoice): Digest {
    return this.#remember('digest', name, choice, () => {
      const info = this.catalogue.get('digest', name);
      return new Digest(
        info,
        this.select(info, (engine) => engine.digests?.[info.name], choice),
      );
    });
  }

  /** Secure random bytes. */
  randomBytes(length: number, choice?: EngineChoice): Uint8Array {
    if (!Number.isSafeInteger(length) || length < 0) {
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `cannot make ${length} random bytes`);
    }
    const fill = this.#remember('random', '', choice, () =>
      this.select(random, (engine) => engine.random?.bind(engine), choice),
    );
    const bytes = new Uint8Array(length);
    fill.implementation(bytes);
    return bytes;
  }

  /** Asks each eligible engine in turn, and returns the first thing that `pick` finds. For building new constructions. */
  select<T>(info: AlgorithmInfo, pick: (engine: Engine) => T | undefined, choice?: EngineChoice): Selected<T> {
    const candidates = this.#candidates(info, choice);
    for (const candidate of candidates) {
      const implementation = candidate.available ? pick(candidate.init()) : undefined;
      if (implementation !== undefined) return this.#selected(info, candidate, implementation);
    }
    throw notImplemented(info.name, candidates);
  }

  /** {@link select} where `pick` may wait. `what` names the operation if no engine has it. */
  async selectAsync<T>(
    info: AlgorithmInfo,
    pick: (engine: Engine) => Awaitable<T | undefined>,
    choice?: EngineChoice,
    what = info.name,
  ): Promise<Selected<T>> {
    const candidates = this.#candidates(info, choice);
    for (const candidate of candidates) {
      const implementation = candidate.available ? await pick(candidate.init()) : undefined;
      if (implementation !== undefined) return this.#selected(info, candidate, implementation);
    }
    throw notImplemented(what, candidates);
  }

  #candidates(info: AlgorithmInfo, choice: EngineChoice | undefined): EngineHandle[] {
    if (choice?.engine === undefined) return this.#defaults.order(info, this.#engines);
    const named = this.engine(choice.engine);
    named.init();
    return [named];
  }

  #selected<T>(info: AlgorithmInfo, engine: EngineHandle, implementation: T): Selected<T> {
    this.#trace?.(info.name, engine.id);
    return { engine: engine.id, implementation };
  }

  #remember<T>(kind: string, name: string, choice: EngineChoice | undefined, choose: () => T): T {
    const table = choice?.engine === undefined ? kind : `${kind} ${choice.engine}`;
    const known = this.#chosen.get(table)?.get(name) as T | undefined;
    if (known !== undefined) return known;
    const chosen = choose();
    this.#chosen.set(table, (this.#chosen.get(table) ?? new Map<string, unknown>()).set(name, chosen));
    return chosen;
  }
}

/**
 * Makes a registry from engines in order of preference.
 *
 * @example
 * const registry = createRegistry([nativeEngine(), wasmEngine(), jsEngine()]);
 */
export function createRegistry(engines: readonly Engine[], options: RegistryOptions = {}): Registry {
  return new Registry(engines, options);
}
