// What `version` and `info` both report.

import { cpus } from 'node:os';
import { resolve } from 'node:path';

/** Filled in from package.json when the command line is bundled. */
declare const CIPHERBAY_VERSION: string;

export const VERSION = CIPHERBAY_VERSION;

export const SEED_SOURCE = 'os-specific';

/** The first place where an engine is looked for by the name of its package. */
export const modulesFolder = (): string => resolve('node_modules');

export const cpuModel = (): string => cpus()[0]?.model ?? 'unknown';
