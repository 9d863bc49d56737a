import type { Catalogue } from '../algorithms/catalogue.ts';
import type { AlgorithmInfo } from '../algorithms/info.ts';
import { checkArgument } from '../arguments.ts';
import type { ControlCommand, Engine } from '../engine/engine.ts';
import type { Offers } from '../engine/offers.ts';
import { CipherbayError, messageOf } from '../errors.ts';
import { suggest } from '../suggest.ts';

/** How many registries have each engine initialised. One engine object may serve several. */
const users = new WeakMap<Engine, number>();

/** One registry's hold on an engine: its life cycle and control commands. */
export class EngineHandle {
  readonly id: string;
  readonly onRequestOnly: boolean;
  /** The scheme of the URIs that the engine loads keys from. */
  readonly uriScheme: string | undefined;
  readonly #engine: Engine;
  readonly #catalogue: Catalogue;
  readonly #offers: Offers;
  readonly #onChange: () => void;
  #held = false;
  #failure: CipherbayError | undefined;

  constructor(engine: Engine, catalogue: Catalogue, offers: Offers, onChange: () => void) {
    this.id = engine.id;
    this.onRequestOnly = engine.onRequestOnly ?? false;
    this.uriScheme = engine.keyStore?.scheme;
    this.#engine = engine;
    this.#catalogue = catalogue;
    this.#offers = offers;
    this.#onChange = onChange;
  }

  get name(): string {
    return this.#engine.name;
  }

  get commands(): readonly ControlCommand[] {
    return this.#engine.commands ?? [];
  }

  /** Waits for the code of an engine that defers it. */
  async load(): Promise<void> {
    await this.#engine.load?.();
    this.#onChange();
  }

  /** Initialises the engine unless that is done, and returns it. Throws `ERR_ENGINE_INIT` if it cannot work here. */
  init(): Engine {
    if (this.#held) return this.#engine;
    const count = users.get(this.#engine) ?? 0;
    try {
      if (count === 0) this.#engine.init?.();
    } catch (cause) {
      this.#failure = new CipherbayError('ERR_ENGINE_INIT', `engine ${this.id} cannot start: ${messageOf(cause)}`, {
        cause,
      });
      throw this.#failure;
    }
    users.set(this.#engine, count + 1);
    this.#held = true;
    if (this.#failure) this.#onChange();
    this.#failure = undefined;
    return this.#engine;
  }

  /** Whether the engine initialises. A failure is remembered until `init` or a control command is called. */
  get available(): boolean {
    try {
      if (!this.#failure) this.init();
    } catch {
      // init has recorded the failure.
    }
    return this.#held;
  }

  /** Lets go of the engine, which finishes once no registry holds it. The next use initialises it again. */
  finish(): void {
    if (!this.#held) return;
    const count = users.get(this.#engine)! - 1;
    users.set(this.#engine, count);
    this.#held = false;
    this.#onChange();
    if (count === 0) this.#engine.finish?.();
  }

  /** All that the engine can serve, core's constructions included. */
  algorithms(): AlgorithmInfo[] {
    const engine = this.init();
    return this.#catalogue.list().filter((info) => this.#offers(engine, info));
  }

  /** Runs a control command, named in any letter case. A number may be given as text. */
  control(name: string, value?: string | number): void {
    checkArgument(name, 'name', 'string');
    checkArgument(value, 'value', 'string', 'number', 'undefined');
    const refuse = (why: string): CipherbayError =>
      new CipherbayError('ERR_ENGINE_CONTROL', `control command ${name} of engine ${this.id} ${why}`);
    const command = this.commands.find((known) => known.name.toLowerCase() === name.toLowerCase());
    if (!command)
      throw refuse(
        `does not exist${suggest(
          name,
          this.commands.map((known) => known.name),
        )}`,
      );
    if ((command.input === 'none') !== (value === undefined)) {
      throw refuse(command.input === 'none' ? 'takes no input' : `needs a ${command.input}`);
    }
    if (command.input === 'number' && !/^-?\d+$/.test(String(value))) throw refuse('needs a whole number');
    if (command.when === 'before-init' && users.get(this.#engine))
      throw refuse('must run before the engine is first used');
    if (command.when === 'after-init') this.init();

    if (command.input === 'none') command.run();
    else if (command.input === 'number') command.run(Number(value));
    else command.run(String(value));
    this.#failure = undefined;
    this.#onChange();
  }
}
