import { CipherbayError } from '@cipherbay/core';
import { type Certificate, createDeltaCrl, Crl } from '@cipherbay/pki';
import { hexInteger, timeText, upperHex, withBadSignature } from '@cipherbay/pki/internal';
import { crlJson, crlText, nameText } from '@cipherbay/pki/text';
import { dateoptFlag, inOrderTyped, nameoptFlag, printText } from './printing.ts';
import { defineCommand, type Flags, type Invocation, usageError } from '../../framework/command.ts';
import { inFlag, outFlag, outformFlag } from '../../framework/common-flags.ts';
import { certificateForm, loadCrl, loadCrls } from '../../io/certificates.ts';
import { passes } from '../../io/checks.ts';
import { loadPrivateKey } from '../../io/keys.ts';
import { commonOids } from '../../io/oids.ts';
import { passinFlag, readPassword } from '../../io/password.ts';
import { loadTrust, trustFlags } from '../../io/verification.ts';
import { keyformFlag } from '../keys/flags.ts';

const declared = {
  ...inFlag,
  inform: certificateForm,
  ...outFlag,
  ...outformFlag,
  noout: { help: 'Write no CRL' },
  text: { help: 'Print the CRL as text' },
  json: { help: 'Print every CRL of the input as JSON' },
  ...nameoptFlag,
  ...dateoptFlag,
  issuer: { help: 'Print the issuer' },
  hash: { help: "Print the issuer's hash, as in hashed directories" },
  hash_old: { help: "Print the issuer's hash as OpenSSL made it before 1.0.0" },
  lastupdate: { help: 'Print the date of issue' },
  nextupdate: { help: 'Print the date by which the next is due' },
  crlnumber: { help: 'Print the CRL number' },
  fingerprint: { help: 'Print the fingerprint, with SHA-1 unless a digest is named' },
  digest: { any: 'digest', help: 'Use this digest, such as -sha256' },
  verify: { help: "Check the signature against the issuer's trusted certificate" },
  ...trustFlags,
  gendelta: { value: 'file', help: 'Make a delta CRL from the input to this newer one' },
  key: { value: 'file', help: 'Private key that signs the delta CRL' },
  ...keyformFlag,
  ...passinFlag,
  badsig: { help: 'Corrupt the signature, for tests' },
} as const satisfies Flags;

type Call = Invocation<typeof declared>;
/** `isAlone` says that no other report was asked for. */
type Report = (crl: Crl, call: Call, isAlone: boolean) => string;

const reports = {
  issuer: ({ issuer }, { flags, io }) => `issuer=${nameText(issuer, { names: flags.nameopt, oids: commonOids(io) })}`,
  hash: ({ issuer }, { registry }, isAlone) => (isAlone ? '' : 'issuer name hash=') + issuer.hash(registry),
  hash_old: ({ issuer }, { registry }, isAlone) =>
    (isAlone ? '' : 'issuer name old hash=') + issuer.hash(registry, { old: true }),
  lastupdate: (crl, { flags }) => `lastUpdate=${timeText(() => crl.thisUpdate, flags.dateopt)}`,
  nextupdate: (crl, { flags }) => `nextUpdate=${timeText(() => crl.nextUpdate, flags.dateopt)}`,
  crlnumber({ extensions }) {
    const number = extensions.get('crlNumber');
    return `crlNumber=${number === undefined ? '<NONE>' : `0x${hexInteger(number)}`}`;
  },
  fingerprint({ der }, { flags, registry }) {
    const name = flags.digest ?? 'sha1';
    return `${registry.catalogue.get('digest', name).displayName} Fingerprint=${upperHex(registry.digest(name).hash(der), ':')}`;
  },
} satisfies Record<string, Report>;

async function checkSignature({ registry, io }: Call, crl: Crl, issuers: readonly Certificate[]): Promise<void> {
  for (const issuer of issuers) {
    if (await crl.isSignedBy(issuer.publicKey(registry), { unsafeAllowWeakDigest: true }))
      return io.stderr.print('verify OK\n');
  }
  const problem =
    issuers.length > 0
      ? "the CRL's signature does not match the key of"
      : 'there is no trusted certificate of the CRL issuer';
  throw new CipherbayError('ERR_BAD_SIGNATURE', `verify failure: ${problem} ${crl.issuer.toString()}`);
}

async function verify(call: Call, crl: Crl): Promise<void> {
  const issuers = (await loadTrust(call, call.flags)).findCertificates(call.registry, crl.issuer);
  const check = checkSignature(call, crl, issuers);
  // To have no issuer is fatal in OpenSSL too.
  await (issuers.length > 0 ? passes(call.io, check) : check);
}

async function transform(call: Call, input: Crl): Promise<Crl> {
  const { flags, registry, io } = call;
  if (flags.verify || (flags.CAfile ?? flags.CApath ?? flags.CAstore) !== undefined) await verify(call, input);
  let crl = input;
  if (flags.gendelta !== undefined) {
    if (flags.key === undefined) throw usageError('-gendelta needs -key, to sign the delta CRL');
    const key = await loadPrivateKey(call, flags.key, { password: readPassword(io, flags.passin) });
    const newer = loadCrl(call, flags.gendelta);
    crl = await createDeltaCrl(registry, {
      base: crl,
      newer,
      key,
      digest: flags.digest,
      unsafeAllowWeakDigest: true,
    });
  }
  return flags.badsig ? new Crl(withBadSignature(crl)) : crl;
}

export default defineCommand({
  flags: declared,
  async run(call) {
    const { flags, given, io } = call;
    if (flags.json) {
      const described = [];
      for (const crl of loadCrls(call, flags.in)) described.push(crlJson(await transform(call, crl)));
      return io.output(flags.out).printJson(described);
    }
    const crl = await transform(call, loadCrl(call, flags.in));
    const wanted = inOrderTyped(given, reports);
    for (const name of wanted) printText(io.stdout, `${(reports[name] as Report)(crl, call, wanted.length === 1)}\n`);
    const output = io.output(flags.out);
    if (flags.text) printText(output, crlText(crl, { names: flags.nameopt, oids: commonOids(io) }));
    if (!flags.noout) output.print(flags.outform === 'DER' ? crl.der : crl.toPem());
  },
});
