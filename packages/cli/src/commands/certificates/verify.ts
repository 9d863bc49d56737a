import { messageOf } from '@cipherbay/core/internal';
import {
  type Certificate,
  TrustStore,
  type Verification,
  verifyCertificate,
  type VerifyFailure,
  type VerifyOptions,
} from '@cipherbay/pki';
import { inlineName } from '@cipherbay/pki/internal';
import { nameoptFlag } from './printing.ts';
import { defineCommand, type Flags, type Invocation, usageError } from '../../framework/command.ts';
import { jsonFlag } from '../../framework/common-flags.ts';
import { WEAKNESS_REMEDY } from '../../framework/remedies.ts';
import { loadCertificate, loadCertificates, loadCrls } from '../../io/certificates.ts';
import { crlDownloader } from '../../io/crl-download.ts';
import { loadTrust, policyText, trustFlags, verificationFlags, verifyOptions } from '../../io/verification.ts';
import { distinguishingId } from '../keys/scheme-options.ts';

/** The failures after which OpenSSL goes on, so as to report all that is wrong with a path. */
const GOES_ON = new Set([
  10, 11, 12, 18, 25, 26, 34, 37, 43, 79, 80, 81, 82, 83, 84, 85, 86, 87, 88, 89, 90, 91, 92, 93,
]);
const TOO_WEAK = new Set([66, 67, 68]);

const declared = {
  ...trustFlags,
  trusted: { value: 'file', repeat: true, help: 'Trust these certificates and no others' },
  untrusted: { value: 'file', repeat: true, help: 'Certificates that may help to build a path' },
  CRLfile: { value: 'file', repeat: true, help: 'CRLs for -crl_check' },
  crl_download: { help: "Fetch CRLs over HTTP from the certificates' distribution points" },
  show_chain: { help: 'Print the path' },
  verbose: { help: 'Has no effect, as in OpenSSL' },
  ...nameoptFlag,
  ...verificationFlags,
  ...jsonFlag,
  vfyopt: { value: 'name:value', repeat: true, help: "distid:ID or hexdistid:HEX, an SM2 signer's identifier" },
} as const satisfies Flags;

type Verify = Invocation<typeof declared>;
type Options = VerifyOptions & { readonly trust: TrustStore };

async function loadAll<T>(paths: readonly string[], load: (path: string) => T[] | Promise<T[]>): Promise<T[]> {
  const loaded = [];
  for (const path of paths) loaded.push(await load(path));
  return loaded.flat();
}

async function optionsOf(verify: Verify): Promise<Options> {
  const { flags, io } = verify;
  const certificatesIn = (path: string): Promise<Certificate[]> => loadCertificates(verify, path);
  if (flags.trusted.length > 0 && (flags.CAfile ?? flags.CApath ?? flags.CAstore) !== undefined) {
    throw usageError('-trusted cannot be used with -CAfile, -CApath or -CAstore');
  }
  return {
    ...verifyOptions(flags, io.defaults.securityLevel),
    trust:
      flags.trusted.length > 0
        ? new TrustStore(await loadAll(flags.trusted, certificatesIn))
        : await loadTrust(verify, flags),
    intermediates: await loadAll(flags.untrusted, certificatesIn),
    crls: await loadAll(flags.CRLfile, (path) => loadCrls(verify, path)),
    fetchCrls: flags.crl_download ? crlDownloader(io) : undefined,
    onVerify: ({ failure }) => failure && GOES_ON.has(failure.number),
  };
}

const failuresOf = ({ overridden, failure }: Verification): VerifyFailure[] =>
  failure ? [...overridden, failure] : [...overridden];

function report({ flags, registry, io }: Verify, { trust }: Options, file: string, result: Verification): void {
  const subjectOf = ({ subject }: Certificate): string => inlineName(subject, { names: flags.nameopt });
  const failures = failuresOf(result);
  for (const { certificate, number, depth, reason, message, detail } of failures) {
    io.stderr.print(
      `${reason === 'bad-name' && depth === 0 ? '' : `${subjectOf(certificate)}\n`}error ${number} at ${depth} depth lookup: ${message}\n`,
    );
    if (detail) io.warn(detail);
    if (TOO_WEAK.has(number)) io.warn(WEAKNESS_REMEDY);
  }
  if (flags.policy_print && result.trusted && result.policies) io.stderr.print(policyText(result.policies));
  if (failures.length > 0) return io.stderr.print(`error ${io.stderr.showName(file)}: verification failed\n`);

  io.stdout.print(`${io.stdout.showName(file)}: OK\n`);
  if (!flags.show_chain) return;
  const lines = result.path.map((certificate, depth) => {
    const isTrusted = trust
      .findCertificates(registry, certificate.subject)
      .some((trusted) => trusted.equals(certificate));
    return `depth=${depth}: ${subjectOf(certificate)}${isTrusted ? '' : ' (untrusted)'}\n`;
  });
  io.stdout.print(`Chain:\n${lines.join('')}`);
}

function toJson(file: string, result: Verification): object {
  const failures = failuresOf(result).map(({ depth, reason, number, message }) => ({ depth, reason, number, message }));
  const path = result.path.map(({ subject }) => subject);
  return {
    file,
    trusted: failures.length === 0,
    path,
    revocationChecked: result.trusted && result.revocationChecked,
    failures,
  };
}

export default defineCommand({
  flags: declared,
  operands: { usage: '[certificate...]' },
  async run(verify) {
    const { flags, operands, registry, io } = verify;
    const options = { ...(await optionsOf(verify)), sm2Id: distinguishingId(flags.vfyopt) };
    const described = [];
    let status = 0;
    for (const path of operands.length > 0 ? operands : [undefined]) {
      const file = path === undefined ? 'stdin' : io.uris.hide(path);
      try {
        const result = await verifyCertificate(registry, await loadCertificate(verify, path), options);
        if (flags.json) described.push(toJson(file, result));
        else report(verify, options, file, result);
        if (failuresOf(result).length > 0) status = 2;
      } catch (error) {
        io.warn(messageOf(error));
        status = 2;
      }
    }
    if (flags.json) io.stdout.printJson(described);
    return status;
  },
});
