import { CipherbayError } from '@cipherbay/core';
import { bitLength, encodeUtf8 } from '@cipherbay/core/bytes';
import type { DhParameters } from '@cipherbay/core/keys';
import { readKeyParameters } from '@cipherbay/core/keys/formats';
import {
  type Credential,
  type CredentialRequest,
  createTlsContext,
  MemorySessionStore,
  type TlsContext,
  type TlsContextOptions,
  TlsError,
} from '@cipherbay/ssl';
import { usageError } from '../../../framework/command.ts';
import { isPipe } from '../../../io/io.ts';
import { readPassword } from '../../../io/password.ts';
import { printable } from '../../../io/printable.ts';
import { loadAuthorityNames, loadFurtherIdentities, loadIdentity, peerOptions } from '../identity.ts';
import { contextOptions } from '../protocol.ts';
import type { Server } from './flags.ts';
import { say } from './report.ts';
import { withStaple } from './stapling.ts';

const [DEFAULT_CERT, DEFAULT_CERT2] = ['server.pem', 'server2.pem'];
const MIN_UNASKED_DH_BITS = 2048;

/** The files that hold our secrets. */
export function secretFiles({ flags }: Server): string[] {
  const { key = flags.cert ?? DEFAULT_CERT, key2 = flags.cert2 ?? DEFAULT_CERT2, dkey = flags.dcert } = flags;
  const further = flags.xkey.length > 0 ? flags.xkey : flags.xcert;
  return [key, key2, dkey, flags.keylogfile, ...further].filter((path) => path !== undefined);
}

async function loadUsual(server: Server, password: Uint8Array | undefined): Promise<Credential[]> {
  const { cert = DEFAULT_CERT, key, cert_chain: chain, dcert, dkey, dcert_chain, dpass } = server.flags;
  const credentials = [await loadIdentity(server, { cert, key, chain, password })];
  if (dcert !== undefined) {
    const files = { cert: dcert, key: dkey, chain: dcert_chain, password: readPassword(server.io, dpass) };
    credentials.push(await loadIdentity(server, files));
  }
  return [...credentials, ...(await loadFurtherIdentities(server, password))];
}

function byName(server: Server, usual: Credential[], named: Credential): (request: CredentialRequest) => Credential[] {
  const { servername, servername_fatal: fatal } = server.flags;
  return ({ serverName }) => {
    if (serverName === undefined) return usual;
    say(server, `Hostname in TLS extension: "${printable(serverName)}"\n`);
    if (serverName === servername!.toLowerCase()) {
      say(server, 'Switching server context.\n');
      return [named];
    }
    if (fatal) throw new TlsError('unrecognized_name', `the client asked for ${serverName}, not ${servername}`);
    return usual;
  };
}

function readDhParameters({ io }: Server, path: string): DhParameters | undefined {
  const read = readKeyParameters(io.read(path), { source: io.nameOf(path), types: ['dh', 'dhx'] });
  return read.parameters;
}

/** As in OpenSSL, they may follow the certificate. Old files have small ones there, which must not stop the server. */
function dhParameters(server: Server): DhParameters | undefined {
  const { dhparam, cert = DEFAULT_CERT } = server.flags;
  if (dhparam !== undefined) return readDhParameters(server, dhparam);
  try {
    const found = readDhParameters(server, cert);
    return found && bitLength(found.p) >= MIN_UNASKED_DH_BITS ? found : undefined;
  } catch (error) {
    if (error instanceof CipherbayError) return undefined;
    throw error;
  }
}

function sessionOptions({ flags }: Server): TlsContextOptions {
  const bytesOf = (text: string | undefined): Uint8Array | undefined =>
    text === undefined ? undefined : encodeUtf8(text);
  return {
    sessionStore: flags.no_cache || flags.no_resume_ephemeral ? false : new MemorySessionStore(),
    tickets: !flags.no_ticket && !flags.no_resume_ephemeral,
    ticketCount: flags.num_tickets,
    sessionIdContext: bytesOf(flags.context),
    sessionIdPrefix: bytesOf(flags.id_prefix),
  };
}

export async function serverContext(server: Server): Promise<TlsContext> {
  const { flags, given, io, registry } = server;
  if (flags.max_early_data || flags.recv_max_early_data) {
    throw usageError(
      'cipherbay does not have early data (0-RTT), so -max_early_data and -recv_max_early_data must be 0',
    );
  }
  const cipher = flags.no_dhe ? `${flags.cipher ?? 'DEFAULT'}:!kDHE` : flags.cipher;
  const depth = flags.Verify ?? flags.verify;
  // The trust store uses up a pipe, so there are no names to be had from one.
  const names = flags.no_ca_names || (flags.CAfile && isPipe(flags.CAfile)) ? undefined : flags.CAfile;
  const options: TlsContextOptions = {
    ...contextOptions({ ...flags, cipher }, given),
    ...sessionOptions(server),
    ...(await peerOptions(server, depth)),
    clientAuth: flags.Verify === undefined ? (depth === undefined ? 'none' : 'request') : 'require',
    certificateAuthorities: await loadAuthorityNames(server, names),
    dhParameters: dhParameters(server),
  };
  const password = readPassword(io, flags.pass);
  const usual = await Promise.all(
    (await loadUsual(server, password)).map((credential) => withStaple(server, credential)),
  );
  if (flags.servername === undefined) return createTlsContext(registry, { ...options, credentials: usual });

  const files = { cert: flags.cert2 ?? DEFAULT_CERT2, key: flags.key2, password };
  const named = await withStaple(server, await loadIdentity(server, files));
  // What a function will pick is otherwise not checked until a client comes.
  createTlsContext(registry, { ...options, credentials: [...usual, named] });
  return createTlsContext(registry, { ...options, credentials: byName(server, usual, named) });
}
