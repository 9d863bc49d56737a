import { Certificate, type CertificateRequest, type TrustSettings } from '@cipherbay/pki';
import { withBadSignature } from '@cipherbay/pki/internal';
import { certificateJson, nameText } from '@cipherbay/pki/text';
import { printText } from './printing.ts';
import { checkRequest } from './signing.ts';
import { defineCommand, usageError } from '../../framework/command.ts';
import { loadCertificate, loadCertificates, loadRequest } from '../../io/certificates.ts';
import { commonOids } from '../../io/oids.ts';
import { readPassword } from '../../io/password.ts';
import { type X509Call, x509Flags } from './x509-flags.ts';
import { identityChecks, reportsOn } from './x509-reports.ts';
import { signCertificate, type Source, toRequest } from './x509-sign.ts';

type FlagName = keyof typeof x509Flags;

const CONFLICTS: readonly (readonly [FlagName, FlagName])[] = [
  ['new', 'in'],
  ['new', 'req'],
  ['key', 'CA'],
  ['days', 'preserve_dates'],
  ['not_before', 'preserve_dates'],
  ['not_after', 'preserve_dates'],
  ['multi', 'new'],
  ['multi', 'req'],
  ['multi', 'CA'],
  ['x509toreq', 'CA'],
  ['x509toreq', 'force_pubkey'],
  ['json', 'x509toreq'],
  ['json', 'checkend'],
  ['json', 'checkhost'],
  ['json', 'checkemail'],
  ['json', 'checkip'],
];

const SIGNING: readonly FlagName[] = ['req', 'new', 'key', 'CA'];

/** Flags that do nothing without one of some others, and what to call those. */
const DEPENDENCIES: readonly (readonly [readonly FlagName[], readonly FlagName[], string])[] = [
  [['CAkey', 'CAserial', 'CAcreateserial'], ['CA'], '-CA'],
  [['extensions'], ['extfile'], '-extfile'],
  [
    ['subj', 'set_serial', 'force_pubkey', 'clrext', 'extfile', 'days', 'not_before', 'not_after', 'set_issuer'],
    SIGNING,
    '-key or -CA, to sign with',
  ],
];

const uses = ({ given }: X509Call, ...names: readonly FlagName[]): boolean =>
  given.some(({ name }) => names.includes(name as FlagName));

function checkFlags(call: X509Call): void {
  const conflict = CONFLICTS.find((pair) => pair.every((name) => uses(call, name)));
  if (conflict) throw usageError(`-${conflict[0]} cannot be used with -${conflict[1]}`);
  for (const [names, needed, remedy] of DEPENDENCIES) {
    const idle = uses(call, ...needed) ? [] : names.filter((name) => uses(call, name));
    for (const name of idle) call.io.warn(`warning: -${name} does nothing without ${remedy}`);
  }
}

async function readInput(call: X509Call, password: Uint8Array | undefined): Promise<Source['input']> {
  const { flags, io } = call;
  if (flags.new) return undefined;
  if (!flags.req) return loadCertificate(call, flags.in, { password });
  const request = loadRequest(call, flags.in);
  await checkRequest(call, request, flags.vfyopt);
  printText(
    io.stderr,
    `Certificate request self-signature ok\nsubject=${nameText(request.subject, { names: flags.nameopt, oids: commonOids(io) })}\n`,
  );
  return request;
}

function trustSettings(call: X509Call, old: TrustSettings | undefined): TrustSettings | undefined {
  const { flags } = call;
  if (!old && !uses(call, 'setalias', 'addtrust', 'addreject')) return undefined;
  const edit = (list: readonly string[] | undefined, clear: boolean, added: readonly string[]): typeof list => {
    const kept = clear ? undefined : list;
    return added.length > 0 ? [...(kept ?? []), ...added.map((name) => commonOids(call.io).resolve(name))] : kept;
  };
  return {
    ...old,
    alias: flags.setalias ?? old?.alias,
    trusted: edit(old?.trusted, flags.clrtrust, flags.addtrust),
    rejected: edit(old?.rejected, flags.clrreject, flags.addreject),
  };
}

/** The certificate that the flags make of the input. */
async function transform(call: X509Call, source: Source): Promise<Certificate> {
  const { flags } = call;
  let certificate = source.input;
  if (!(certificate instanceof Certificate) || (uses(call, ...SIGNING) && !flags.x509toreq)) {
    certificate = await signCertificate(call, source);
  }
  return new Certificate(
    flags.badsig ? withBadSignature(certificate) : certificate.der,
    trustSettings(call, certificate.trust),
  );
}

function write(call: X509Call, object: Certificate | CertificateRequest): void {
  const { flags, io } = call;
  const trusted = uses(call, 'trustout', 'setalias', 'addtrust', 'addreject');
  io.output(flags.out).print(flags.outform === 'DER' ? object.der : object.toPem({ trusted }));
}

/** A certificate that was only read stands for its whole bundle. One that was made is written too, if to a file. */
async function printJson(call: X509Call, password: Uint8Array | undefined): Promise<void> {
  const { flags, registry, io } = call;
  const makes = uses(call, ...SIGNING);
  const certificates = makes
    ? [await transform(call, { input: await readInput(call, password), password })]
    : await loadCertificates(call, flags.in, { password });
  if (makes && flags.out !== undefined && !flags.noout) write(call, certificates[0]!);
  io.output(makes ? undefined : flags.out).printJson(certificates.map((item) => certificateJson(registry, item)));
}

/** Returns the exit status. */
async function processOne(call: X509Call, source: Source): Promise<number> {
  const { flags, io } = call;
  const certificate = await transform(call, source);
  const request = flags.x509toreq ? await toRequest(call, source) : undefined;
  if (request && !flags.noout) write(call, request);
  const output = io.output(flags.out);
  printText(output, reportsOn(certificate, call));
  if (flags.checkend !== undefined) {
    const expires = certificate.notAfter.getTime() <= Date.now() + 1000 * flags.checkend;
    output.print(`Certificate will ${expires ? '' : 'not '}expire\n`);
    return expires ? 1 : 0;
  }
  output.print(identityChecks(certificate, call));
  if (!request && !flags.noout && !flags.nocert) write(call, certificate);
  return 0;
}

export default defineCommand({
  flags: x509Flags,
  async run(call) {
    const { flags, io } = call;
    checkFlags(call);
    const password = readPassword(io, flags.passin);
    if (flags.json) return printJson(call, password);
    const inputs = flags.multi
      ? await loadCertificates(call, flags.in, { password })
      : [await readInput(call, password)];
    let status = 0;
    for (const input of inputs) status |= await processOne(call, { input, password });
    return status;
  },
});
