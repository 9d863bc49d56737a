// Fetching a certificate (RFC 8555 section 7.4.2), and when to renew it (RFC 9773).

import { bytesToBigInt } from '@cipherbay/core/bytes';
import { fromBase64Url } from '@cipherbay/core/internal';
import type { Certificate } from '@cipherbay/pki';
import { hexInteger } from '@cipherbay/pki/internal';
import { dateText, HOUR, MINUTE, SECOND } from '../protocol/json.ts';
import { notFound, problem } from '../protocol/problem.ts';
import { certificateId, usualWindow } from '../protocol/renewal.ts';
import { checkOwner } from './accounts.ts';
import type { AccountCall } from './authentication.ts';
import type { Context, Reply } from './context.ts';

export const serialText = ({ serialNumber }: Certificate): string => hexInteger(serialNumber);

/** What a server sends after its own certificate: all of the CA's chain but the root. */
export const intermediatesOf = (chain: readonly Certificate[]): Certificate[] =>
  chain.filter(({ subject, issuer }) => !subject.equals(issuer));

export async function fetchCertificate(
  { records, options }: Context,
  call: AccountCall,
  serial: string,
): Promise<Reply> {
  const issued = await records.certificates.get(serial);
  const certificate = issued && (await options.authority.findCertificate(BigInt(`0x${serial}`)));
  if (!certificate) throw notFound('certificate');
  checkOwner(call, issued.account);
  // Some clients insist on an issuer, so a root that issues directly is sent too.
  const intermediates = intermediatesOf(options.chain);
  const chain = [certificate, ...(intermediates.length > 0 ? intermediates : options.chain.slice(0, 1))];
  return {
    body: chain.map((one) => one.toPem()).join(''),
    headers: [['Content-Type', 'application/pem-certificate-chain']],
  };
}

export async function certificateWithId({ options }: Context, id: string): Promise<Certificate | undefined> {
  const serial = fromBase64Url(/^[\w-]{1,100}\.([\w-]{1,40})$/.exec(id)?.[1] ?? '=');
  if (!serial)
    throw problem('malformed', "a certificate's id is its authority key identifier, a dot and its serial number");
  const certificate = await options.authority.findCertificate(bytesToBigInt(serial));
  return certificate && certificateId(certificate) === id ? certificate : undefined;
}

export async function renewalInfo(context: Context, id: string): Promise<Reply> {
  const certificate = await certificateWithId(context, id);
  if (!certificate) throw notFound('certificate');
  const { start, end } = usualWindow(certificate);
  // A window in the past tells the client to renew at once.
  const isRevoked = (await context.options.authority.find(certificate.serialNumber))?.status === 'revoked';
  const [from, to] = isRevoked ? [Date.now() - 2 * HOUR, Date.now() - HOUR] : [Number(start), Number(end)];
  const recheck = Math.max(MINUTE, Math.min(6 * HOUR, Number(end) - Number(start)));
  return {
    body: { suggestedWindow: { start: dateText(from), end: dateText(Math.max(to, from + SECOND)) } },
    headers: [['Retry-After', String(Math.round(recheck / SECOND))]],
  };
}
