import * as fs from 'node:fs';
import { join } from 'node:path';
import { setImmediate as pause } from 'node:timers/promises';
import { CipherbayError } from '@cipherbay/core';
import { checkArgument } from '@cipherbay/core/internal';
import { attempt, systemCode } from '@cipherbay/core/node/internal';
import { type CaState, isLive, type StateEntry } from '../ca/state.ts';
import { sweep, writeDurably } from './ca-storage.ts';
import { withLock } from './lock.ts';

/** The first line of each file: the format's version, and when the text expires. */
const HEADER = /^cipherbay state 1 (never|[\d:TZ.-]+)\n/;
const KEY = /^\w[\w./-]{0,99}$/;
const FILES_PER_TURN = 50;

function readText(path: string): string | undefined {
  try {
    return fs.readFileSync(path, 'utf8');
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/**
 * A {@link CaState} in a folder, with a file for each text. The processes of one machine may share it.
 *
 * @example
 * const state = directoryState('ca/state');
 */
export function directoryState(folder: string): CaState {
  checkArgument(folder, 'folder', 'string');
  function pathOf(key: string): string {
    if (KEY.test(key)) return join(folder, key.replaceAll('/', '+'));
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'a key of the state has up to 100 letters, digits, -, _, . and /');
  }

  function read(key: string): StateEntry | undefined {
    const path = pathOf(key);
    const text = attempt(`read ${path}`, () => readText(path));
    if (text === undefined) return undefined;
    const [header, expiry] = HEADER.exec(text) ?? [];
    if (!header) throw new CipherbayError('ERR_MALFORMED', `${path} is damaged, or was written by a later release`);
    return { key, value: text.slice(header.length), expires: expiry === 'never' ? undefined : new Date(expiry!) };
  }

  function current(key: string): string | undefined {
    const entry = read(key);
    return entry && isLive(entry) ? entry.value : undefined;
  }

  const remove = (key: string): void => attempt(`remove ${pathOf(key)}`, () => fs.rmSync(pathOf(key), { force: true }));

  function exclusively<T>(work: () => T): Promise<T> {
    attempt(`create ${folder}`, () => fs.mkdirSync(folder, { recursive: true, mode: 0o700 }));
    return withLock(
      join(folder, '.lock'),
      async ({ tookOver }) => {
        if (tookOver) sweep(folder);
        return work();
      },
      {},
    );
  }

  async function* all(): AsyncGenerator<StateEntry> {
    const names = fs.existsSync(folder) ? attempt(`list ${folder}`, () => fs.readdirSync(folder)) : [];
    for (const [count, name] of names.entries()) {
      if (count % FILES_PER_TURN === 0) await pause();
      const key = name.replaceAll('+', '/');
      const entry = KEY.test(key) ? read(key) : undefined;
      if (entry) yield entry;
    }
  }

  return {
    get: async (key) => current(key),
    swap: async (key, expected, value, { expires } = {}) =>
      exclusively(() => {
        if (current(key) !== expected) return false;
        // A removal is written as a text that has expired, which is as durable as any other change.
        const expiry = (value === undefined ? new Date(0) : expires)?.toISOString() ?? 'never';
        writeDurably(pathOf(key), `cipherbay state 1 ${expiry}\n${value ?? ''}`, { secret: true });
        return true;
      }),
    async purge() {
      for await (const entry of all())
        if (!isLive(entry)) await exclusively(() => current(entry.key) === undefined && remove(entry.key));
    },
    async *entries() {
      for await (const entry of all()) if (isLive(entry)) yield entry;
    },
  };
}
