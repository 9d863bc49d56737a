// From a request to a certificate: RFC 8555 section 7.4.

import { CipherbayError } from '@cipherbay/core';
import { fromBase64Url, toBase64Url } from '@cipherbay/core/internal';
import { jwkThumbprint } from '@cipherbay/core/jws';
import { importPublicKey, type PublicKey } from '@cipherbay/core/keys';
import { decodeSpki, encodeSpki } from '@cipherbay/core/keys/formats';
import { CertificateRequest } from '@cipherbay/pki';
import { addressExtensions } from '@cipherbay/pki/internal';
import { type Identifier, identifier, identifierOf, sameIdentifiers } from '../protocol/identifiers.ts';
import { MINUTE } from '../protocol/json.ts';
import { AcmeError, problem } from '../protocol/problem.ts';
import { accountWithKey, keepAccount } from './accounts.ts';
import { type AccountCall, payloadOf } from './authentication.ts';
import { resumeValidations } from './authorizations.ts';
import { certificateWithId, serialText } from './certificates.ts';
import type { Context, Reply } from './context.ts';
import { weaknessOf } from './keys.ts';
import { LIMITS } from './limits.ts';
import { changeOrder, checkAllowed, orderReply, ownOrder } from './orders.ts';
import { identifiersOf, type Order, statusOf } from './records.ts';

const COMMON_NAME = '2.5.4.3';

function namesIn({ subject, extensions }: CertificateRequest): (Identifier | undefined)[] {
  const common = subject.rdns.flat().filter(({ oid }) => oid === COMMON_NAME);
  return [
    ...(extensions.get('subjectAltName') ?? []).map(identifierOf),
    ...common.map(({ text = '' }) => identifier('ip', text) ?? identifier('dns', text)),
  ];
}

/** The request's key, which is all that is taken from it. */
async function keyOfRequest(context: Context, csr: unknown, order: Order): Promise<PublicKey> {
  const { registry } = context;
  const bytes = typeof csr === 'string' ? fromBase64Url(csr) : undefined;
  if (!bytes) throw problem('malformed', 'csr is a request in DER, as base64url');
  try {
    const request = new CertificateRequest(bytes);
    const key = request.publicKey(registry);
    const weakness = weaknessOf(key);
    if (weakness) throw problem('badCSR', weakness);
    if (!(await request.isSignedBy(key))) throw problem('badCSR', 'the signature does not match the request');
    if (!sameIdentifiers(namesIn(request), identifiersOf(order)))
      throw problem('badCSR', "the request's names are not just the order's");
    // The certificate gets the curve's name and the usual form of its point, however the request wrote them.
    return key.data.type === 'ec' ? importPublicKey(registry, { ...key.data, encoding: undefined }) : key;
  } catch (error) {
    throw error instanceof CipherbayError && !(error instanceof AcmeError) ? problem('badCSR', error.message) : error;
  }
}

/** It starts a little early, for clients whose clocks are behind, and never outlives the CA. */
export function validityFor(
  { lifetime, options }: Pick<Context, 'lifetime' | 'options'>,
  asked: Pick<Order, 'notBefore' | 'notAfter'> = {},
): { notBefore: Date; notAfter: Date } {
  const now = Date.now();
  const { notBefore = now - Math.min(MINUTE, lifetime / 10) } = asked;
  const ends = options.chain.map((one) => Number(one.notAfter));
  const { notAfter = Math.min(Math.min(notBefore, now) + lifetime, ...ends) } = asked;
  return { notBefore: new Date(notBefore), notAfter: new Date(notAfter) };
}

/** The order names its certificate last, so a client never gets one that is not on record. */
async function issue(context: Context, order: Order): Promise<Order> {
  const { registry, records, options } = context;
  const names = identifiersOf(order).map(({ value }) => value);
  checkAllowed(context, identifiersOf(order));
  const certificate = await options.authority.issue({
    publicKey: importPublicKey(registry, decodeSpki(fromBase64Url(order.publicKey!)!)),
    names,
    ca: false,
    extensions: addressExtensions(options.addresses ?? {}),
    ...validityFor(context, order),
  });
  const [serial, end] = [serialText(certificate), Number(certificate.notAfter)];
  context.log(`issued ${serial} to account ${order.account} for ${names.join(', ')}`);
  await records.certificates.add(serial, { account: order.account, keepUntil: end + LIMITS.afterlife });
  await keepAccount(context, order.account, end + LIMITS.accountLife);
  const old = order.replaces === undefined ? undefined : await certificateWithId(context, order.replaces);
  const successor = { order: order.id, isIssued: true } as const;
  if (old) await records.certificates.update(serialText(old), (issued) => issued && { ...issued, successor });
  return changeOrder(context, order.id, (present) => ({ serial, ...present }));
}

/** Issues, if `claim` gives the key to certify and no other server comes first. A failure leaves the order ready. */
async function complete(context: Context, id: string, claim: (order: Order) => string | undefined): Promise<Order> {
  const leaseUntil = Date.now() + LIMITS.issuingLease;
  let isOurs = false;
  const order = await changeOrder(context, id, (present) => {
    const publicKey = claim(present);
    isOurs = publicKey !== undefined;
    return isOurs ? { ...present, publicKey, leaseUntil } : present;
  });
  if (!isOurs) return order;
  try {
    return await issue(context, order);
  } catch (error) {
    await changeOrder(context, id, (present) =>
      present.leaseUntil === leaseUntil && !present.serial ? { ...present, publicKey: undefined } : present,
    );
    if (!(error instanceof CipherbayError)) throw error;
    if (error.code === 'ERR_KEY_COMPROMISED')
      throw problem('badCSR', 'the key was reported as compromised; make a new one');
    throw error.code === 'ERR_CA_POLICY'
      ? problem('rejectedIdentifier', `by the CA's policy, ${error.message}`)
      : error;
  }
}

function checkReady(order: Order): void {
  if (statusOf(order) !== 'ready') throw problem('orderNotReady', `the order is ${statusOf(order)}`);
}

export async function finalize(context: Context, call: AccountCall, id: string): Promise<Reply> {
  const order = await ownOrder(context, call, id);
  checkReady(order);
  const key = await keyOfRequest(context, payloadOf(call).csr, order);
  // Section 11.1.
  if (await accountWithKey(context, await jwkThumbprint(context.registry, key)))
    throw problem('badCSR', "the key is an account's; a certificate needs another");
  const publicKey = toBase64Url(encodeSpki(key.data));
  return orderReply(call, await complete(context, id, (present) => (checkReady(present), publicKey)));
}

/** A poll also takes over from a server that died while it issued. */
export async function pollOrder(context: Context, call: AccountCall, id: string): Promise<Reply> {
  const order = await resumeValidations(context, await ownOrder(context, call, id));
  const abandonedKey = (present: Order): string | undefined =>
    statusOf(present) === 'processing' && present.leaseUntil! < Date.now() ? present.publicKey : undefined;
  return orderReply(call, abandonedKey(order) === undefined ? order : await complete(context, id, abandonedKey));
}
