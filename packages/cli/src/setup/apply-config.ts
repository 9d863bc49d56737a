// What every command takes from the config: its engines, and the settings of its pkcs11 provider.

import type { Registry } from '@cipherbay/core';
import type { Config } from '@cipherbay/core/config';
import { messageOf } from '@cipherbay/core/internal';
import { configureEngine, FlawedConfig, moduleSettings } from '@cipherbay/core/node/internal';
import type { Services } from '../framework/command.ts';
import { readPassword } from '../io/password.ts';
import { providerName } from './providers.ts';

/** The settings of the pkcs11-provider project and of libp11's provider, as our engine's control commands. */
const TOKEN_SETTINGS = {
  'pkcs11-module-path': 'MODULE_PATH',
  'pkcs11-module-init-args': 'INIT_ARGS',
  'pkcs11-module-token-pin': 'PIN',
  pkcs11_module: 'MODULE_PATH',
  init_args: 'INIT_ARGS',
  pin: 'PIN',
};

async function configureToken({ registry, io }: Services, config: Config, section: string): Promise<void> {
  const settings = config.section(section);
  const engine = registry.engine('pkcs11');
  await engine.load();
  for (const [name, command] of Object.entries(TOKEN_SETTINGS)) {
    const value = settings.get(name);
    if (value === undefined) continue;
    const isFile = command === 'PIN' && value.startsWith('file:');
    engine.control(command, isFile ? new TextDecoder().decode(readPassword(io, value)) : value);
  }
}

/** Whether the command may use this engine: it is a default, or an argument or a setting names it or a key in it. */
function isInUse(
  { engines }: Registry,
  config: Config,
  [label, section]: [string, string],
  args: readonly string[],
): boolean {
  const own = config.sections.get(section);
  const id = own?.get('engine_id') ?? label.replace(/^[^.]*\./, '');
  const scheme = engines.find((engine) => engine.id === id)?.uriScheme ?? id;
  const settings = [...config.sections.values()].flatMap((values) => [...values.values()]);
  return (
    config.get(section, 'default_algorithms') !== undefined ||
    [...(own?.keys() ?? [])].some((name) => name.endsWith('.default_algorithms')) ||
    args.some((arg) => arg.includes(id) || arg.includes(`${scheme}:`)) ||
    settings.some((value) => value.startsWith(`${scheme}:`))
  );
}

/** Throws a fault that was passed over, if it matters to these further arguments. */
export type ConfigCheck = (args: readonly string[]) => void;

/** A fault stops the command only if it would change where the command's work is done. */
export async function applyConfig(services: Services, config: Config, args: readonly string[]): Promise<ConfigCheck> {
  const { registry, io } = services;
  const unread = config instanceof FlawedConfig && config.faults.find(({ name }) => name === undefined);
  if (unread) io.warn(`warning: ${messageOf(unread.error)}`);

  const passedOver = new Map<[string, string], unknown>();
  async function attempt(entry: [string, string], work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (isInUse(registry, config, entry, args)) throw error;
      passedOver.set(entry, error);
      io.warn(`warning: engine ${entry[0]} of the config is not set up: ${messageOf(error)}`);
    }
  }
  await attempt(['pkcs11', ''], async () => {
    for (const [label, section] of moduleSettings(config, 'providers'))
      if (providerName(config.sections.get(section)?.get('identity') ?? label) === 'pkcs11')
        await configureToken(services, config, section);
  });
  for (const [label, section] of moduleSettings(config, 'engines'))
    await attempt([label, section], () => configureEngine(registry, label, config.section(section)));
  return (more) => {
    for (const [entry, error] of passedOver) if (isInUse(registry, config, entry, more)) throw error;
  };
}
