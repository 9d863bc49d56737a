// Which engine computes for parameter generation and key checks.

import type { KeyImplementation, ModularArithmetic } from '../../engine/public-key.ts';
import type { Registry } from '../../registry/registry.ts';
import type { EngineChoice } from '../../registry/preferences.ts';
import { handlesSize } from '../math/engine-modulus.ts';
import { selectImplementation } from './backend.ts';

/** The arithmetic of the first engine that takes numbers of all these sizes. */
export async function selectArithmetic(
  registry: Registry,
  algorithm: string,
  sizes: readonly number[],
  choice: EngineChoice,
): Promise<ModularArithmetic> {
  const pick = async (implementation: KeyImplementation): Promise<ModularArithmetic | undefined> => {
    const arithmetic = await implementation.arithmetic?.();
    return arithmetic && sizes.every((bits) => handlesSize(arithmetic, bits)) ? arithmetic : undefined;
  };
  const what = `${sizes[0]}-bit arithmetic for ${algorithm}`;
  return (await selectImplementation(registry, { type: algorithm }, what, pick, choice)).implementation;
}
