import { isIP } from 'node:net';
import { messageOf } from '@cipherbay/core/internal';
import { httpUrl, unlessMalformed, withBadOcspSignature } from '@cipherbay/pki/internal';
import { serveOcsp, watchIndex } from '@cipherbay/pki/node';
import { OcspRequest, OcspResponder, type OcspResponse } from '@cipherbay/pki/ocsp';
import { loadIssuer, signingWith } from '../../certificates/signing.ts';
import { usageError } from '../../../framework/command.ts';
import { addressText, parseAddress } from '../../../io/address.ts';
import { loadCertificates } from '../../../io/certificates.ts';
import { readPassword } from '../../../io/password.ts';
import { timeoutOf } from './client.ts';
import { certificatesIn, type OcspCall } from './flags.ts';
import { Report } from './report.ts';

type Respond = (request: OcspRequest | Uint8Array) => Promise<OcspResponse>;

export async function responderOf(call: OcspCall, index: string): Promise<Respond> {
  const { flags, io, registry } = call;
  const { CA, rsigner, nmin, ndays } = flags;
  if (CA === undefined || rsigner === undefined) throw usageError('-index needs -CA and -rsigner');
  const password = readPassword(io, flags.passin);
  const { issuer: signer, key } = await loadIssuer(call, { CA: rsigner, CAkey: flags.rkey }, password);
  const others = await certificatesIn(call, flags.rother);
  const responder = new OcspResponder(registry, {
    ...signingWith(key, flags.rsigopt, flags.rmd),
    signer,
    certificates: flags.resp_no_certs ? [] : [signer, ...others],
    byKeyHash: flags.resp_key_id,
    issuers: await loadCertificates(call, CA, { password }),
    index: watchIndex(index),
    idDigest: flags.rcid,
    validitySeconds: (nmin ?? ndays) === undefined ? undefined : 60 * (nmin ?? 0) + 86_400 * (ndays ?? 0),
  });
  return async (request) => {
    const response = await responder.respond(request);
    return flags.badsig ? withBadOcspSignature(response) : response;
  };
}

function listeningAddress({ flags }: OcspCall): { host: string; port: number } {
  if (flags.port !== undefined) {
    const { host = '*', port } = parseAddress('-port', flags.port, 'port');
    if (port === undefined) throw usageError('-port takes [host:]port');
    return { host, port };
  }
  const url = httpUrl(flags.url!);
  if (url.protocol === 'https:') throw usageError('the responder serves http:, not https:');
  const { host = '*', port = 80 } = parseAddress('-url', url.host, 'host');
  // The name may be that of a proxy in front of us, so only an address or `localhost` narrows the binding.
  return { host: isIP(host) > 0 || host === 'localhost' ? host : '*', port };
}

export async function serve(call: OcspCall, answer: Respond): Promise<void> {
  const { flags, io } = call;
  const address = listeningAddress(call);
  const log = flags.out === undefined || flags.out === '-' ? io.stdout : io.log(flags.out);
  async function respond(bytes: Uint8Array): Promise<OcspResponse> {
    const request = unlessMalformed(() => new OcspRequest(bytes));
    const response = await answer(request ?? bytes);
    const report = new Report(call, log);
    try {
      if (request) report.request(request);
      report.response(response);
      report.end();
      io.commitOutputs();
    } catch (error) {
      io.discardOutputs();
      io.warn(`cannot record a request: ${messageOf(error)}`);
    }
    return response;
  }
  const onError = (error: unknown): void => io.warn(messageOf(error));
  const limits = { timeout: timeoutOf(call), maxRequests: flags.nrequest };
  const server = await serveOcsp({ respond }, { ...address, ...limits, onError });
  io.stdout.print(`ACCEPT ${addressText(server)} PID=${process.pid}\n`);
  io.stderr.print('ocsp: waiting for OCSP client connections...\n');
  await server.closed;
}
