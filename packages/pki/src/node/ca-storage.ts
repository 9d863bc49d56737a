import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate as pause } from 'node:timers/promises';
import { CipherbayError } from '@cipherbay/core';
import { checkArgument, checkOptions } from '@cipherbay/core/internal';
import type { WriteOptions } from '@cipherbay/core/node';
import { attempt, isStagedFor, readFileBytes, StagedFile } from '@cipherbay/core/node/internal';
import type { CaRecord, CaStorage, CaWriter } from '../ca/storage.ts';
import { checkNotMoved } from './left-behind.ts';
import { type Lock, type LockOptions, withLock } from './lock.ts';
import { IndexFile } from './watch-index.ts';

/** The paths of a CA's files, as in OpenSSL's config. Each but `database` is needed only by what uses it. */
export interface CaFiles {
  readonly database: string;
  readonly serial?: string;
  readonly crlNumber?: string;
  /** The folder that gets a copy of each certificate, as `SERIAL.pem`. */
  readonly certificates?: string;
}

/** An index is held as one string, and V8 has none much longer. */
const LIMIT = { maxSize: 500_000_000 };

const COPIES_PER_TURN = 50;

const realPath = (path: string): string => (fs.existsSync(path) ? fs.realpathSync(path) : path);

/** Replaces a file in one durable step. `beforeCommit` runs when only that step is left. */
export function writeDurably(
  path: string,
  contents: Uint8Array | string,
  { secret, beforeCommit }: WriteOptions & { readonly beforeCommit?: () => void } = {},
): void {
  const file = new StagedFile(path, { secret });
  try {
    attempt(`write ${path}`, () => fs.writeFileSync(file.fd, contents));
    beforeCommit?.();
    file.commit({ durable: true });
  } finally {
    file.discard();
  }
}

/** OpenSSL renames the file to `.old`, which leaves a moment without it. A second link does not. */
function keepOld(path: string): void {
  if (!fs.existsSync(path)) return;
  const old = `${path}.old`;
  attempt(`write ${old}`, () => {
    fs.rmSync(old, { force: true });
    try {
      fs.linkSync(fs.realpathSync(path), old);
    } catch {
      // Some file systems have no hard links.
      fs.copyFileSync(path, old);
    }
  });
}

/** Removes what the last holder had staged in a folder. If it was only stalled, it can then commit nothing. */
export function sweep(folder: string, isOurs = (name: string) => /^\..+\.tmp$/.test(name)): void {
  if (!fs.existsSync(folder)) return;
  attempt(`clean ${folder}`, () => {
    for (const name of fs.readdirSync(folder).filter(isOurs)) fs.rmSync(join(folder, name), { force: true });
  });
}

const STAGED_COPY = /^\.-?[\dA-F]+(?:\.p?e?m?)?\.\d+-\w+\.tmp$/;

/**
 * A CA's state in OpenSSL's files. Its lock is the folder `index.txt.lock`, which OpenSSL itself does not heed.
 *
 * @example
 * directoryStorage({ database: 'ca/index.txt', serial: 'ca/serial', certificates: 'ca/newcerts' });
 */
export function directoryStorage(files: CaFiles, options: Pick<LockOptions, 'lockTimeout'> = {}): CaStorage {
  checkArgument(files, 'files', 'object');
  checkOptions(options, { lockTimeout: 'number' });
  const { lockTimeout } = options;
  const { database, serial, crlNumber, certificates } = files;
  const paths = { index: database, attributes: `${database}.attr`, serial, crlNumber };
  function checkCopies(mode: number): void {
    if (certificates === undefined) return;
    attempt(`use the certificate directory ${certificates}`, () => fs.accessSync(`${certificates}/`, mode));
  }
  checkCopies(fs.constants.F_OK);

  function pathOf(record: CaRecord): string {
    const path = paths[record];
    if (path === undefined) throw new CipherbayError('ERR_CONFIG', `the CA has no "${record.toLowerCase()}" setting`);
    return path;
  }

  const writerFor = (lock: Lock): CaWriter => ({
    async write(record, contents) {
      function beforeCommit(): void {
        keepOld(pathOf(record));
        lock.renew();
      }
      lock.renew();
      writeDurably(pathOf(record), contents, { beforeCommit });
    },
    async addCertificate(name, contents) {
      if (certificates !== undefined) writeDurably(join(certificates, `${name}.pem`), contents);
    },
  });

  function begin(lock: Lock): CaWriter {
    checkCopies(fs.constants.W_OK);
    if (lock.tookOver) {
      const records = Object.values(paths).flatMap((path) => (path === undefined ? [] : [realPath(path)]));
      for (const path of records) sweep(dirname(path), (name) => isStagedFor(path, name));
      if (certificates !== undefined) sweep(certificates, (name) => STAGED_COPY.test(name));
    }
    return writerFor(lock);
  }

  let copiesRead = 0;
  return {
    nameOf: pathOf,
    async read(record) {
      if (record === 'index') checkNotMoved(database);
      return fs.existsSync(pathOf(record)) ? readFileBytes(pathOf(record), LIMIT) : undefined;
    },
    async readCertificate(name) {
      // A search by key reads every copy, and a server must go on answering meanwhile.
      if (++copiesRead % COPIES_PER_TURN === 0) await pause();
      const path = certificates === undefined ? undefined : join(certificates, `${name}.pem`);
      return path !== undefined && fs.existsSync(path) ? readFileBytes(path) : undefined;
    },
    reader: new IndexFile(database),
    exclusively: (work, { signal } = {}) =>
      withLock(`${realPath(database)}.lock`, (lock) => work(begin(lock)), { lockTimeout, signal }),
  };
}
