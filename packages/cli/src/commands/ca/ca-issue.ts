import { join } from 'node:path';
import { decodeUtf8 } from '@cipherbay/core/bytes';
import { parseConfig } from '@cipherbay/core/config';
import { type Certificate, CertificateRequest } from '@cipherbay/pki';
import { type Application, CertificateAuthority, type ExtensionSection } from '@cipherbay/pki/ca';
import { hexInteger } from '@cipherbay/pki/internal';
import { certificateText, dateText } from '@cipherbay/pki/text';
import { printText } from '../certificates/printing.ts';
import { parseSubject } from '../certificates/signing.ts';
import { loadCertificate, loadRequest } from '../../io/certificates.ts';
import { loadConfig } from '../../io/config.ts';
import type { Io } from '../../io/io.ts';
import { signatureParams } from '../keys/scheme-options.ts';
import type { CaCall } from './ca-flags.ts';
import { type CaSetUp, report } from './ca-set-up.ts';

export const hasRequests = ({ flags, operands }: CaCall): boolean =>
  operands.length > 0 || (flags.in ?? flags.spkac ?? flags.ss_cert) !== undefined;

async function readApplications({ call, settings, password }: CaSetUp): Promise<Application[]> {
  const { flags, operands, registry, io } = call;
  const found: Application[] = [];
  if (flags.spkac !== undefined) {
    // The file comes from the applicant, so it sees no environment and includes nothing.
    found.push(settings.spkacApplication(parseConfig(io.read(flags.spkac), { source: io.nameOf(flags.spkac) })));
  }
  if (flags.ss_cert !== undefined) found.push({ request: await loadCertificate(call, flags.ss_cert, { password }) });
  for (const path of flags.in === undefined ? operands : [flags.in, ...operands])
    found.push({ request: loadRequest(call, path) });
  if (flags.vfyopt.length > 0)
    for (const { request } of found) signatureParams(request!.publicKey(registry), flags.vfyopt, { verifying: true });
  if (flags.subj === undefined) return found;
  const subject = parseSubject(io, flags.subj, settings.oids, settings.stringTags);
  return found.map((application) => ({ ...application, subject }));
}

function extensionFile({ flags, io }: CaCall): ExtensionSection | undefined {
  if (flags.extfile === undefined) return undefined;
  const config = loadConfig(io, flags.extfile);
  return { config, section: flags.extensions ?? config.get('default', 'extensions') ?? 'default' };
}

async function openAuthority(setUp: CaSetUp): Promise<CertificateAuthority> {
  const { call, settings } = setUp;
  const { selfsign, spkac, ss_cert, gencrl } = call.flags;
  const profile = settings.profile({ extensionsFrom: extensionFile(call) });
  const database = setUp.database(settings.require('new_certs_dir'));
  const signsItself = selfsign && !gencrl && (spkac ?? ss_cert) === undefined;
  const certificate = signsItself ? undefined : await setUp.certificate();
  return new CertificateAuthority(call.registry, { ...database, ...(await setUp.signer()), certificate, profile });
}

function show({ call, settings }: CaSetUp, { request }: Application, draft: Certificate): void {
  const { flags, io } = call;
  const words = (setting: string): string => settings.get(setting) ?? 'ca_default';
  const details = certificateText(draft, {
    // Whatever name_opt says, a line break in a subject must not pass for a line of ours.
    names: [words('name_opt'), 'esc_ctrl'],
    fields: [flags.verbose ? 'no_header' : words('cert_opt'), 'no_serial,no_signame,no_sigdump'],
    oids: settings.oids,
  });
  const days = Math.round((draft.notAfter.getTime() - Date.now()) / 86_400_000);
  report(io, `Check that the request matches the signature\nSignature ok\nCertificate Details:\n${details}`);
  report(io, `Certificate is to be certified until ${dateText(draft.notAfter, flags.dateopt)} (${days} days)`);
  const asked = request instanceof CertificateRequest && request.extensions.find('subjectAltName');
  if (asked && !draft.extensions.find('subjectAltName'))
    io.warn('warning: the subjectAltName of the request is left out; "copy_extensions = copy" in the config keeps it');
}

/** Answers come from standard input, where scripts written for OpenSSL put them. */
function agrees(io: Io, question: string, refusal: string): boolean {
  io.stderr.print(`${question} [y/n]:`);
  const answer = io.lines(0).next();
  if (answer && /^y/i.test(decodeUtf8(answer))) return true;
  report(io, answer ? refusal : `\n${refusal}: there was no answer; -batch signs without asking`);
  return false;
}

/** The lock is taken only after the last answer, so that a person at the prompt holds nobody up. */
async function approve(setUp: CaSetUp, authority: CertificateAuthority, isBatch: boolean): Promise<Application[]> {
  const { io } = setUp.call;
  const applications = await readApplications(setUp);
  const approved = [];
  for (const application of applications) {
    show(setUp, application, await authority.preview(application));
    if (isBatch || agrees(io, 'Sign the certificate?', 'CERTIFICATE WILL NOT BE CERTIFIED')) approved.push(application);
  }
  if (isBatch || approved.length === 0) return approved;
  const question = `\n${approved.length} out of ${applications.length} certificate requests certified, commit?`;
  return agrees(io, question, 'CERTIFICATION CANCELED') ? approved : [];
}

/** Whoever takes a failure to mean that nothing was issued would try again, and leave a valid certificate unknown. */
function issuedNote(issued: readonly Certificate[], folder: string): string {
  const copies = issued.map(({ serialNumber }) => join(folder, `${hexInteger(serialNumber)}.pem`)).join(', ');
  return issued.length === 1
    ? `the certificate was issued and recorded all the same; its copy is ${copies}`
    : `the certificates were issued and recorded all the same; their copies are ${copies}`;
}

export async function issueCertificates(setUp: CaSetUp): Promise<void> {
  const { flags, io } = setUp.call;
  const writesDer = flags.spkac !== undefined && flags.out !== undefined;
  const authority = await openAuthority(setUp);
  const approved = await approve(setUp, authority, flags.batch || writesDer);
  if (approved.length === 0) return;
  // Opened first, so that a path that cannot be written costs no serial number.
  const output = io.output(flags.out);
  const issued = await authority.issueAll(approved);
  io.tellOnFailure(issuedNote(issued, setUp.settings.require('new_certs_dir')));
  report(io, `\nWrite out database with ${issued.length} new entries`);
  for (const certificate of issued) {
    if (flags.verbose) report(io, `Issued serial number ${hexInteger(certificate.serialNumber)}`);
    if (!writesDer && !flags.notext)
      printText(output, certificateText(certificate, { names: 'compat', oids: setUp.settings.oids }));
    output.print(writesDer ? certificate.der : certificate.toPem());
  }
  report(io, 'Database updated');
}
