// The tasks that make keys, requests, certificates and CAs.

import { join } from 'node:path';
import { CipherbayError } from '@cipherbay/core';
import { toHex } from '@cipherbay/core/bytes';
import { generateKey } from '@cipherbay/core/keys';
import {
  type Certificate,
  type CertificateRequest,
  createRequest,
  formatIpAddress,
  type GeneralName,
  issueCertificate,
  Name,
  parseIpAddress,
} from '@cipherbay/pki';
import { hexInteger, toAsciiHost, toGeneralName } from '@cipherbay/pki/internal';
import { CaDirectory, type CreateCaOptions } from '@cipherbay/pki/node';
import { usageError } from '../../../framework/command.ts';
import { loadRequest } from '../../../io/certificates.ts';
import { readPassword } from '../../../io/password.ts';
import {
  authorityOf,
  existingCa,
  fileStem,
  keyAndOutput,
  keyLocation,
  obtainKey,
  openOutput,
  pemOf,
  withoutExtension,
} from './files.ts';
import { DEFAULT_CA, type Job, KEY_TYPES } from './task.ts';

const LEAF_DAYS = 365;

const lastDay = ({ notAfter }: Certificate): string => notAfter.toISOString().slice(0, 10);

/** A certificate is of no use once any of its `chain` has expired. */
function until(certificate: Certificate, chain: readonly Certificate[] = []): string {
  const [own, [first]] = [lastDay(certificate), chain.map(lastDay).sort()];
  return `valid until ${own}${first !== undefined && first < own ? `, but a CA above it only until ${first}` : ''}`;
}

/** The names that were typed, and a subject that is the first of them unless one was given. */
function identity({ operands, choices }: Job): { subject: Name; names: GeneralName[] } {
  const names = operands.map(toGeneralName);
  const first = nameShown(names[0]!);
  return { subject: Name.from(choices.subject ?? (first.length <= 64 ? { CN: first } : {})), names };
}

function nameShown(name: GeneralName): string {
  if (name.type === 'ip') return formatIpAddress(name.value) ?? 'an invalid address';
  return typeof name.value === 'string' ? name.value : name.type;
}

function announce(job: Job, keyPath: string | undefined, path: string, what: string): void {
  job.io.commitOutputs();
  if (keyPath !== undefined) job.say(`Wrote ${keyPath}: the private key; keep it secret`);
  job.say(`Wrote ${path}: ${what}`);
}

export async function makeRequest(job: Job): Promise<void> {
  const named = identity(job);
  const { key, output, path, keyPath } = await keyAndOutput(job, 'csr');
  output.print((await createRequest(job.registry, { ...named, key })).toPem());
  announce(job, keyPath, path, 'the request, to send to a CA');
}

export async function makeSelfSigned(job: Job): Promise<void> {
  const named = identity(job);
  const { key, output, path, keyPath } = await keyAndOutput(job, 'crt');
  const certificate = await issueCertificate(job.registry, { ...named, key, days: job.choices.days ?? LEAF_DAYS });
  output.print(certificate.toPem());
  announce(job, keyPath, path, `a self-signed certificate, ${until(certificate)}`);
}

/** Trust stores tell roots apart by name, so no two may share the default one. */
const uniqueName = ({ registry }: Job): string => `cipherbay local CA ${toHex(registry.randomBytes(4))}`;

async function createCa(job: Job, folder: string, parent?: CreateCaOptions['parent']): Promise<void> {
  const { registry, io, operands, choices } = job;
  const directory = await CaDirectory.create(registry, folder, {
    subject: Name.from(choices.subject ?? { CN: operands[0] ?? uniqueName(job) }),
    key: await obtainKey(job),
    keyLocation: keyLocation(job),
    password: readPassword(io, choices.passout),
    days: choices.days,
    parent,
  });
  const chain = directory.chain();
  job.say(`Made ${parent ? 'an intermediate' : 'a root'} CA in ${folder}, ${until(chain[0], chain)}`);
  job.say(parent ? `Its chain is ${join(folder, 'chain.pem')}` : `Clients must trust ${directory.certificateFile}`);
}

export const makeRoot = (job: Job): Promise<void> => createCa(job, job.choices.ca ?? DEFAULT_CA);

export async function makeIntermediate(job: Job): Promise<void> {
  const directory = existingCa(job);
  const parent = { authority: await authorityOf(job, directory), chain: directory.chain() };
  await createCa(job, job.choices.out ?? fileStem(job.operands[0]!), parent);
}

async function caOrNewRoot(job: Job): Promise<CaDirectory> {
  const directory = new CaDirectory(job.choices.ca ?? DEFAULT_CA);
  if (directory.exists) return directory;
  if (job.choices.passin !== undefined) return existingCa(job);
  try {
    const key = await generateKey(job.registry, KEY_TYPES['p-256']);
    await CaDirectory.create(job.registry, directory.folder, { subject: { CN: uniqueName(job) }, key });
    job.say(`Made a root CA in ${directory.folder}; clients must trust ${directory.certificateFile}`);
  } catch (error) {
    // Another process may have made it meanwhile.
    if (!(error instanceof CipherbayError && error.code === 'ERR_CA_DATABASE' && directory.exists)) throw error;
  }
  return directory;
}

const issuedNote = (what: string, { folder }: CaDirectory): string =>
  `${what}, was issued all the same; the CA in ${folder} has recorded it and keeps a copy`;

/** What a server sends: the certificate and the intermediates, but not the root. */
function served(certificate: Certificate, directory: CaDirectory): { pem: string; what: string } {
  const chain = directory.chain();
  const intermediates = chain.filter(({ subject, issuer }) => !subject.equals(issuer));
  const what = `certificate ${hexInteger(certificate.serialNumber)}${intermediates.length > 0 ? ' and its chain' : ''}`;
  return { pem: pemOf([certificate, ...intermediates]), what: `${what}, ${until(certificate, chain)}` };
}

export async function issue(job: Job): Promise<void> {
  const named = identity(job);
  const { key, output, path, keyPath } = await keyAndOutput(job, 'crt');
  const directory = await caOrNewRoot(job);
  const application = { ...named, publicKey: key.publicKey, days: job.choices.days ?? LEAF_DAYS };
  const { pem, what } = served(await (await authorityOf(job, directory)).issue(application), directory);
  job.io.tellOnFailure(issuedNote(what, directory));
  output.print(pem);
  announce(job, keyPath, path, what);
}

/** The names that a request asks for, or else its common name if that is a host's. No other extension is taken. */
function requestedNames(request: CertificateRequest): GeneralName[] {
  const asked = request.extensions.get('subjectAltName');
  if (asked) return asked.filter(({ type }) => ['dns', 'ip', 'email', 'uri'].includes(type));
  const common = request.subject.get('CN') ?? '';
  return toAsciiHost(common) !== undefined || parseIpAddress(common) ? [toGeneralName(common)] : [];
}

export async function signRequest(job: Job): Promise<void> {
  const [file, ...given] = job.operands as [string, ...string[]];
  const { out: path = `${withoutExtension(file)}.crt`, subject, days = LEAF_DAYS } = job.choices;
  const request = loadRequest(job, file);
  const names = given.length > 0 ? given.map(toGeneralName) : requestedNames(request);
  const directory = existingCa(job);
  const output = await openOutput(job, path);
  const authority = await authorityOf(job, directory);
  const application = { request, subject, names, days };
  job.say(`Subject: ${(await authority.preview(application)).subject.toString()}`);
  job.say(`Names: ${names.map(nameShown).join(', ') || 'none'}`);
  if (!(await job.mayProceed())) throw usageError('the request was not signed');
  const { pem, what } = served(await authority.issue(application), directory);
  job.io.tellOnFailure(issuedNote(what, directory));
  output.print(pem);
  announce(job, undefined, path, what);
}
