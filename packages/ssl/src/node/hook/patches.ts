/** Changes to objects of Node's, which can be undone. */
export class Patches {
  readonly #undo: (() => void)[] = [];
  #active = true;

  /**
   * Puts a function in front of a method. `handle` is given the original, bound to the same receiver. Whoever has kept
   * the new function finds it passing every call on, once the patches are undone.
   */
  wrap<Args extends unknown[], Self = unknown>(
    target: object,
    name: string | symbol,
    handle: (this: Self, original: (...args: Args) => unknown, ...args: Args) => unknown,
  ): void {
    const before = Object.getOwnPropertyDescriptor(target, name);
    const original = Reflect.get(target, name) as (...args: Args) => unknown;
    const isActive = (): boolean => this.#active;
    function patched(this: Self, ...args: Args): unknown {
      return isActive() ? handle.call(this, original.bind(this), ...args) : original.apply(this, args);
    }
    // Such as the symbol by which `util.promisify` knows `http2.connect`.
    for (const key of Object.getOwnPropertySymbols(original)) Reflect.set(patched, key, Reflect.get(original, key));
    this.set(target, name, Object.defineProperty(patched, 'name', { value: original.name }), before);
  }

  set(
    target: object,
    name: string | symbol,
    value: unknown,
    before = Object.getOwnPropertyDescriptor(target, name),
  ): void {
    Object.defineProperty(target, name, {
      value,
      writable: true,
      configurable: true,
      enumerable: before?.enumerable ?? false,
    });
    this.#undo.push(() => {
      // What somebody has put in front of ours since stays.
      if (Reflect.get(target, name) !== value) return;
      if (before) Object.defineProperty(target, name, before);
      else Reflect.deleteProperty(target, name);
    });
  }

  /** Runs some code of Node's as if nothing were patched. */
  without<T>(act: () => T): T {
    const wasActive = this.#active;
    this.#active = false;
    try {
      return act();
    } finally {
      this.#active = wasActive;
    }
  }

  undo(): void {
    this.#active = false;
    for (const step of this.#undo.splice(0).reverse()) step();
  }
}
