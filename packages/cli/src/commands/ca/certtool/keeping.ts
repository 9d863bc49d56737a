// The tasks that look at files and look after a CA.

import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { kindOf } from '@cipherbay/core/internal/encoding';
import type { Certificate } from '@cipherbay/pki';
import type { IndexEntry } from '@cipherbay/pki/ca';
import { hexInteger } from '@cipherbay/pki/internal';
import { rehash } from '@cipherbay/pki/node';
import { certificateJson, certificateText, crlJson, crlText, requestJson, requestText } from '@cipherbay/pki/text';
import { printText } from '../../certificates/printing.ts';
import { usageError } from '../../../framework/command.ts';
import { loadCertificate, loadCertificates, loadCrl, loadRequest } from '../../../io/certificates.ts';
import { keyUri } from '../../../io/keys.ts';
import { readPassword } from '../../../io/password.ts';
import { printable } from '../../../io/printable.ts';
import { entryJson, parseHexSerial, parseReason } from '../revocation.ts';
import { authorityOf, existingCa, openOutput } from './files.ts';
import type { Job } from './task.ts';

const CRL_DAYS = 30;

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

function entryLine({ status, notAfter, serialNumber, subject }: IndexEntry): string {
  const state = status === 'valid' && notAfter < new Date() ? 'expired' : status;
  return printable(
    [state.padEnd(7), notAfter.toISOString().slice(0, 10), hexInteger(serialNumber), subject].join('  '),
  );
}

export async function list(job: Job): Promise<void> {
  const entries = [...(await existingCa(job).database().readIndex())];
  if (job.choices.json) job.io.stdout.printJson(entries.map(entryJson));
  else if (entries.length === 0) job.say('The CA has issued nothing yet');
  else
    printText(
      job.io.stdout,
      entries.map((entry) => `${entryLine(entry)}\n`),
    );
}

async function revocationTarget(job: Job): Promise<Certificate | bigint> {
  const typed = job.operands[0]!;
  return (existsSync(typed) ? undefined : parseHexSerial(typed)) ?? loadCertificate(job, typed);
}

export async function revoke(job: Job): Promise<void> {
  const reason = job.choices.reason === undefined ? undefined : parseReason(job.choices.reason);
  if (reason === 'removeFromCRL') throw usageError('removeFromCRL tells clients that a certificate is not revoked');
  const entry = await existingCa(job)
    .database()
    .revoke(await revocationTarget(job), { reason });
  job.say(`Revoked ${hexInteger(entry.serialNumber)}, ${entry.subject}`);
  job.say('Clients learn of it from the next CRL, which "certtool crl" makes');
}

export async function makeCrl(job: Job): Promise<void> {
  const directory = existingCa(job);
  const { out: path = join(directory.folder, 'crl.pem'), days = CRL_DAYS } = job.choices;
  const isEarlierCrl = statSync(path, { throwIfNoEntry: false })?.isFile() && kindOf(job.io.read(path)) === 'CRL';
  const output = isEarlierCrl ? job.io.output(path) : await openOutput(job, path);
  const crl = await (await authorityOf(job, directory)).createCrl({ days });
  output.print(crl.toPem());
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
