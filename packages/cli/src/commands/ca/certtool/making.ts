// The tasks that make keys, requests and certificates.

import {
  type CertificateRequest,
  createRequest,
  type GeneralName,
  issueCertificate,
  Name,
  parseIpAddress,
} from '@cipherbay/pki';
import type { Application, CertificateAuthority } from '@cipherbay/pki/ca';
import { checkRoomBelow, toAsciiHost, toGeneralName } from '@cipherbay/pki/internal';
import { usageError } from '../../../framework/command.ts';
import { loadRequest } from '../../../io/certificates.ts';
import { caOrNewRoot } from './authorities.ts';
import { daysOf, limitsOf, withChoices } from './contents.ts';
import {
  authorityOf,
  existingCa,
  keyAndOutput,
  nameShown,
  openOutput,
  pemOf,
  served,
  until,
  withoutExtension,
} from './files.ts';
import type { Job } from './task.ts';

const SELF_SIGNED_DAYS = 365;
const CA_DAYS = 3650;

/** The names that were typed, and a subject that is the first of them unless one was given. */
function identity({ operands, choices }: Job): { subject: Name; names: GeneralName[] } {
  if (choices.intermediate) {
    if (operands.length > 1) throw usageError('an intermediate has one title; put it in quotes');
    return { subject: Name.from(choices.subject ?? { CN: operands[0]! }), names: [] };
  }
  const names = operands.map(toGeneralName);
  const first = nameShown(names[0]!);
  return { subject: Name.from(choices.subject ?? (first.length <= 64 ? { CN: first } : {})), names };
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
  const certificate = await issueCertificate(job.registry, {
    ...named,
    key,
    days: daysOf(job.choices) ?? SELF_SIGNED_DAYS,
    extensions: limitsOf(job.choices),
  });
  output.print(certificate.toPem());
  announce(job, keyPath, path, `a self-signed certificate, ${until(certificate)}`);
}

async function completed(job: Job, authority: CertificateAuthority, application: Application): Promise<Application> {
  return withChoices(application, job.choices, (await authority.preview(application)).extensions);
}

export async function issue(job: Job): Promise<void> {
  const named = identity(job);
  const { key, output, path, keyPath } = await keyAndOutput(job, 'crt');
  const directory = await caOrNewRoot(job);
  const authority = await authorityOf(job, directory);
  // OpenSSL holds a common name against the constraints on host names, so there the library's default is better.
  const isConstrained = directory.chain().some(({ extensions }) => extensions.find('nameConstraints'));
  const subject = isConstrained ? job.choices.subject : named.subject;
  const application = await completed(job, authority, {
    names: named.names,
    subject,
    publicKey: key.publicKey,
    ca: false,
  });
  const { pem, what } = served(job, await authority.issue(application), directory);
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

/** What makes the certificate a CA's, or keeps it from being one whatever the request and the config say. */
function roleOf({ choices }: Job): Pick<Application, 'ca' | 'days'> {
  const { intermediate, pathlen: pathLength, permit = [], exclude = [] } = choices;
  if (intermediate) return { ca: pathLength === undefined ? true : { pathLength }, days: CA_DAYS };
  if (pathLength === undefined && permit.length + exclude.length === 0) return { ca: false };
  throw usageError('-pathlen, -permit and -exclude are for a CA; add -intermediate');
}

export async function signRequest(job: Job): Promise<void> {
  const [file, ...given] = job.operands as [string, ...string[]];
  const { out: path = `${withoutExtension(file)}.crt`, subject, intermediate } = job.choices;
  const request = loadRequest(job, file);
  const names = given.length > 0 || intermediate ? given.map(toGeneralName) : requestedNames(request);
  const directory = existingCa(job);
  if (intermediate) checkRoomBelow(directory.chain());
  const output = await openOutput(job, path);
  const authority = await authorityOf(job, directory);
  const application = await completed(job, authority, { request, subject, names, ...roleOf(job) });
  job.say(`Subject: ${(await authority.preview(application)).subject.toString()}`);
  if (!intermediate) job.say(`Names: ${names.map(nameShown).join(', ') || 'none'}`);
  if (!(await job.mayProceed())) throw usageError('the request was not signed');
  const certificate = await authority.issue(application);
  const { pem, what } = served(job, certificate, directory);
  // The new CA's folder needs the root too.
  output.print(intermediate ? pemOf([certificate, ...directory.chain()]) : pem);
  announce(job, undefined, path, what);
}
