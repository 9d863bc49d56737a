import { CipherbayError, type Registry } from '@cipherbay/core';
import { configureEngines, loadEngine } from '@cipherbay/core/node';
import type { FlagValues, Services } from '../framework/command.ts';
import type { commonFlags } from '../framework/common-flags.ts';
import { usageError } from '../framework/command.ts';

/** The id of the engine that an id, a package name or a path stands for, which is loaded if need be. */
export async function engineNamed(registry: Registry, specifier: string): Promise<string> {
  const present = (id: string): string | undefined =>
    registry.engines.find((engine) => engine.id === id.toLowerCase() || engine.id === id)?.id;
  const builtIn = present(specifier);
  if (builtIn)
    return registry
      .engine(builtIn)
      .load()
      .then(() => builtIn);
  try {
    return registry.add(await loadEngine(specifier)).id;
  } catch (error) {
    // The registry's own error lists the engines that there are.
    if (error instanceof CipherbayError && error.code === 'ERR_UNKNOWN_ENGINE') registry.engine(specifier);
    throw error;
  }
}

async function applyConfigFile({ registry, io }: Services, named: string | undefined): Promise<void> {
  const config = io.findConfig(named);
  if (config) await configureEngines(registry, config);
}

/** Applies the config file and the flags that choose engines. Returns the ids that `-engine` named. */
export async function setUpEngines(
  services: Services,
  flags: FlagValues<typeof commonFlags>,
  config?: string,
): Promise<string[]> {
  const { registry } = services;
  await applyConfigFile(services, config);
  const ids = [];
  for (const specifier of flags.engine) ids.push(await engineNamed(registry, specifier));
  if (ids[0] !== undefined) registry.setDefault(ids[0], { fallback: !flags.no_fallback });
  else if (flags.no_fallback) throw usageError('-no_fallback needs -engine');
  if (flags.rand.length > 0) (await import('./seed-files.ts')).mixInSeedFiles(registry, flags.rand);
  return ids;
}
