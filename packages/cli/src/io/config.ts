import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '@cipherbay/core/config';
import { readConfigFile } from '@cipherbay/core/node';
import { configOf, FlawedConfig, flawedConfigOf, loadConfigFile } from '@cipherbay/core/node/internal';
import { type Io, isStandardInput } from './io.ts';

/** A config from a file or from standard input. */
export function loadConfig(io: Io, path: string): Config {
  return isStandardInput(path)
    ? configOf({ name: io.nameOf(path), contents: io.read(path) }, io.env)
    : readConfigFile(io.uris.fileName(path, 'read'), { env: io.env });
}

/** What OpenSSL calls OPENSSLDIR: the folder of the stock config, beside the bundle's. */
export const configFolder = (): string => join(__dirname, '..', 'ssl');

export const stockConfigPath = (): string => join(configFolder(), 'openssl.cnf');

/** A config that the environment gives to every command was seldom written for this one, so its faults can wait. */
function ambientConfig(io: Io, path: string): Config {
  try {
    return flawedConfigOf(
      isStandardInput(path) ? { name: io.nameOf(path), contents: io.read(path) } : loadConfigFile(path),
      io.env,
    );
  } catch (error) {
    if (path === io.env.CIPHERBAY_CONF) throw error;
    const unread = new FlawedConfig(path, new Map());
    unread.note({ section: 'default', error });
    return unread;
  }
}

const configs = new WeakMap<Io, Config>();

/** The config file that `-config` or the environment names. It is read only once, since it may be a pipe. */
export function configInUse(io: Io, named: string | undefined): Config | undefined {
  const { CIPHERBAY_CONF, OPENSSL_CONF } = io.env;
  // OpenSSL passes over an OPENSSL_CONF that does not exist, and scripts rely on that.
  const path = named ?? CIPHERBAY_CONF ?? (OPENSSL_CONF && existsSync(OPENSSL_CONF) ? OPENSSL_CONF : undefined);
  if (path && !configs.has(io)) configs.set(io, named === undefined ? ambientConfig(io, path) : loadConfig(io, path));
  return configs.get(io);
}

/** For a command that takes its settings from a config: the one in use, which must be sound, or else the stock one. */
export function neededConfig(io: Io, named: string | undefined): Config {
  const config = io.findConfig(named);
  if (config instanceof FlawedConfig && config.faults[0]) throw config.faults[0].error;
  if (config) return config;
  const isTurnedOff = io.defaults.emptyMeansNoConfig && (named ?? io.env.CIPHERBAY_CONF ?? io.env.OPENSSL_CONF) === '';
  return isTurnedOff ? configOf({ name: 'the empty config', contents: '' }, io.env) : loadConfig(io, stockConfigPath());
}
