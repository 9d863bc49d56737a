class WithSignal {
  readonly #make: () => AbortSignal;

  constructor(make: () => AbortSignal) {
    this.#make = make;
  }

  get signal(): AbortSignal {
    return this.#make();
  }
}

/** Adds a `signal` that is made only if it is read. */
export function withSignal<T extends object>(fields: T, make: () => AbortSignal): T & { readonly signal: AbortSignal } {
  return Object.assign(new WithSignal(make), fields);
}
