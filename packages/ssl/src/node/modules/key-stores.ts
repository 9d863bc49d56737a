import type { Registry } from '@cipherbay/core';
import { encodeUtf8, toHex } from '@cipherbay/core/bytes';
import type { PrivateKey } from '@cipherbay/core/keys';
import type { Certificate } from '@cipherbay/pki';
import { isWrongPin } from '../options/identities.ts';

const MAX_REMEMBERED = 256;

function remember<T>(map: Map<string, T>, name: string, value: T): T {
  if (map.set(name, value).size > MAX_REMEMBERED) map.delete(map.keys().next().value!);
  return value;
}

/** Opens URIs for contexts, of which a pool makes one for each connection. */
export class KeyStores {
  /** Awaited before a URI is opened. */
  prepare: ((uri: string) => Promise<unknown>) | undefined;
  readonly #registry: Registry;
  readonly #keys = new Map<string, Promise<PrivateKey>>();
  /** The last try of each URI and PIN, while it is under way or if the PIN was wrong. */
  readonly #tries = new Map<string, Promise<unknown>>();

  constructor(registry: Registry) {
    this.#registry = registry;
  }

  /** A PIN that was wrong is not tried again, or the token would soon lock. So each try waits for the one before. */
  open<T>(uri: string, pin: string | undefined, load: () => Promise<T>): Promise<T> {
    const name = this.#nameOf([uri, pin]);
    const earlier = this.#tries.get(name);
    const attempt = (async () => {
      // Any failure is shared, so that those who wait for a service that is down do not each wait in turn.
      await earlier;
      await this.prepare?.(uri);
      return load();
    })();
    const forget = (): unknown => this.#tries.get(name) === attempt && this.#tries.delete(name);
    attempt.then(forget, (error: unknown) => isWrongPin(error) || forget());
    return remember(this.#tries, name, attempt) as Promise<T>;
  }

  /** A key is opened once for its certificates. A new certificate may mean a new key under the same URI. */
  key(
    uri: string,
    pin: string | undefined,
    leaves: readonly Certificate[],
    load: () => Promise<PrivateKey>,
  ): Promise<PrivateKey> {
    const name = this.#nameOf([uri, pin, leaves.map(({ der }) => toHex(der))]);
    const known = this.#keys.get(name);
    if (known) return known;
    const key = this.open(uri, pin, load);
    key.catch(() => this.#keys.delete(name));
    return remember(this.#keys, name, key);
  }

  #nameOf(parts: unknown[]): string {
    return toHex(this.#registry.digest('sha256').hash(encodeUtf8(JSON.stringify(parts))));
  }
}
