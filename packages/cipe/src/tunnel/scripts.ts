import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { CipherbayError } from '@cipherbay/core';
import { ioError } from '@cipherbay/core/node/internal';
import { formatEndpoint } from '../files/endpoint.ts';
import { type LinkOptions, optionTexts } from '../files/options.ts';
import { checkProtected } from '../files/permissions.ts';

const TIMEOUT_MS = 60_000;
const DEFAULT_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

/** The path of `ip-up` or `ip-down`, if it exists. One that others could change is an error. */
export function findScript(folder: string | undefined, name: string): string | undefined {
  const path = folder === undefined ? undefined : resolve(folder, name);
  if (path === undefined || !existsSync(path)) return undefined;
  checkProtected(folder!);
  checkProtected(path);
  return path;
}

/** Runs a script with the arguments of the original CIPE, and with the options, bar the key, as its environment. */
export async function runScript(path: string, options: LinkOptions): Promise<void> {
  const { device = '', me, ipaddr = '', ptpaddr = '' } = options;
  const env = {
    PATH: process.env.PATH ?? DEFAULT_PATH,
    ...Object.fromEntries(optionTexts({ ...options, key: undefined })),
  };
  const args = [device, me ? formatEndpoint(me) : '', String(process.pid), ipaddr, ptpaddr];
  const child = spawn(path, args, { env, stdio: ['ignore', 2, 2] });
  const timer = setTimeout(() => child.kill('SIGKILL'), TIMEOUT_MS);
  const [status, signal] = (await once(child, 'exit')
    .catch((error: unknown) => Promise.reject(ioError(`run ${path}`, error)))
    .finally(() => clearTimeout(timer))) as [number | null, string | null];
  if (status !== 0) throw new CipherbayError('ERR_IO', `${path} ended with ${signal ?? `status ${status}`}`);
}
