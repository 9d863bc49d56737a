import type { Registry } from '../registry/registry.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import type { PrivateKeyData, PrivateKeyInput } from './data.ts';
import { described } from './description.ts';
import { algorithmOf } from './public-values.ts';
import { asKeyError, selectImplementation } from './operations/backend.ts';
import { validateSecret } from './secret-validation.ts';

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
    const selected = await selectImplementation(registry, input, what, (keys) => keys.complete?.(input), choice);
    return described(registry, selected.implementation);
  } catch (error) {
    throw asKeyError(what, error);
  }
}
