import type { GenerationContext } from '../engine/public-key.ts';
import { throwIfAborted } from '../errors.ts';
import type { Registry } from '../registry/registry.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import type { KeySpec } from './data.ts';
import type { PrivateKey } from './handles.ts';
import { abortable } from '../abortable.ts';
import { algorithmOf } from './public-values.ts';
import { asKeyError, selectImplementation } from './operations/backend.ts';
import { softwareKey } from './software-key.ts';

export interface GenerationOptions extends GenerationContext, EngineChoice {}

/** The specification has been validated. */
export async function generateSoftwareKey(
  registry: Registry,
  spec: KeySpec,
  options: GenerationOptions,
): Promise<PrivateKey> {
  const algorithm = algorithmOf(spec);
  const what = `generation of this ${algorithm} key`;
  throwIfAborted(options.signal);
  try {
    const search = selectImplementation(
      registry,
      spec,
      what,
      (keys) => keys.generate?.(spec, options),
      options,
      'generate',
    );
    const { implementation: data } = await abortable(search, options.signal);
    // The engine's own object is kept, since it may know its keys by it.
    for (const name of ['encoding', 'description']) if (name in spec) Reflect.set(data, name, Reflect.get(spec, name));
    return softwareKey(registry, data, 'generated');
  } catch (error) {
    throw asKeyError(what, error);
  }
}
