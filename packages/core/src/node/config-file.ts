import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { checkOptions } from '../arguments.ts';
import type { Config, Environment } from '../config/config.ts';
import { FlawedConfig } from '../config/flawed-config.ts';
import { type ConfigFile, parseConfig, parseInto } from '../config/parse.ts';
import { attempt } from './io-error.ts';
import { readFileBytes } from './read-file.ts';

const MAX_LENGTH = 1 << 24;

export const loadConfigFile = (name: string): ConfigFile => ({
  name,
  contents: readFileBytes(name, { maxSize: MAX_LENGTH }),
});

function include(path: string): ConfigFile[] {
  return attempt(`include ${path}`, () => {
    if (!statSync(path).isDirectory()) return [loadConfigFile(path)];
    const files = readdirSync(path).filter((name) => /.\.(?:cnf|conf)$/i.test(name));
    return files
      .sort()
      .map((name) => join(path, name))
      .filter((file) => statSync(file).isFile())
      .map(loadConfigFile);
  });
}

/** Parses a config that is already read, and reads what it includes. */
export function configOf({ name, contents }: ConfigFile, env: Environment): Config {
  return parseConfig(contents, { source: name, env, include });
}

/** Reads as much of a config as can be read. */
export function flawedConfigOf({ name, contents }: ConfigFile, env: Environment): FlawedConfig {
  return parseInto(FlawedConfig, contents, { source: name, env, include });
}

/** Reads a config file and the files and folders that it includes. */
export function readConfigFile(path: string, options: { env?: Environment } = {}): Config {
  checkOptions(options, { env: 'object' });
  const { env = process.env } = options;
  return configOf(loadConfigFile(path), env);
}
