import { existsSync } from 'node:fs';
import type { Config } from '@cipherbay/core/config';
import { readConfigFile } from '@cipherbay/core/node';
import { configOf } from '@cipherbay/core/node/internal';
import { type Io, isStandardInput } from './io.ts';

/** A config from a file or from standard input. */
export function loadConfig(io: Io, path: string): Config {
  return isStandardInput(path)
    ? configOf({ name: io.nameOf(path), contents: io.read(path) }, io.env)
    : readConfigFile(path, { env: io.env });
}

const configs = new WeakMap<Io, Config>();

/** The config file that `-config` or the environment names. It is read only once, since it may be a pipe. */
export function configInUse(io: Io, named: string | undefined): Config | undefined {
  const { CIPHERBAY_CONF, OPENSSL_CONF } = io.env;
  // OpenSSL passes over an OPENSSL_CONF that does not exist, and scripts rely on that.
  const path = named ?? CIPHERBAY_CONF ?? (OPENSSL_CONF && existsSync(OPENSSL_CONF) ? OPENSSL_CONF : undefined);
  if (path && !configs.has(io)) configs.set(io, loadConfig(io, path));
  return configs.get(io);
}
