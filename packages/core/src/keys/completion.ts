import type { Registry } from '../registry/registry.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import type { PrivateKeyData, PrivateKeyInput } from './data.ts';
import { algorithmOf } from './key-types.ts';
import { asKeyError, selectImplementation } from './operations/backend.ts';
import { validateSecret } from './validation.ts';

/** Has an engine compute all that follows from a key's secret. */
export async function completeKey(
  registry: Registry,
  input: PrivateKeyInput,
  choice: EngineChoice,
): Promise<PrivateKeyData> {
  const algorithm = algorithmOf(input);
  const what = `computing the public half of this ${algorithm} key`;
  validateSecret(input);
  try {
    return (await selectImplementation(registry, algorithm, what, (keys) => keys.complete?.(input), choice))
      .implementation;
  } catch (error) {
    throw asKeyError(what, error);
  }
}
