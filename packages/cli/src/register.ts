// `node --import @cipherbay/cli/register app.js`: the program's TLS takes any URI of the command line's engines.
import { Registry } from '@cipherbay/core';
import { installTls } from '@cipherbay/ssl/node';
import { COMMAND_NAME, programContainer } from './container.ts';
import { Io } from './io/io.ts';
import { applyConfig, type ConfigCheck } from './setup/apply-config.ts';

const container = programContainer().createChildContainer().register(COMMAND_NAME, { useValue: 'register' });
const [registry, io] = [container.resolve(Registry), container.resolve(Io)];

let configured: Promise<ConfigCheck | undefined> | undefined;

/** The config is read when a key first needs it, so a fault in it stops no program that has no such key. */
async function configure(uri: string): Promise<ConfigCheck | undefined> {
  const config = io.findConfig(undefined);
  return config && applyConfig({ registry, io }, config, [uri]);
}

installTls(registry, { prepare: async (uri) => (await (configured ??= configure(uri)))?.([uri]) });
