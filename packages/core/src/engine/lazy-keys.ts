import type { Awaitable, KeyImplementation } from './public-key.ts';

/** An implementation whose code is loaded when a key first needs it. */
function lazyKeys(load: () => Promise<KeyImplementation>): KeyImplementation {
  let loaded: KeyImplementation | undefined;
  const use = <T>(call: (keys: KeyImplementation) => Awaitable<T>): Awaitable<T> =>
    loaded ? call(loaded) : load().then((keys) => call((loaded ??= keys)));
  return {
    importPublic: (data) => use((keys) => keys.importPublic?.(data)),
    importPrivate: (data) => use((keys) => keys.importPrivate?.(data)),
    complete: (input) => use((keys) => keys.complete?.(input)),
    generate: (spec, context) => use((keys) => keys.generate?.(spec, context)),
    arithmetic: () => use((keys) => keys.arithmetic?.()),
  };
}

/**
 * Rows of an engine's `keys` table for algorithms that share their code, which is loaded when a key first needs it.
 *
 * @example
 * const keys = Object.fromEntries(lazyFamily(['p-256', 'p-384'], async (name) => (await import('./ec.js')).keys(name)));
 */
export function lazyFamily<Name extends string>(
  names: readonly Name[],
  load: (name: Name) => Promise<KeyImplementation>,
): [Name, KeyImplementation][] {
  return names.map((name) => [name, lazyKeys(() => load(name))]);
}
