import { Certificate, matchesEmail, matchesHost, matchesIp } from '@cipherbay/pki';
import { type ClientOptions, createTlsContext, readSession, type TlsContext, type TlsSession } from '@cipherbay/ssl';
import { usageError } from '../../../framework/command.ts';
import { readPassword } from '../../../io/password.ts';
import { loadAuthorityNames, loadFurtherIdentities, loadIdentity, peerOptions } from '../identity.ts';
import { contextOptions } from '../protocol.ts';
import type { Client } from './flags.ts';
import type { Route } from './route.ts';

export async function clientContext(client: Client): Promise<TlsContext> {
  const { flags, given, io, registry } = client;
  const { cert, key, cert_chain: chain } = flags;
  if (cert === undefined && (key ?? chain) !== undefined)
    io.warn('warning: -key and -cert_chain do nothing without -cert');
  const options = contextOptions(flags, given);
  const password = readPassword(io, flags.pass);
  const first = cert === undefined ? [] : [await loadIdentity(client, { cert, key, chain, password })];
  const peer = await peerOptions(client, flags.verify);
  const needsStatus = flags.ocsp_check_leaf || flags.ocsp_check_all;
  const revocation = flags.ocsp_check_all || flags.crl_check_all ? 'all' : 'leaf';
  return createTlsContext(registry, {
    ...options,
    ...peer,
    ...(needsStatus && { verify: { ...peer.verify, revocation } }),
    credentials: [...first, ...(await loadFurtherIdentities(client, password))],
    certificateAuthorities: await loadAuthorityNames(client, flags.requestCAfile),
    sessionStore: false,
    requestOcsp: flags.status || needsStatus,
    postHandshakeAuth: flags.enable_pha,
    fallbackSignal: flags.fallback_scsv,
    maxFragmentLength: flags.maxfraglen && (Number(flags.maxfraglen) as 512),
  });
}

/** OpenSSL's sessions lack the chain, so their verdict stands. The names that the flags ask for can still be checked. */
function hasWantedNames({ flags }: Client, { peerCertificate }: TlsSession): boolean {
  if (!peerCertificate) return false;
  const leaf = new Certificate(peerCertificate);
  const checks = [
    [flags.verify_hostname, matchesHost],
    [flags.verify_ip, matchesIp],
    [flags.verify_email, matchesEmail],
  ] as const;
  return checks.every(([name, matches]) => name === undefined || matches(leaf, name));
}

export function connectionOptions(client: Client, { host, port }: Route): ClientOptions {
  const { flags, io } = client;
  if (flags.noservername && flags.servername !== undefined) {
    throw usageError('-servername and -noservername cannot be used together');
  }
  const path = flags.sess_in;
  const session = path === undefined ? undefined : readSession(io.read(path), { source: io.nameOf(path) });
  return {
    host,
    port,
    serverName: flags.noservername ? false : flags.servername,
    // As in OpenSSL, only -verify_hostname and -verify_ip check a name.
    unsafeSkipNameCheck: true,
    session,
    unsafeTrustForeignSession: session && hasWantedNames(client, session),
  };
}
