// Our own keys and certificates, and what the peer's are checked against.

import { CipherbayError } from '@cipherbay/core';
import { type Certificate, TrustStore, verifyCertificate } from '@cipherbay/pki';
import type { ConnectionOptions, Credential } from '@cipherbay/ssl';
import { type FlagValues, type Invocation, type Services, usageError } from '../../framework/command.ts';
import { loadCertificates, loadCrls } from '../../io/certificates.ts';
import { crlDownloader } from '../../io/crl-download.ts';
import { keyUri, loadPrivateKey } from '../../io/keys.ts';
import { loadTrust, type trustFlags, verifyOptions } from '../../io/verification.ts';
import type { sharedFlags } from './flags.ts';

export type TlsInvocation = Invocation<typeof sharedFlags>;

export interface IdentityFiles {
  readonly cert: string;
  readonly key?: string;
  readonly chain?: string;
  readonly password?: Uint8Array;
  /** Whether the chain must lead to a trusted root. */
  readonly build?: boolean;
}

/** The trust flags, with those that begin with `prefix` in their place if any was typed. */
function placesFor({ flags }: TlsInvocation, prefix: 'chain' | 'verify'): FlagValues<typeof trustFlags> {
  const [CAfile, CApath, CAstore] = [flags[`${prefix}CAfile`], flags[`${prefix}CApath`], flags[`${prefix}CAstore`]];
  return (CAfile ?? CApath ?? CAstore) === undefined ? flags : { ...flags, CAfile, CApath, CAstore };
}

export async function loadCredential(services: Services, files: IdentityFiles): Promise<Credential> {
  const { cert, chain, password } = files;
  const keyPath = files.key ?? cert;
  // A key file is read first, as OpenSSL does from standard input. A token's key may need its certificate.
  const fromFile = keyUri(services, keyPath) ? undefined : await loadPrivateKey(services, keyPath, { password });
  const certificates = await loadCertificates(services, cert, { password });
  const key = fromFile ?? (await loadPrivateKey(services, keyPath, { password, certificate: certificates[0] }));
  if (chain !== undefined) certificates.splice(1, Infinity, ...(await loadCertificates(services, chain, { password })));
  return { key, certificates };
}

/** As in OpenSSL, a certificate that comes alone gets what issuers can be found among the trusted ones. */
async function completeChain(
  tls: TlsInvocation,
  certificates: readonly Certificate[],
  build: boolean | undefined,
): Promise<readonly Certificate[]> {
  const places = placesFor(tls, 'chain');
  const isNamed = (places.CAfile ?? places.CApath ?? places.CAstore) !== undefined;
  if (!build && (certificates.length > 1 || !isNamed)) return certificates;
  const { path, failure } = await verifyCertificate(tls.registry, certificates[0]!, {
    trust: await loadTrust(tls, places, { exclusive: true }),
    intermediates: certificates.slice(1),
    unsafeAllowWeak: true,
    revocation: 'none',
  });
  if (build && failure) throw new CipherbayError('ERR_TLS_CERTIFICATE', `cannot build our chain: ${failure.message}`);
  return path;
}

export async function loadIdentity(tls: TlsInvocation, files: IdentityFiles): Promise<Credential> {
  const { key, certificates } = await loadCredential(tls, files);
  return { key, certificates: await completeChain(tls, certificates, files.build ?? tls.flags.build_chain) };
}

/** Those of `-xcert`, each with the `-xkey` and `-xchain` beside it. */
export async function loadFurtherIdentities(tls: TlsInvocation, password?: Uint8Array): Promise<Credential[]> {
  const groups: Partial<Record<string, string>>[] = [];
  for (const { name, value } of tls.given.filter((flag) => /^x(?:cert|key|chain)$/.test(flag.name))) {
    if (groups.length === 0 || name in groups.at(-1)!) groups.push({});
    groups.at(-1)![name] = String(value);
  }
  const credentials = [];
  for (const { xcert: cert, xkey: key, xchain: chain } of groups) {
    if (cert === undefined) throw usageError('each -xkey and -xchain needs an -xcert');
    credentials.push(await loadIdentity(tls, { cert, key, chain, password, build: tls.flags.xchain_build }));
  }
  return credentials;
}

/** The DER of the subjects in a file, to tell the peer which CAs we trust. */
export async function loadAuthorityNames(services: Services, path: string | undefined): Promise<Uint8Array[]> {
  const certificates = path === undefined ? [] : await loadCertificates(services, path);
  return [...new Map(certificates.map(({ subject }) => [subject.key, subject.der])).values()];
}

export async function peerOptions(tls: TlsInvocation, depth: number | undefined): Promise<ConnectionOptions> {
  const { flags, io } = tls;
  const trust = await loadTrust(tls, placesFor(tls, 'verify'), { exclusive: true });
  return {
    trust: flags.CRL === undefined ? trust : new TrustStore([trust, ...loadCrls(tls, flags.CRL)]),
    verify: { maxDepth: depth, ...verifyOptions(flags), fetchCrls: flags.crl_download ? crlDownloader(io) : undefined },
    unsafeAcceptUntrustedPeer: !flags.verify_return_error,
  };
}
