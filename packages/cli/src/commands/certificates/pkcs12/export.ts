import { CipherbayError } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import type { PrivateKey } from '@cipherbay/core/keys';
import type { PbeOptions } from '@cipherbay/core/keys/formats';
import { type Certificate, createPkcs12, type CreatePkcs12Options, verifyCertificate } from '@cipherbay/pki';
import { certificateOfKey } from '@cipherbay/pki/internal';
import { lastOf, usageError } from '../../../framework/command.ts';
import { loadCertificates } from '../../../io/certificates.ts';
import { loadPrivateKey, OPENSSL_ITERATIONS } from '../../../io/keys.ts';
import { askPassword, readPassword } from '../../../io/password.ts';
import { loadTrust } from '../../../io/verification.ts';
import type { Passwords, Pkcs12Invocation } from './flags.ts';

/** The path from `leaf` to a trusted root. Weak links are let through: this packs a chain, and does not judge it. */
async function pathOf(
  invocation: Pkcs12Invocation,
  leaf: Certificate,
  intermediates: Certificate[],
): Promise<readonly Certificate[]> {
  const trust = await loadTrust(invocation, invocation.flags);
  const options = { trust, intermediates, securityLevel: 0, unsafeAllowWeak: true };
  const { path, failure } = await verifyCertificate(invocation.registry, leaf, options);
  if (failure) throw new CipherbayError('ERR_INVALID_ARGUMENT', `cannot build the chain: ${failure.message}`);
  return path;
}

async function certificatesOf(
  invocation: Pkcs12Invocation,
  key: PrivateKey | undefined,
  password?: Uint8Array,
): Promise<Certificate[]> {
  const { flags, io, registry } = invocation;
  const passcerts = readPassword(io, flags.passcerts);
  const optional = async (path: string | undefined): Promise<Certificate[]> =>
    path === undefined ? [] : loadCertificates(invocation, path, { password: passcerts });
  const given = flags.nocerts ? [] : await loadCertificates(invocation, flags.in, { password });
  const extra = await optional(flags.certfile);
  const known = [...given, ...extra];
  if (!flags.chain) return known;
  if (flags.nocerts) throw usageError('-chain needs a certificate, so it cannot go with -nocerts');
  const leaf = key ? certificateOfKey(registry, key, given) : given[0]!;
  const path = await pathOf(invocation, leaf, [...known, ...(await optional(flags.untrusted))]);
  return [...given, ...path.filter((link) => !known.some(({ der }) => equalBytes(der, link.der))), ...extra];
}

function protection(
  { flags, given, io }: Pkcs12Invocation,
  macPassword: Uint8Array | undefined,
): Omit<CreatePkcs12Options, 'password'> {
  const count = (flag: string): number =>
    lastOf(given, ['iter', flag]) === flag ? 1 : (flags.iter ?? OPENSSL_ITERATIONS);
  const scheme = (cipher: string | undefined): PbeOptions | false => cipher?.toUpperCase() !== 'NONE' && { cipher };
  const certificateCipher = { certpbe: flags.certpbe, descert: 'PBE-SHA1-3DES', nomac: 'NONE', none: undefined };
  const usage = lastOf(given, ['keyex', 'keysig']);
  return {
    profile: flags.legacy ? 'legacy' : 'modern',
    iterations: count('noiter'),
    keyEncryption: scheme(flags.keypbe),
    certificateEncryption: scheme(certificateCipher[lastOf(given, ['certpbe', 'descert', 'nomac']) ?? 'none']),
    mac: !flags.nomac && {
      digest: flags.macalg,
      iterations: count('nomaciter'),
      password: macPassword,
      saltLength: flags.macsaltlen ?? io.defaults.pkcs12MacSalt,
      pbmac1: flags.pbmac1_pbkdf2 && { digest: flags.pbmac1_pbkdf2_md },
    },
    javaTrust: flags.jdktrust,
    windows: {
      provider: flags.CSP,
      machineKeySet: flags.LMK,
      usage: usage && (usage === 'keyex' ? 'exchange' : 'signature'),
    },
  };
}

export async function exportFile(invocation: Pkcs12Invocation, passwords: Passwords): Promise<void> {
  const { flags, io, registry } = invocation;
  const withoutKey = flags.nokeys || flags.jdktrust !== undefined;
  if (flags.jdktrust !== undefined && flags.inkey !== undefined) io.warn('warning: -jdktrust writes no key');
  if (flags.pbmac1_pbkdf2_md !== undefined && !flags.pbmac1_pbkdf2)
    io.warn('warning: -pbmac1_pbkdf2_md has no effect without -pbmac1_pbkdf2');
  if (flags.noout || (withoutKey && flags.nocerts))
    throw usageError('there is nothing to export with -noout, or -nokeys and -nocerts');
  const macPassword = flags.twopass ? await askPassword(io, 'Enter MAC Password:', { confirm: true }) : undefined;
  const key = withoutKey
    ? undefined
    : await loadPrivateKey(invocation, flags.inkey ?? flags.in, { password: passwords.other });
  const certificates = await certificatesOf(invocation, key, passwords.other);
  const password = passwords.file ?? (() => askPassword(io, 'Enter Export Password:', { confirm: true }));
  const input = { key, certificates, name: flags.name, otherNames: flags.caname };
  const file = await createPkcs12(registry, input, { ...protection(invocation, macPassword), password });
  io.output(flags.out, { secret: true }).print(file);
}
