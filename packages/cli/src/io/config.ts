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
