// RFC 8555 section 7.6.

import { CipherbayError } from '@cipherbay/core';
import { fromBase64Url } from '@cipherbay/core/internal';
import { Certificate } from '@cipherbay/pki';
import { hexInteger, unlessMalformed } from '@cipherbay/pki/internal';
import { identifiersIn } from '../protocol/identifiers.ts';
import { notFound, problem } from '../protocol/problem.ts';
import { REASON_CODES } from '../protocol/reasons.ts';
import { type Call, payloadOf } from './authentication.ts';
import { serialText } from './certificates.ts';
import type { Context, Reply } from './context.ts';
import { ordersOf } from './orders.ts';

/** Our own copy must have the same bytes: anyone can make a certificate with our serial number and their key. */
async function ownCertificate({ options }: Context, text: unknown): Promise<Certificate> {
  const bytes = typeof text === 'string' ? fromBase64Url(text) : undefined;
  const given = bytes && unlessMalformed(() => new Certificate(bytes));
  const serialNumber = given && unlessMalformed(() => given.serialNumber);
  if (serialNumber === undefined) throw problem('malformed', 'certificate is DER, as base64url');
  const own =
    serialNumber > 0n && serialNumber < 2n ** 160n ? await options.authority.findCertificate(serialNumber) : undefined;
  if (!own?.equals(given!)) throw notFound('certificate');
  return own;
}

async function hasValidated(context: Context, account: string, certificate: Certificate): Promise<boolean> {
  const orders = (await ordersOf(context, account)).filter(({ expires }) => expires > Date.now());
  const valid = orders.flatMap(({ authorizations }) => authorizations.filter(({ status }) => status === 'valid'));
  const held = new Set(valid.map(({ identifier }) => identifier.value));
  const names = identifiersIn(certificate);
  const isLeaf = !certificate.extensions.get('basicConstraints')?.ca;
  return isLeaf && names.length > 0 && names.every((name) => name && held.has(name.value));
}

async function mayRevoke(context: Context, { account, key }: Call, certificate: Certificate): Promise<boolean> {
  if (!account) return certificate.publicKey(context.registry).equals(key);
  const issued = await context.records.certificates.get(serialText(certificate));
  return issued?.account === account.id || hasValidated(context, account.id, certificate);
}

async function nameOthersOfKey({ options, log }: Context, { publicKeyInfo: publicKey }: Certificate): Promise<void> {
  for await (const { serialNumber, notAfter } of options.authority.entries({ status: 'valid', publicKey }))
    if (notAfter >= new Date()) log(`certificate ${hexInteger(serialNumber)} has a compromised key; revoke it too`);
}

export async function revoke(context: Context, call: Call): Promise<Reply> {
  const { authority } = context.options;
  const payload = payloadOf(call);
  const code = payload.reason ?? 0;
  const name = (Object.keys(REASON_CODES) as (keyof typeof REASON_CODES)[]).find(
    (known) => REASON_CODES[known] === code,
  );
  if (!name)
    throw problem('badRevocationReason', `the reason must be one of ${Object.values(REASON_CODES).join(', ')}`);
  const certificate = await ownCertificate(context, payload.certificate);
  if (!(await mayRevoke(context, call, certificate)))
    throw problem(
      'unauthorized',
      "revoking needs the certificate's key, its account, or authorizations for all its names",
    );
  try {
    // RFC 5280 section 5.3.1: an unspecified reason is left out.
    await authority.revoke(certificate, { reason: name === 'unspecified' ? undefined : name });
  } catch (error) {
    const isConflict = error instanceof CipherbayError && error.code === 'ERR_CA_DATABASE';
    if (!isConflict || (await authority.find(certificate.serialNumber))?.status !== 'revoked') throw error;
    throw problem('alreadyRevoked', 'the certificate is already revoked');
  }
  context.log(
    `revoked ${serialText(certificate)} (${name}) for ${call.account ? `account ${call.account.id}` : 'the holder of its key'}`,
  );
  if (name === 'keyCompromise') await context.background.run(nameOthersOfKey(context, certificate));
  return {};
}
