import { CipherbayError } from '@cipherbay/core';
import { answerFor, basicOf, compareNonces, httpUrl, stalenessOf } from '@cipherbay/pki/internal';
import {
  type OcspAnswer,
  type OcspRequest,
  type OcspResponse,
  sendOcspRequest,
  verifyOcspSigner,
} from '@cipherbay/pki/ocsp';
import { dateText } from '@cipherbay/pki/text';
import { usageError } from '../../../framework/command.ts';
import { transportFor } from '../../../io/http.ts';
import { loadTrust, policyText, verifyOptions } from '../../../io/verification.ts';
import { certificatesIn, type OcspCall } from './flags.ts';
import type { Report } from './report.ts';
import type { Question } from './request.ts';

/** As in OpenSSL, `-timeout 0` sets no limit. */
export const timeoutOf = ({ flags: { timeout } }: OcspCall): number | undefined =>
  timeout === undefined ? undefined : 1000 * timeout || Infinity;

function addressOf({ flags }: OcspCall): URL {
  const url = httpUrl(flags.url?.includes('://') ? flags.url : `http://${flags.url ?? flags.host}`);
  if (flags.port !== undefined) {
    if (!/^\d+$/.test(flags.port) || Number(flags.port) > 0xffff) throw usageError('-port takes a port number here');
    url.port = flags.port;
  }
  return flags.path === undefined ? url : httpUrl(`${url.origin}/${flags.path.replace(/^\//, '')}`);
}

function headerOf(text: string): [name: string, value: string] {
  const equals = text.indexOf('=');
  if (equals < 1) throw usageError('-header takes name=value');
  return [text.slice(0, equals), text.slice(equals + 1)];
}

export function ask(call: OcspCall, request: OcspRequest): Promise<OcspResponse> {
  const { flags } = call;
  return sendOcspRequest(addressOf(call), request, {
    method: flags.get ? 'GET' : 'POST',
    headers: flags.header.map(headerOf),
    timeout: timeoutOf(call),
    transport: transportFor(call, flags, () => loadTrust(call, flags)),
  });
}

async function isAuthentic(call: OcspCall, { issuers }: Question, response: OcspResponse): Promise<boolean> {
  const { flags, io, registry } = call;
  const others = await certificatesIn(call, flags.verify_other);
  const options = {
    ...verifyOptions(flags, io.defaults.securityLevel),
    trust: await loadTrust(call, flags),
    intermediates: [...others, ...issuers],
    trustedResponders: [...(await certificatesIn(call, flags.VAfile)), ...(flags.trust_other ? others : [])],
    ignoreEmbeddedSigner: flags.no_intern,
    ignoreIntermediates: flags.no_chain,
    ignoreAnchorSettings: flags.no_explicit,
    unsafeSkipSignature: flags.no_signature_verify,
    unsafeSkipChain: flags.no_cert_verify,
    unsafeSkipAuthorization: flags.no_cert_checks,
  };
  try {
    const { policies } = await verifyOcspSigner(registry, response, options);
    if (flags.policy_print && policies) io.stderr.print(policyText(policies));
    io.stderr.print('Response verify OK\n');
    return true;
  } catch (error) {
    if (!(error instanceof CipherbayError)) throw error;
    io.stderr.print('Response Verify Failure\n');
    io.warn(error.message);
    return false;
  }
}

function checkNonce({ io }: OcspCall, request: OcspRequest, response: OcspResponse): void {
  const outcome = compareNonces(request, basicOf(response));
  if (outcome === 'missing') io.stderr.print('WARNING: no nonce in response\n');
  if (outcome !== 'different') return;
  const remedy = 'for a saved response, give its request with -reqin, or -no_nonce';
  throw new CipherbayError('ERR_UNTRUSTED', `Nonce Verify error: the response is to another request; ${remedy}`);
}

function statusText(answer: OcspAnswer | undefined, isStale: boolean): string {
  if (!answer) return 'ERROR: No Status found.\n';
  const { status, thisUpdate, nextUpdate, revocation } = answer;
  const details = [
    `This Update: ${dateText(thisUpdate)}`,
    nextUpdate && `Next Update: ${dateText(nextUpdate)}`,
    revocation?.reason && `Reason: ${revocation.reason}`,
    revocation && `Revocation Time: ${dateText(revocation.date)}`,
  ];
  const warning = isStale ? 'WARNING: Status times invalid.\n' : '';
  return `${warning}${[status, ...details.filter(Boolean)].join('\n\t')}\n`;
}

/** Verifies the response and reports each status. Returns whether it is authentic and has them all. */
export async function judge(
  call: OcspCall,
  question: Question,
  response: OcspResponse,
  report: Report,
): Promise<boolean> {
  const { flags, io, registry } = call;
  if (question.request && !flags.noverify) checkNonce(call, question.request, response);
  const verified = !flags.noverify && (await isAuthentic(call, question, response));
  const limits = { clockSkewSeconds: flags.validity_period, maxAgeSeconds: flags.status_age ?? Infinity };
  const found = question.asked.map((subject) => {
    const answer = answerFor(registry, basicOf(response), subject);
    const staleness = answer && stalenessOf(answer, limits);
    if (staleness) io.warn(`warning: ${subject.name}: ${staleness}`);
    return { name: subject.name, answer, isStale: staleness !== undefined };
  });
  const statuses = found.map(({ name, answer, isStale }) => ({
    name,
    status: answer?.status ?? null,
    fresh: answer && !isStale,
    revocation: answer?.revocation,
  }));
  const text = found.map(({ name, answer, isStale }) => `${io.stdout.showName(name)}: ${statusText(answer, isStale)}`);
  report.verdict({ verified, statuses }, text.join(''));
  return (verified || flags.noverify) && found.every(({ answer }) => answer);
}
