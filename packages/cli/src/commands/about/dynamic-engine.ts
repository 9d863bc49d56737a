// `engine dynamic`, which in OpenSSL loads a shared library. Here it finds the built-in engine or loads a module.

import type { Registry } from '@cipherbay/core';
import { usageError } from '../../framework/command.ts';
import { engineNamed } from '../../setup/set-up-engines.ts';

const SETTINGS = ['SO_PATH', 'ID', 'LIST_ADD', 'NO_VCHECK', 'DIR_LOAD', 'DIR_ADD'];

/** Obeys the control commands up to `LOAD`. Returns the engine's id, and how many of the commands that took. */
export async function loadDynamic(
  registry: Registry,
  commands: readonly string[],
): Promise<{ id: string; used: number }> {
  const used = commands.indexOf('LOAD') + 1;
  if (used === 0) throw usageError('the engine dynamic needs -pre SO_PATH:PATH or -pre ID:NAME, and then -pre LOAD');
  const settings = new Map(commands.slice(0, used - 1).map((text) => text.split(/:(.*)/s, 2) as [string, string]));
  const unknown = [...settings.keys()].find((name) => !SETTINGS.includes(name));
  if (unknown !== undefined) throw usageError(`the engine dynamic has no command ${unknown}; give it after LOAD`);
  const wanted = settings.get('ID');
  const specifier = registry.engines.some(({ id }) => id === wanted) ? wanted : (settings.get('SO_PATH') ?? wanted);
  if (specifier === undefined) throw usageError('LOAD needs SO_PATH or ID before it');
  const id = await engineNamed(registry, specifier);
  if (wanted !== undefined && id !== wanted) throw usageError(`${specifier} is the engine ${id}, not ${wanted}`);
  return { id, used };
}
