import { CipherbayError } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/engine/base';
import { node, rootCause } from '../service/environment.ts';

const MAX_SIZE = 1 << 22;

/** Nothing if the file is absent, or if the platform has no files. */
export function readIfPresent(path: string): Uint8Array | undefined {
  const fs = node?.getBuiltinModule?.('node:fs');
  try {
    const stats = fs?.statSync(path);
    if (stats && !(stats.isFile() && stats.size <= MAX_SIZE)) throw new Error('it is not a file of up to 4 MiB');
    return fs?.readFileSync(path);
  } catch (cause) {
    if (/^(?:ENOENT|ENOTDIR)$/.test(rootCause(cause).code)) return undefined;
    throw new CipherbayError('ERR_IO', `cannot read ${path}: ${messageOf(cause)}`, { cause });
  }
}

/** The file that a variable names. */
export function readNamed(variable: string, path: string): Uint8Array {
  const bytes = readIfPresent(path);
  if (bytes) return bytes;
  throw new CipherbayError('ERR_IO', `cannot read ${path}, which ${variable} names: no such file`);
}

/** The files of the folder that a variable names. */
export function readFolder(variable: string, path: string): Uint8Array[] {
  const fs = node?.getBuiltinModule?.('node:fs');
  if (!fs?.statSync(path, { throwIfNoEntry: false })?.isDirectory())
    throw new CipherbayError('ERR_IO', `cannot read ${path}, which ${variable} names: no such folder`);
  return fs
    .readdirSync(path)
    .map((name) => `${path}/${name}`)
    .filter((file) => fs.statSync(file, { throwIfNoEntry: false })?.isFile())
    .map((file) => readNamed(variable, file));
}
