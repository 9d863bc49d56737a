import type { CaState } from '@cipherbay/pki/ca';

/** What each document starts with. The number is the version of the format, which docs/acme.md describes. */
const PREFIX = 'acme1';

/** One kind of the server's state, as JSON by id. Ids come from URLs, so one that we cannot have made finds nothing. */
export class Documents<T> {
  readonly #state: CaState;
  readonly #kind: string;
  readonly #expiryOf: (document: T) => number | undefined;

  constructor(state: CaState, kind: string, expiryOf: (document: T) => number | undefined) {
    this.#state = state;
    this.#kind = kind;
    this.#expiryOf = expiryOf;
  }

  #key(id: string): string {
    return `${PREFIX}/${this.#kind}/${id}`;
  }

  async get(id: string): Promise<T | undefined> {
    const text = /^[\w-]{1,64}$/.test(id) ? await this.#state.get(this.#key(id)) : undefined;
    return text === undefined ? undefined : (JSON.parse(text) as T);
  }

  #swap(id: string, before: string | undefined, after: T | undefined): Promise<boolean> {
    const expiry = after === undefined ? undefined : this.#expiryOf(after);
    const expires = expiry === undefined ? undefined : new Date(expiry);
    return this.#state.swap(this.#key(id), before, after === undefined ? undefined : JSON.stringify(after), {
      expires,
    });
  }

  /** Says whether the id was free. */
  add(id: string, document: T): Promise<boolean> {
    return this.#swap(id, undefined, document);
  }

  /** `change` is called again if another server came first, and changes nothing if it throws. */
  async update<After extends T | undefined>(
    id: string,
    change: (document: T | undefined) => After | Promise<After>,
  ): Promise<After> {
    for (;;) {
      const before = await this.#state.get(this.#key(id));
      const after = await change(before === undefined ? undefined : (JSON.parse(before) as T));
      if (JSON.stringify(after) === before || (await this.#swap(id, before, after))) return after;
    }
  }
}
