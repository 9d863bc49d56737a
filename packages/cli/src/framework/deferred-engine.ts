import type { Engine } from '@cipherbay/core';
import { type FullKeyStore, lazyKeyStore } from '@cipherbay/core/internal';

/** Stands in for an engine that few commands use, whose code is read only once it is named or given a URI. */
export function deferredEngine({ id, scheme }: { id: string; scheme?: string }, make: () => Promise<Engine>): Engine {
  let loading: Promise<Engine> | undefined;
  const real = (): Promise<Engine> =>
    (loading ??= make().then((engine) => {
      // From here on, all that the stand-in lacks is the real engine's.
      Object.setPrototypeOf(standIn, engine);
      return engine;
    }));
  const standIn: Engine = {
    id,
    get name() {
      return (Object.getPrototypeOf(standIn) as Partial<Engine>).name ?? id;
    },
    onRequestOnly: true,
    async load() {
      await real();
    },
    keyStore: scheme ? lazyKeyStore(scheme, async () => (await real()).keyStore as FullKeyStore) : undefined,
  };
  return standIn;
}

/** Stands in for an engine that is read only when it is named, or when those before it lack an algorithm. */
export function fallbackEngine(id: string, make: () => Engine): Engine {
  let engine: Engine | undefined;
  function real(): Engine {
    if (!engine) Object.setPrototypeOf(standIn, (engine = make()));
    return engine;
  }
  const standIn: Engine = {
    id,
    get name() {
      return real().name;
    },
    init: () => real().init?.(),
  };
  return standIn;
}
