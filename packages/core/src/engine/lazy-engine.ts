import { checkArgument } from '../arguments.ts';
import { CipherbayError, messageOf } from '../errors.ts';
import type { Engine } from './engine.ts';
import type { Awaitable, KeyImplementation } from './public-key.ts';
import { keysStandIn, keyStoreStandIn } from './stand-ins.ts';

/** What a registry must know of an engine before its code is loaded. */
export interface EngineOutline<Name extends string = string> extends Partial<
  Pick<Engine, 'id' | 'name' | 'onRequestOnly' | 'algorithms'>
> {
  /** Its key algorithms. The first key of one of them loads the code. */
  readonly keys?: readonly Name[];
  /** The scheme of its key store. The first such URI loads the code. */
  readonly scheme?: string;
  /** The loader returns no promise, so any first use can load the code, even that of a digest or a cipher. */
  readonly synchronous?: boolean;
}

/** What the loader of {@link lazyEngine} gives. `keys` may be a function, which makes each algorithm's when it is needed. */
export interface LoadedEngine<Name extends string = string> extends Partial<Omit<Engine, 'keys'>> {
  readonly keys?: Engine['keys'] | ((name: Name) => Awaitable<KeyImplementation>);
}

/** The members that are absent until the code is loaded. As a record, so that a new one cannot be forgotten. */
const FORWARDED: Record<Exclude<keyof Engine, keyof EngineOutline | 'keyStore' | 'load' | 'init' | 'finish'>, true> = {
  answers: true,
  costlyCalls: true,
  shortCalls: true,
  yieldsKeys: true,
  quickKeys: true,
  commands: true,
  digests: true,
  blockCiphers: true,
  ciphers: true,
  aeads: true,
  macs: true,
  kdfs: true,
  scrypt: true,
  desCrypt: true,
  random: true,
};

/** Loads the code once, and keeps its life cycle in step with that of its stand-in. */
class Loader<Name extends string> {
  loaded: LoadedEngine<Name> | undefined;
  readonly #load: () => Awaitable<LoadedEngine<Name>>;
  #loading: Promise<LoadedEngine<Name>> | undefined;
  #isWanted = false;
  #isStarted = false;

  constructor(load: () => Awaitable<LoadedEngine<Name>>) {
    this.#load = load;
  }

  now(): LoadedEngine<Name> {
    const result = this.loaded ?? this.#load();
    if (!('then' in result)) return (this.loaded = result);
    void result.then(undefined, () => undefined);
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the loader of a synchronous engine must not return a promise');
  }

  /** A failure is not remembered, since a chunk that could not be fetched may come the next time. */
  async later(): Promise<LoadedEngine<Name>> {
    try {
      this.loaded ??= await (this.#loading ??= Promise.resolve(this.#load()));
    } finally {
      this.#loading = undefined;
    }
    try {
      if (this.#isWanted) this.start();
    } catch (cause) {
      const message = `engine ${this.loaded.id} cannot start: ${messageOf(cause)}`;
      throw new CipherbayError('ERR_ENGINE_INIT', message, { cause });
    }
    return this.loaded;
  }

  /** The code, unless it should have started and could not. */
  get usable(): LoadedEngine<Name> | undefined {
    return this.#isWanted && !this.#isStarted ? undefined : this.loaded;
  }

  start(): void {
    if (!this.#isStarted) this.loaded?.init?.();
    this.#isWanted = true;
    this.#isStarted = this.loaded !== undefined;
  }

  stop(): void {
    const wasStarted = this.#isStarted;
    this.#isWanted = this.#isStarted = false;
    if (wasStarted) this.loaded?.finish?.();
  }
}

/**
 * Stands in for an engine, or without an `id` for a part of one, whose code is loaded when the outline says so or when
 * `load` is called. Until then it offers only what is in the outline.
 *
 * @example
 * const card = lazyEngine({ id: 'card', scheme: 'card' }, async () => (await import('./card.js')).cardEngine());
 * const curves = lazyEngine({ keys: ['p-256', 'p-384'] }, async () => ({ keys: (await import('./ec.js')).keysFor }));
 */
export function lazyEngine<const Name extends string>(
  outline: EngineOutline<Name> & Pick<Engine, 'id'>,
  load: () => Awaitable<LoadedEngine<Name>>,
): Engine;
export function lazyEngine<const Name extends string>(
  outline: EngineOutline<Name>,
  load: () => Awaitable<LoadedEngine<Name>>,
): Pick<Engine, 'keys' | 'keyStore' | 'algorithms'>;
export function lazyEngine<Name extends string>(
  outline: EngineOutline<Name>,
  load: () => Awaitable<LoadedEngine<Name>>,
): Partial<Engine> {
  checkArgument(outline, 'outline', 'object');
  checkArgument(load, 'load', 'function');
  const { id, name, onRequestOnly, algorithms, keys, scheme, synchronous } = outline;
  const loader = new Loader(load);
  async function keysOf(algorithm: Name): Promise<KeyImplementation | undefined> {
    const table = (await loader.later()).keys;
    return typeof table === 'function' ? table(algorithm) : table?.[algorithm];
  }
  const keyTable = keys && Object.fromEntries(keys.map((each) => [each, keysStandIn(() => keysOf(each))]));
  const keyStore = scheme === undefined ? scheme : keyStoreStandIn(scheme, async () => (await loader.later()).keyStore);
  if (id === undefined) return { algorithms, keys: keyTable, keyStore };
  const standIn: Partial<Engine> = {
    id,
    onRequestOnly,
    algorithms,
    keyStore,
    get name() {
      return name ?? (synchronous ? loader.now() : loader.loaded)?.name ?? id;
    },
    get keys() {
      const table = keyTable ?? loader.usable?.keys;
      return typeof table === 'function' ? undefined : table;
    },
    async load() {
      await (await loader.later()).load?.();
    },
    init() {
      if (synchronous) loader.now();
      loader.start();
    },
    finish: () => loader.stop(),
  };
  for (const member of Object.keys(FORWARDED) as (keyof typeof FORWARDED)[]) {
    function get(): unknown {
      const value = loader.usable?.[member];
      return typeof value === 'function' ? value.bind(loader.loaded) : value;
    }
    Object.defineProperty(standIn, member, { get, enumerable: true });
  }
  return standIn;
}
