import { CipherbayError, type Registry } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/internal';
import { loadEngine } from '@cipherbay/core/node';
import type { FlagValues, Services } from '../framework/command.ts';
import type { commonFlags } from '../framework/common-flags.ts';
import { usageError } from '../framework/command.ts';
import { checkProvider, providerName, queriedEngine } from './providers.ts';

/** The id of the engine that an id, a package name or a path stands for, which is loaded if need be. */
export async function engineNamed(registry: Registry, specifier: string): Promise<string> {
  const present = (id: string): string | undefined =>
    registry.engines.find((engine) => engine.id === id.toLowerCase() || engine.id === id)?.id;
  // Scripts for OpenSSL name the shared library of an engine, such as pkcs11, that is built in here.
  const builtIn = present(/(?:^|[/\\])(?:lib|engine_)?(\w+)\.(?:so|dll|dylib)$/.exec(specifier)?.[1] ?? specifier);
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

/** OpenSSL's engine for reading keys and certificates from files, which here needs none. */
const FILE_LOADER = 'loader_attic';

export interface EngineRequest {
  /** From `-config`. */
  readonly config?: string;
  /** The command's arguments. They are absent if it only describes the program, which no config may prevent. */
  readonly args?: readonly string[];
}

async function applyConfigFile(services: Services, { config: named, args }: EngineRequest): Promise<void> {
  try {
    const config = services.io.findConfig(named);
    if (config) await (await import('./apply-config.ts')).applyConfig(services, config, args ?? []);
  } catch (error) {
    if (args) throw error;
    services.io.warn(`warning: ${messageOf(error)}`);
  }
}

/** Applies the config file and the flags that choose engines. Returns the ids that the flags named. */
export async function setUpEngines(
  services: Services,
  flags: FlagValues<typeof commonFlags>,
  request: EngineRequest,
): Promise<string[]> {
  const { registry, io } = services;
  for (const provider of flags.provider) checkProvider(provider);
  if (io.env.PKCS11_PROVIDER_MODULE && flags.provider.some((name) => providerName(name) === 'pkcs11'))
    registry.engine(await engineNamed(registry, 'pkcs11')).control('MODULE_PATH', io.env.PKCS11_PROVIDER_MODULE);
  await applyConfigFile(services, request);
  const ids = [];
  for (const specifier of flags.engine.filter((name) => name !== FILE_LOADER))
    ids.push(await engineNamed(registry, specifier));
  const queried = queriedEngine(registry, flags.propquery ?? '');
  const isRequired = queried?.isOptional === false;
  if (queried && ids.length === 0) ids.push(await engineNamed(registry, queried.id));
  if (isRequired && ids[0] !== queried.id) throw usageError('-engine and -propquery name different engines');
  if (ids[0] !== undefined) registry.setDefault(ids[0], { fallback: !flags.no_fallback && !isRequired });
  else if (flags.no_fallback) throw usageError('-no_fallback needs -engine');
  if (flags.rand.length > 0) (await import('./seed-files.ts')).mixInSeedFiles(registry, flags.rand);
  return ids;
}
