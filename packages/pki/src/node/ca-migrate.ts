// Moves a CA between its folder and PostgreSQL. Whichever it leaves is closed first, so that no change is made in the
// wrong place. After a crash the same move is simply run again.

import * as fs from 'node:fs';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { attempt, readFileBytes } from '@cipherbay/core/node/internal';
import { CaIndex } from '../ca/ca-index.ts';
import { storeOf } from '../ca/index-store.ts';
import { encodeAttributes, encodeCounter, missingIndex, readCounter, readUniqueSubject } from '../ca/records.ts';
import type { CaState, StateEntry } from '../ca/state.ts';
import { type CaStorage, databaseError } from '../ca/storage.ts';
import type { PostgresPool } from '../postgres/connection.ts';
import { postgresStore } from '../postgres/index.ts';
import { type CaContents, moveIn, moveOut } from '../postgres/transfer.ts';
import { hexInteger } from '../text/characters.ts';
import { type CaFiles, directoryStorage } from './ca-storage.ts';
import { leftBehind } from './left-behind.ts';

export interface Move {
  readonly files: CaFiles;
  readonly state: CaState;
  readonly pool: PostgresPool;
  /** The CA's name in the database. */
  readonly name: string;
  /** Makes the config point to the new place. */
  commit(): void;
}

const rename = (from: string, to: string): void => attempt(`rename ${from}`, () => fs.renameSync(from, to));

async function contentsOf(storage: CaStorage, files: CaFiles): Promise<Omit<CaContents, 'state'>> {
  const counter = async (name: 'serial' | 'crlNumber'): Promise<bigint | undefined> =>
    files[name] === undefined ? undefined : readCounter(storage, name);
  const frozen = directoryStorage({ ...files, database: leftBehind(files.database) });
  return {
    uniqueSubject: await readUniqueSubject(storage),
    counters: { serial: await counter('serial'), crlNumber: await counter('crlNumber') },
    entries: storeOf(frozen).entries({ certificates: true }),
  };
}

/** Whether the CA in the database is what an interrupted move put there, and not another copy of the folder. */
async function hasArrived({ pool, name }: Move, { entries }: CaContents): Promise<boolean> {
  const store = postgresStore(pool, { name });
  for await (const { serialNumber, status } of entries) {
    const found = await store.find(serialNumber);
    if (!found || (status === 'revoked' && found.status !== status)) return false;
  }
  return true;
}

export async function toDatabase(move: Move): Promise<void> {
  const { files, pool, name } = move;
  const [index, aside] = [files.database, leftBehind(files.database)];
  const storage = directoryStorage(files);
  await storage.exclusively(async () => {
    const isResumed = fs.existsSync(aside);
    if (isResumed && fs.existsSync(index))
      throw databaseError(`an earlier move set the index aside as ${aside}; merge that into ${index}, and remove it`);
    if (!isResumed && !fs.existsSync(index)) throw missingIndex(index);
    if (!isResumed) rename(index, aside);
    // Once all is sent, a failure may be that of a commit which counted, so the files must stay closed.
    let staysClosed = isResumed;
    async function* state(): AsyncGenerator<StateEntry> {
      yield* move.state.entries();
      staysClosed = true;
    }
    try {
      const contents = { ...(await contentsOf(storage, files)), state: state() };
      if (!(await moveIn(pool, name, contents)) && !(isResumed && (await hasArrived(move, contents)))) {
        staysClosed = false;
        throw databaseError(`the database already holds this CA, as "${name}"; a move would replace its records`);
      }
    } catch (error) {
      if (!staysClosed) rename(aside, index);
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
    const source = [files.database, leftBehind(files.database)].find((path) => fs.existsSync(path));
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
    attempt(`remove ${leftBehind(files.database)}`, () => fs.rmSync(leftBehind(files.database), { force: true }));
    move.commit();
  });
}
