import type { Certificate } from '@cipherbay/pki';
import type { CaDatabase, CaEntry } from '@cipherbay/pki/ca';
import { addDays, hexInteger, unlessMalformed } from '@cipherbay/pki/internal';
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
  JSON.stringify([subject.startsWith('/') ? subject : '', namesOf(certificate).sort()]);

/** The valid certificates that end within so many days, less those that a later one replaces. */
async function expiring(database: CaDatabase, days: number): Promise<CaEntry[]> {
  const now = new Date();
  const endsBefore = addDays(now, days);
  const ending = [];
  for await (const entry of database.entries({ status: 'valid', endsBefore, certificates: true }))
    if (entry.notAfter >= now) ending.push(entry);
  const subjects = new Set(ending.map(({ subject }) => subject));
  const renewed = new Set<string>();
  for await (const entry of ending.length > 0 ? database.entries({ status: 'valid' }) : []) {
    if (entry.notAfter < endsBefore || (entry.subject.startsWith('/') && !subjects.has(entry.subject))) continue;
    renewed.add(roleOf({ ...entry, certificate: await database.findCertificate(entry.serialNumber) }));
  }
  return ending.filter((entry) => !renewed.has(roleOf(entry)));
}

function jsonItem({ certificate, ...entry }: CaEntry, isFirst: boolean): string {
  const text = jsonText({ ...entryJson(entry), names: namesOf(certificate) });
  return `${isFirst ? '[' : ','}\n${text.replaceAll(/^|\n/g, '$&  ')}`;
}

export async function list(job: Job): Promise<number> {
  const { json, expiring: days } = job.choices;
  const database = existingCa(job).database();
  const entries = days === undefined ? database.entries({ certificates: true }) : await expiring(database, days);
  const lines: string[] = [];
  let count = 0;
  for await (const entry of entries) {
    lines.push(json ? jsonItem(entry, count === 0) : `${entryLine(entry)}\n`);
    if (++count % LINES_PER_WRITE === 0) printText(job.io.stdout, lines.splice(0));
  }
  if (json) lines.push(count === 0 ? '[]\n' : '\n]\n');
  else if (count === 0 && days === undefined) job.say('The CA has issued nothing yet');
  printText(job.io.stdout, lines);
  return days !== undefined && count > 0 ? 1 : 0;
}
