import type { KeyOperation } from '../engine/engine.ts';
import type { EngineHandle } from './engine-handle.ts';

/** How often an operation is asked for before another engine is loaded for it. A brief run never pays for that. */
const BUSY = 200;

/** The order of engines for one operation of one key algorithm, in which a quicker one moves up once it is busy. */
export class BusyKeys {
  #order: readonly EngineHandle[];
  #untilBusy = BUSY;
  readonly #algorithm: string;
  readonly #operation: KeyOperation;
  readonly #onMove: (engine: EngineHandle) => void;

  constructor(
    order: readonly EngineHandle[],
    algorithm: string,
    operation: KeyOperation,
    onMove: (engine: EngineHandle) => void,
  ) {
    this.#order = order;
    this.#algorithm = algorithm;
    this.#operation = operation;
    this.#onMove = onMove;
  }

  /** Counts a request. */
  take(): readonly EngineHandle[] {
    const order = this.#order;
    const quicker = this.#untilBusy > 0 && --this.#untilBusy === 0 && this.#findQuicker();
    if (quicker) {
      this.#order = [quicker, ...order.filter((handle) => handle !== quicker)];
      this.#onMove(quicker);
    }
    return order;
  }

  /** It overtakes only engines that allow it. */
  #findQuicker(): EngineHandle | undefined {
    let overtakes = false;
    for (const handle of this.#order) {
      const engine = handle.available ? handle.init() : undefined;
      if (!engine?.keys?.[this.#algorithm]) continue;
      if (overtakes && engine.quickKeys?.[this.#algorithm]?.includes(this.#operation)) return handle;
      if (!engine.yieldsKeys) break;
      overtakes = true;
    }
    return undefined;
  }
}
