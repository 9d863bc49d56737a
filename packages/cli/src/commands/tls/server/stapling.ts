import { CipherbayError } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/internal';
import { OcspResponse, ocspResponseText, ocspUrls, readOcspResponse, stapleFetcher } from '@cipherbay/pki/ocsp';
import type { Credential } from '@cipherbay/ssl';
import { usageError } from '../../../framework/command.ts';
import { transportFor } from '../../../io/http.ts';
import { loadTrust } from '../../../io/verification.ts';
import { show } from '../terminal.ts';
import type { Server } from './flags.ts';

type StapleSource = () => Promise<Uint8Array | undefined>;

/** Well within the 30 seconds that a handshake may take. */
const DEFAULT_TIMEOUT_SECONDS = 10;

const warn = ({ io }: Server, error: unknown): void => io.warn(`no OCSP response to staple: ${messageOf(error)}`);

/** The file is read for each client, so that it can be replaced while the server runs. */
function fromFile({ io }: Server, path: string): StapleSource {
  const read = (): OcspResponse => readOcspResponse(io.read(path), { source: io.nameOf(path) });
  read();
  return async () => read().der;
}

/** Clients that come while the responder is being asked share its answer. */
async function fromResponder(server: Server, { certificates }: Credential): Promise<StapleSource> {
  const { flags, registry } = server;
  const certificate = certificates[0]!;
  const url = ocspUrls(certificate)[0] ?? flags.status_url;
  if (url === undefined) throw usageError('the certificate names no OCSP responder; give -status_url');
  const issuer =
    certificates.find(({ subject }) => subject.equals(certificate.issuer)) ??
    (await loadTrust(server, flags, { exclusive: true })).findCertificates(registry, certificate.issuer)[0];
  if (!issuer) throw new CipherbayError('ERR_NOT_FOUND', "-status needs the certificate's issuer; give -cert_chain");
  return stapleFetcher(registry, {
    certificate,
    issuer,
    url,
    timeout: 1000 * (flags.status_timeout || DEFAULT_TIMEOUT_SECONDS),
    transport: transportFor(server, flags),
    onError: (error) => warn(server, error),
    // As in OpenSSL, since the command is for trying clients out.
    cacheSeconds: 0,
    unsafeSkipVerification: true,
  });
}

/** Adds the OCSP response that the flags ask for. If it cannot be had for some client, that client gets none. */
export async function withStaple(server: Server, credential: Credential): Promise<Credential> {
  const { flags, io } = server;
  const asks = flags.status || flags.status_verbose || (flags.status_url ?? flags.status_timeout) !== undefined;
  if (flags.status_file === undefined && !asks) return credential;
  const latest =
    flags.status_file === undefined ? await fromResponder(server, credential) : fromFile(server, flags.status_file);
  async function ocspResponse(): Promise<Uint8Array | undefined> {
    try {
      const der = await latest();
      if (der && flags.status_verbose)
        show(io.stderr, `cert_status: ocsp response sent:\n${ocspResponseText(new OcspResponse(der))}`);
      return der;
    } catch (error) {
      warn(server, error);
      return undefined;
    }
  }
  return { ...credential, ocspResponse };
}
