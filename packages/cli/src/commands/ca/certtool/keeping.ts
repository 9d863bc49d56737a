// The tasks that look at files and look after a CA.

import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { kindOf } from '@cipherbay/core/internal/encoding';
import type { Certificate } from '@cipherbay/pki';
import type { CaCrlOptions, CaDatabase, IndexEntry } from '@cipherbay/pki/ca';
import { addDays, hexInteger } from '@cipherbay/pki/internal';
import { type CaDirectory, rehash } from '@cipherbay/pki/node';
import { certificateJson, certificateText, crlJson, crlText, requestJson, requestText } from '@cipherbay/pki/text';
import { pemPieces, printText } from '../../certificates/printing.ts';
import { usageError } from '../../../framework/command.ts';
import { loadCertificate, loadCertificates, loadCrl, loadRequest } from '../../../io/certificates.ts';
import { keyUri } from '../../../io/keys.ts';
import { readPassword } from '../../../io/password.ts';
import { parseHexSerial, parseReason } from '../revocation.ts';
import { authorityOf, existingCa, openOutput } from './files.ts';
import { daysOf } from './contents.ts';
import { entryLine } from './listing.ts';
import type { Job } from './task.ts';

export async function view(job: Job): Promise<void> {
  const { registry, io, operands, choices } = job;
  const [path] = operands;
  const show = (json: () => unknown, text: () => Iterable<string>): void =>
    choices.json ? io.stdout.printJson(json()) : printText(io.stdout, text());
  const kind = keyUri(job, path) ? undefined : kindOf(io.read(path));
  if (kind === 'certificate request') {
    const request = loadRequest(job, path);
    show(
      () => requestJson(registry, request),
      () => requestText(request),
    );
  } else if (kind === 'CRL') {
    const crl = loadCrl(job, path);
    show(
      () => crlJson(crl),
      () => crlText(crl),
    );
  } else {
    const all = await loadCertificates(job, path, { password: readPassword(io, choices.passin) });
    show(
      () => all.map((one) => certificateJson(registry, one)),
      () => all.map((one) => certificateText(one)),
    );
  }
}

async function revocationTarget(job: Job): Promise<Certificate | bigint> {
  const typed = job.operands[0]!;
  return (existsSync(typed) ? undefined : parseHexSerial(typed)) ?? loadCertificate(job, typed);
}

/** Whoever has the key can also use its other certificates. */
async function nameOthersOfKey(job: Job, database: CaDatabase, { serialNumber }: IndexEntry): Promise<void> {
  const publicKey = (await database.findCertificate(serialNumber))?.publicKeyInfo;
  if (!publicKey) return job.say('The CA has no copy of that certificate, so it does not know the key');
  job.say('The CA will not certify that key again');
  for await (const other of database.entries({ status: 'valid', publicKey, certificates: true }))
    if (other.notAfter >= new Date()) job.say(`Revoke this too, since it has the same key: ${entryLine(other)}`);
}

export async function revoke(job: Job): Promise<void> {
  const reason = job.choices.reason === undefined ? undefined : parseReason(job.choices.reason);
  if (reason === 'removeFromCRL') throw usageError('removeFromCRL tells clients that a certificate is not revoked');
  const database = existingCa(job).database();
  const entry = await database.revoke(await revocationTarget(job), { reason });
  job.say(`Revoked ${hexInteger(entry.serialNumber)}, ${entry.subject}`);
  if (reason === 'keyCompromise' || reason === 'cACompromise') await nameOthersOfKey(job, database, entry);
  job.say('Clients learn of it from the next CRL, which "certtool crl" and "certtool serve" make');
}

const CRL_DAYS = 30;

/** A CRL's lifetime, from the flags or else the config, and the config's extensions. */
export function crlOptions({ choices }: Job, { settings }: CaDirectory): CaCrlOptions & { readonly days: number } {
  const now = new Date();
  const isConfigured = (settings.get('default_crl_days') ?? settings.get('default_crl_hours')) !== undefined;
  const given = daysOf(choices) ?? (isConfigured ? undefined : CRL_DAYS);
  const { nextUpdate, extensionsFrom } = settings.crlOptions({ nextUpdate: given ? addDays(now, given) : undefined });
  const days = Math.round((nextUpdate!.getTime() - now.getTime()) / 1000) / 86_400;
  return { days, extensionsFrom: extensionsFrom?.section === undefined ? undefined : extensionsFrom };
}

export async function makeCrl(job: Job): Promise<void> {
  const directory = existingCa(job);
  const { out: path = join(directory.folder, 'crl.pem') } = job.choices;
  const isEarlierCrl = statSync(path, { throwIfNoEntry: false })?.isFile() && kindOf(job.io.read(path)) === 'CRL';
  const output = isEarlierCrl ? job.io.output(path) : await openOutput(job, path);
  const crl = await (await authorityOf(job, directory)).createCrl(crlOptions(job, directory));
  printText(output, pemPieces('X509 CRL', crl.der));
  job.io.commitOutputs();
  job.say(`Wrote ${path}: a CRL; make the next by ${crl.nextUpdate!.toISOString().slice(0, 10)}`);
}

export function hash(job: Job): void {
  const [folder = '.'] = job.operands;
  const { linked, skipped } = rehash(job.registry, folder);
  for (const { file, why } of skipped) job.say(`Skipped ${file}: ${why}`);
  for (const { link, file } of linked) job.say(`Linked ${link} to ${file}`);
  if (linked.length === 0) job.say(`No new links were needed in ${folder}`);
}
