// Moves a CA between its folder and PostgreSQL. Whichever it leaves is closed first, so that no change is made in the
// wrong place. After a crash the same move is simply run again.

import * as fs from 'node:fs';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { attempt, readFileBytes } from '@cipherbay/core/node/internal';
import { CaIndex } from '../ca/ca-index.ts';
import { storeOf } from '../ca/index-store.ts';
import { encodeAttributes, encodeCounter, missingIndex, readCounter, readUniqueSubject } from '../ca/records.ts';
import type { CaState } from '../ca/state.ts';
import { type CaStorage, databaseError } from '../ca/storage.ts';
import type { PostgresPool } from '../postgres/connection.ts';
import { type CaContents, moveIn, moveOut } from '../postgres/transfer.ts';
import { hexInteger } from '../text/characters.ts';
import { type CaFiles, directoryStorage } from './ca-storage.ts';

export interface Move {
  readonly files: CaFiles;
  readonly state: CaState;
  readonly pool: PostgresPool;
  /** The CA's name in the database. */
  readonly name: string;
  /** Makes the config point to the new place. */
  commit(): void;
}

/** The index as it was when the CA left. Without an `index.txt`, neither we nor OpenSSL will work on the files. */
const leftBehind = ({ database }: CaFiles): string => `${database}.migrated`;

const rename = (from: string, to: string): void => attempt(`rename ${from}`, () => fs.renameSync(from, to));

async function contentsOf(storage: CaStorage, { files, state }: Move): Promise<CaContents> {
  const counter = async (name: 'serial' | 'crlNumber'): Promise<bigint | undefined> =>
    files[name] === undefined ? undefined : readCounter(storage, name);
  const frozen = directoryStorage({ ...files, database: leftBehind(files) });
  return {
    uniqueSubject: await readUniqueSubject(storage),
    counters: { serial: await counter('serial'), crlNumber: await counter('crlNumber') },
    entries: storeOf(frozen).entries({ certificates: true }),
    state: state.entries(),
  };
}

export async function toDatabase(move: Move): Promise<void> {
  const { files, pool, name } = move;
  const storage = directoryStorage(files);
  await storage.exclusively(async () => {
    const isResumed = !fs.existsSync(files.database);
    if (isResumed && !fs.existsSync(leftBehind(files))) throw missingIndex(files.database);
    if (!isResumed) rename(files.database, leftBehind(files));
    try {
      if (!(await moveIn(pool, name, await contentsOf(storage, move))) && !isResumed)
        throw databaseError(`the database already holds this CA, as "${name}"; a move would replace its records`);
    } catch (error) {
      if (!isResumed) rename(leftBehind(files), files.database);
      throw error;
    }
    move.commit();
  });
}

export async function toFiles(move: Move): Promise<void> {
  const { files, state, pool, name } = move;
  const { certificates } = files;
  if (certificates !== undefined)
    attempt(`create ${certificates}`, () => fs.mkdirSync(certificates, { recursive: true }));
  const storage = directoryStorage(files);
  await storage.exclusively(async (writer) => {
    // Starting from the old index keeps its comments.
    const source = [files.database, leftBehind(files)].find((path) => fs.existsSync(path));
    const index = new CaIndex(source && readFileBytes(source), { source });
    await moveOut(pool, name, async ({ uniqueSubject, counters, entries, state: texts }) => {
      for await (const { certificate, ...entry } of entries) {
        index.set(entry);
        const serial = hexInteger(entry.serialNumber);
        if (certificate && !(await storage.readCertificate?.(serial)))
          await writer.addCertificate(serial, encodeUtf8(certificate.toPem()));
      }
      for await (const { key, value } of state.entries()) await state.swap(key, value, undefined);
      for await (const { key, value, expires } of texts) await state.swap(key, undefined, value, { expires });
      for (const counter of ['serial', 'crlNumber'] as const)
        if (files[counter] && counters[counter] !== undefined)
          await writer.write(counter, encodeCounter(counters[counter]));
      if (uniqueSubject !== undefined) await writer.write('attributes', encodeAttributes(uniqueSubject));
      await writer.write('index', index.toBytes());
    });
    move.commit();
    attempt(`remove ${leftBehind(files)}`, () => fs.rmSync(leftBehind(files), { force: true }));
  });
}
