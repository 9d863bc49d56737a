import { messageOf } from '@cipherbay/core/internal';
import type { Certificate } from '@cipherbay/pki';
import type { CaDatabase, CaEntry, EntryQuery } from '@cipherbay/pki/ca';
import { addDays, hexInteger, unlessMalformed } from '@cipherbay/pki/internal';
import type { CaDirectory } from '@cipherbay/pki/node';
import { printable } from '../../../io/printable.ts';
import { jsonText } from '../../../io/output.ts';
import { printText } from '../../certificates/printing.ts';
import { entryJson } from '../revocation.ts';
import { existingCa, nameShown } from './files.ts';
import type { Job } from './task.ts';

const LINES_PER_WRITE = 500;

const namesOf = (certificate: Certificate | undefined): string[] =>
  unlessMalformed(() => certificate?.extensions.get('subjectAltName'))?.map(nameShown) ?? [];

export function entryLine({ status, notAfter, serialNumber, subject, certificate }: CaEntry): string {
  const state = status === 'valid' && notAfter < new Date() ? 'expired' : status;
  const fields = [state.padEnd(7), notAfter.toISOString().slice(0, 10), hexInteger(serialNumber), subject];
  return printable([...fields, namesOf(certificate).join(', ')].join('  ').trimEnd());
}

/** Certificates with the same one do the same job. An empty subject is recorded as the serial number. */
const roleOf = ({ subject, certificate }: CaEntry): string =>
  JSON.stringify([subject.startsWith('/') || !certificate ? subject : '', namesOf(certificate).sort()]);

/** The records with their certificates. A copy that cannot be read costs only its names. */
class Records {
  readonly database: CaDatabase;
  readonly #isOnFiles: boolean;
  /** Of the first such copy. */
  fault: string | undefined;

  constructor(directory: CaDirectory) {
    this.database = directory.database();
    this.#isOnFiles = directory.settings.get('database_url') === undefined;
  }

  async withCopy(entry: CaEntry): Promise<CaEntry> {
    const certificate = await this.database.findCertificate(entry.serialNumber).catch((error: unknown) => {
      if (!this.#isOnFiles) throw error;
      this.fault ??= messageOf(error);
      return undefined;
    });
    return { ...entry, certificate };
  }

  async *entries(query: EntryQuery = {}): AsyncGenerator<CaEntry> {
    if (!this.#isOnFiles) yield* this.database.entries({ ...query, certificates: true });
    else for await (const entry of this.database.entries(query)) yield await this.withCopy(entry);
  }
}

/** The valid certificates that end within so many days, less those that a later one replaces. */
async function expiring(records: Records, days: number): Promise<CaEntry[]> {
  const now = new Date();
  const endsBefore = addDays(now, days);
  const ending = new Map<string, CaEntry>();
  for await (const entry of records.entries({ status: 'valid', endsBefore }))
    if (entry.notAfter >= (ending.get(roleOf(entry))?.notAfter ?? now)) ending.set(roleOf(entry), entry);
  const subjects = new Set(Array.from(ending.values(), ({ subject }) => subject));
  for await (const entry of ending.size > 0 ? records.database.entries({ status: 'valid' }) : []) {
    if (entry.notAfter < endsBefore || (entry.subject.startsWith('/') && !subjects.has(entry.subject))) continue;
    ending.delete(roleOf(await records.withCopy(entry)));
  }
  return [...ending.values()];
}

function jsonItem({ certificate, ...entry }: CaEntry, isFirst: boolean): string {
  const text = jsonText({ ...entryJson(entry), names: namesOf(certificate) });
  return `${isFirst ? '[' : ','}\n${text.replaceAll(/^|\n/g, '$&  ')}`;
}

export async function list(job: Job): Promise<number> {
  const { json, expiring: days } = job.choices;
  const records = new Records(existingCa(job));
  const entries = days === undefined ? records.entries() : await expiring(records, days);
  const lines: string[] = [];
  let count = 0;
  for await (const entry of entries) {
    lines.push(json ? jsonItem(entry, count === 0) : `${entryLine(entry)}\n`);
    if (++count % LINES_PER_WRITE === 0) printText(job.io.stdout, lines.splice(0));
  }
  if (json) lines.push(count === 0 ? '[]\n' : '\n]\n');
  else if (count === 0 && days === undefined) job.say('The CA has issued nothing yet');
  printText(job.io.stdout, lines);
  if (records.fault !== undefined) job.say(`Some names are missing: ${records.fault}`);
  return days !== undefined && count > 0 ? 1 : 0;
}
