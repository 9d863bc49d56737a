// A runtime may compile one kernel and refuse the next, as workerd does once it has started. An algorithm whose kernel
// cannot be compiled is not offered, so that the registry passes on to its next engine.

import type { EngineFamily } from '@cipherbay/core/engine/base';
import { canCompile, type KernelImage } from './kernel.ts';

const TABLES = ['digests', 'blockCiphers', 'ciphers', 'aeads', 'macs', 'kdfs'] as const;

type Images = readonly KernelImage<unknown, never>[];

const kernels = new WeakMap<object, Images>();

/** Notes the kernels that an implementation runs on. */
export function runsOn<Implementation extends object>(images: Images, implementation: Implementation): Implementation {
  kernels.set(implementation, images);
  return implementation;
}

/** {@link runsOn} for all of a family. */
export function familyOn(images: Images, family: EngineFamily): EngineFamily {
  for (const name of TABLES)
    for (const implementation of Object.values<object | undefined>(family[name] ?? {})) runsOn(images, implementation!);
  return family;
}

/** Gives an engine tables that compile a kernel when one of its algorithms is looked up. */
export function withFallback<Tables extends EngineFamily>(engine: Tables): Tables {
  const tables = TABLES.filter((name) => engine[name]).map((name) => {
    const table = {};
    for (const [algorithm, implementation] of Object.entries<object | undefined>(engine[name]!)) {
      const images = kernels.get(implementation!) ?? [];
      const get = (): unknown => (canCompile(images) ? implementation : undefined);
      Object.defineProperty(table, algorithm, { get, enumerable: true });
    }
    return [name, table];
  });
  return { ...engine, ...(Object.fromEntries(tables) as EngineFamily) };
}
