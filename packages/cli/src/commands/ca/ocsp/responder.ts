import { openSync } from 'node:fs';
import { isIP } from 'node:net';
import { messageOf } from '@cipherbay/core/internal';
import { attempt } from '@cipherbay/core/node/internal';
import { httpUrl, unlessMalformed, withBadOcspSignature } from '@cipherbay/pki/internal';
import { serveOcsp, watchIndex } from '@cipherbay/pki/node';
import { OcspRequest, OcspResponder, type OcspResponse } from '@cipherbay/pki/ocsp';
import { loadIssuer, signingWith } from '../../../certificates/signing.ts';
import { usageError } from '../../../framework/command.ts';
import { loadCertificates } from '../../../io/certificates.ts';
import { Output } from '../../../io/output.ts';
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

/** The name in a `-url` may be that of a proxy in front of us, so only an address or `localhost` narrows the binding. */
function listeningAddress({ flags: { port, url } }: OcspCall): { host: string; port: number } {
  const named = httpUrl(port === undefined ? url! : `http://${port.replace(/^(?:\*?:)?(?=\d+$)/, 'any:')}`);
  if (named.protocol === 'https:') throw usageError('the responder serves http:, not https:');
  const host = named.hostname.replaceAll(/[[\]]/g, '');
  const isExact = port === undefined ? isIP(host) > 0 || host === 'localhost' : host !== 'any';
  return { host: isExact ? host : '*', port: Number(named.port || 80) };
}

/** A server's log is written as it goes, since the server may never end. */
function logOf({ flags: { out }, io }: OcspCall): Output {
  if (out === undefined || out === '-') return io.stdout;
  return new Output(
    out,
    attempt(`open ${out}`, () => openSync(out, 'w')),
  );
}

export async function serve(call: OcspCall, answer: Respond): Promise<void> {
  const { flags, io } = call;
  if (flags.port !== undefined && !/^(?:.*:)?\d+$/.test(flags.port)) throw usageError('-port takes [host:]port');
  const log = logOf(call);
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
  const { host, port, closed } = await serveOcsp({ respond }, { ...listeningAddress(call), ...limits, onError });
  io.stdout.print(`ACCEPT ${host.includes(':') ? `[${host}]` : host}:${port} PID=${process.pid}\n`);
  io.stderr.print('ocsp: waiting for OCSP client connections...\n');
  await closed;
}
