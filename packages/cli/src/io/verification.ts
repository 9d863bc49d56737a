// The flags of openssl-verification-options(1), for every command that checks a certificate.

import { statSync } from 'node:fs';
import { oids } from '@cipherbay/core/asn1';
import { parseIpAddress, type PolicyOutcome, type Purpose, TrustStore, type VerifyOptions } from '@cipherbay/pki';
import { purposes } from '@cipherbay/pki/internal';
import { trustDirectory, trustFile } from '@cipherbay/pki/node';
import { type Flags, type FlagValues, type Services, usageError } from '../framework/command.ts';
import { always } from '../framework/common-flags.ts';
import { loadCertificates } from './certificates.ts';
import { type Io, withoutFileScheme } from './io.ts';

export const trustFlags = {
  CAfile: { value: 'file', help: 'Trust the certificates in this file' },
  CApath: { value: 'dir', help: 'Trust the certificates in this hashed directory' },
  CAstore: { value: 'uri', help: 'Trust the certificates at this file, directory or URI' },
  'no-CAfile': { help: "Do not trust the system's bundle" },
  'no-CApath': { help: "Do not trust the system's directory" },
  'no-CAstore': { help: "Do not trust the system's store, which is the same directory" },
} as const satisfies Flags;

const NAMED_PURPOSES = {
  default: undefined,
  ssl_client: 'sslclient',
  ssl_server: 'sslserver',
  smime_sign: 'smimesign',
  pkcs7: 'smimesign',
} as const;

export const verificationFlags = {
  purpose: { value: 'name', choices: Object.keys(purposes) as Purpose[], help: 'What the certificate must be fit for' },
  verify_name: {
    value: 'name',
    choices: Object.keys(NAMED_PURPOSES) as (keyof typeof NAMED_PURPOSES)[],
    help: 'Another way to name a purpose',
  },
  verify_hostname: { value: 'host', help: 'The host name that the certificate must be for' },
  verify_email: { value: 'address', help: 'The e-mail address that the certificate must be for' },
  verify_ip: { value: 'address', help: 'The IP address that the certificate must be for' },
  verify_depth: { value: 'count', integer: true, help: 'The most intermediate CAs in a path' },
  auth_level: {
    value: 'level',
    integer: { min: -1, max: 5 },
    help: 'The security level; 2 by default, and 0 admits SHA-1 and small keys',
  },
  attime: {
    value: 'seconds',
    integer: { min: -62_135_596_800, max: 253_402_300_799 },
    help: 'Verify as at this Unix time',
  },
  no_check_time: { help: 'Ignore the dates of certificates and CRLs' },
  crl_check: { help: 'Require a CRL that clears the leaf' },
  crl_check_all: { help: 'Require a CRL for every certificate below the root' },
  policy: { value: 'oid', repeat: true, help: 'An acceptable certificate policy' },
  explicit_policy: { help: 'Require an acceptable policy' },
  inhibit_any: { help: 'Do not let anyPolicy stand for a policy' },
  inhibit_map: { help: 'Do not map policies' },
  policy_print: { help: 'Print the policies that hold' },
  partial_chain: { help: 'Let a trusted certificate end a path even if it is not self-signed' },
  check_ss_sig: { help: "Check the root's own signature" },
  x509_strict: { help: 'Refuse certificates that RFC 5280 forbids a CA to issue' },
  ignore_critical: { help: 'Accept unknown critical extensions' },
  allow_proxy_certs: { help: 'Accept proxy certificates' },
  allow_explicit_curves: { help: "Admit keys that spell out a known curve, as passports' do" },
  suiteB_128: { help: 'Admit only Suite B, on P-256 or P-384' },
  suiteB_128_only: { help: 'Admit only Suite B, on P-256' },
  suiteB_192: { help: 'Admit only Suite B, on P-384' },
  policy_check: always('Check policies'),
  extended_crl: always('Use indirect CRLs and separate CRL keys'),
  use_deltas: always('Use delta CRLs'),
  trusted_first: always('Try trusted certificates first'),
  no_alt_chains: { help: 'Has no effect, as in OpenSSL' },
  issuer_checks: { help: 'Has no effect, as in OpenSSL' },
} as const satisfies Flags;

async function storeAt(services: Services, uri: string): Promise<TrustStore> {
  if (services.io.uris.find(uri)) return trustedIn(services, uri);
  const path = withoutFileScheme(uri);
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats?.isDirectory() ? trustDirectory(path) : trustedIn(services, path);
}

/** A TLS command asks for one file both to build its own chain and to check the peer's, and the file may be a pipe. */
const opened = new WeakMap<Io, Map<string, TrustStore>>();

/** A file may hold CRLs too. What the library cannot read by itself is PKCS#12, standard input or a token. */
async function trustedIn(services: Services, path: string): Promise<TrustStore> {
  const isPlainFile =
    !services.io.uris.find(path) && statSync(path, { throwIfNoEntry: false }) && !/\.(?:p12|pfx)$/i.test(path);
  const stores = opened.get(services.io) ?? new Map<string, TrustStore>();
  const store =
    stores.get(path) ?? (isPlainFile ? trustFile(path) : new TrustStore(await loadCertificates(services, path)));
  opened.set(services.io, stores.set(path, store));
  return store;
}

/**
 * What the trust flags name. The system's bundle and directory are each added unless a flag replaces it, as in
 * `openssl verify`. With `exclusive`, as in OpenSSL's TLS commands, naming any place leaves both out.
 */
export async function loadTrust(
  services: Services,
  flags: FlagValues<typeof trustFlags>,
  { exclusive = false } = {},
): Promise<TrustStore> {
  const { CAfile, CApath, CAstore } = flags;
  const named = [
    ...(CAfile === undefined ? [] : [await trustedIn(services, CAfile)]),
    ...(CApath === undefined ? [] : [trustDirectory(services.io.uris.fileName(CApath, 'read'))]),
    ...(CAstore === undefined ? [] : [await storeAt(services, CAstore)]),
  ];
  if (exclusive && named.length > 0) return new TrustStore(named);
  const file = CAfile === undefined && !flags['no-CAfile'];
  const directory = CApath === undefined && !flags['no-CApath'] && !flags['no-CAstore'];
  return new TrustStore([...named, await services.io.systemTrust({ file, directory })]);
}

/** The library's options for these flags. What was not typed is left out, so that a command's own defaults can stand. */
export function verifyOptions(
  flags: FlagValues<typeof verificationFlags>,
  defaultLevel?: number,
): Omit<VerifyOptions, 'trust'> {
  if (flags.verify_ip !== undefined && !parseIpAddress(flags.verify_ip))
    throw usageError(`-verify_ip takes an IP address, not "${flags.verify_ip}"`);
  const securityLevel = flags.auth_level === undefined ? defaultLevel : Math.max(flags.auth_level, 0);
  const options: Omit<VerifyOptions, 'trust'> = {
    purpose: flags.purpose ?? NAMED_PURPOSES[flags.verify_name ?? 'default'],
    host: flags.verify_hostname,
    email: flags.verify_email,
    ip: flags.verify_ip,
    maxDepth: flags.verify_depth,
    securityLevel,
    unsafeAllowWeak: securityLevel === undefined ? undefined : securityLevel < 2,
    time: flags.attime === undefined ? undefined : new Date(1000 * flags.attime),
    unsafeIgnoreTime: flags.no_check_time && flags.attime === undefined,
    revocation: flags.crl_check_all ? 'all' : flags.crl_check ? 'leaf' : 'none',
    unsafeIgnoreCaStatus: flags.crl_check && !flags.crl_check_all,
    policy: {
      acceptable: flags.policy.length > 0 ? flags.policy.map((policy) => oids.resolve(policy)) : undefined,
      requireExplicit: Boolean(flags.explicit_policy),
      inhibitAny: flags.inhibit_any,
      inhibitMapping: flags.inhibit_map,
    },
    partialChain: flags.partial_chain,
    checkAnchorSignature: Boolean(flags.check_ss_sig),
    strict: flags.x509_strict,
    unsafeIgnoreCriticalExtensions: flags.ignore_critical,
    allowProxies: flags.allow_proxy_certs,
    allowExplicitCurves: flags.allow_explicit_curves,
    suiteB: flags.suiteB_128 ? '128' : flags.suiteB_128_only ? '128-only' : flags.suiteB_192 ? '192' : undefined,
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

/** For `-policy_print`. */
export function policyText({ required, authority, accepted }: PolicyOutcome): string {
  const list = (title: string, policies: readonly string[]): string =>
    `${title} Policies:${policies.length > 0 ? '' : ' <empty>'}\n${policies.map((policy) => `  Policy: ${policy}\n`).join('')}`;
  return `Require explicit Policy: ${required ? 'True' : 'False'}\n${list('Authority', authority)}${list('User', accepted)}`;
}
