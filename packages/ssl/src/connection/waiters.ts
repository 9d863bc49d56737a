/** Those who wait for one event. No promise is made unless somebody does, so none is ever left unhandled. */
export class Waiters<T> {
  #waiting: { resolve(value: T): void; reject(error: unknown): void }[] | undefined;

  wait(): Promise<T> {
    return new Promise((resolve, reject) => (this.#waiting ??= []).push({ resolve, reject }));
  }

  resolve(value: T): void {
    this.#waiting?.forEach((waiter) => waiter.resolve(value));
    this.#waiting = undefined;
  }

  reject(makeError: () => unknown): void {
    this.#waiting?.forEach((waiter) => waiter.reject(makeError()));
    this.#waiting = undefined;
  }
}
