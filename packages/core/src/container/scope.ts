import type { DependencyContainer } from 'tsyringe';

/**
 * What one container has opened. tsyringe disposes of the classes that it constructs, but not of what a factory makes,
 * so factories leave their results here.
 */
export class Scope {
  readonly #opened = new Map<object, { value: unknown; close(): void | Promise<void> }>();

  has(owner: object): boolean {
    return this.#opened.has(owner);
  }

  /** What `open` gave this owner, on the first call. */
  keep<T>(owner: object, open: () => T, close: (value: T) => void | Promise<void>): T {
    if (!this.has(owner)) {
      const value = open();
      this.#opened.set(owner, { value, close: () => close(value) });
    }
    return this.#opened.get(owner)!.value as T;
  }

  forget(owner: object): void {
    this.#opened.delete(owner);
  }

  /** The newest goes first, since a key needs its engine. One failure does not leave the rest open. */
  async dispose(): Promise<void> {
    const opened = [...this.#opened.values()].reverse();
    const failures: unknown[] = [];
    this.#opened.clear();
    for (const each of opened) {
      try {
        await each.close();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}

export const scopeOf = (container: DependencyContainer): Scope => container.resolve(Scope);
