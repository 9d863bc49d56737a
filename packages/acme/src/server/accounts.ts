// RFC 8555 section 7.3.

import { jwkThumbprint } from '@cipherbay/core/jws';
import { publicKeyToJwk } from '@cipherbay/core/keys/formats';
import { HOUR, type Json, MINUTE } from '../protocol/json.ts';
import { excerpt, problem } from '../protocol/problem.ts';
import {
  type AccountCall,
  accountIdIn,
  type Call,
  checkActive,
  headerOf,
  keyFromJwk,
  payloadOf,
  verified,
} from './authentication.ts';
import { type Context, newId, type Reply } from './context.ts';
import { LIMITS } from './limits.ts';
import type { Account, KeyClaim } from './records.ts';

const urlOf = ({ base }: Call, id: string): string => `${base}/account/${id}`;

function reply(call: Call, { id, status, contact, externalAccountBinding }: Account, created = false): Reply {
  const body = { status, contact, externalAccountBinding, orders: `${urlOf(call, id)}/orders` };
  return { status: created ? 201 : 200, body, headers: [['Location', urlOf(call, id)]] };
}

function contactsIn({ contact = [] }: Json): string[] {
  const list: unknown = contact ?? [];
  if (!Array.isArray(list) || list.length > LIMITS.contacts)
    throw problem('invalidContact', `contact is a list of up to ${LIMITS.contacts} URLs`);
  return list.map((url: unknown) => {
    if (typeof url !== 'string' || !/^mailto:/i.test(url))
      throw problem('unsupportedContact', 'only mailto: is supported');
    if (/^mailto:[\w!$%&'*+./=^`{|}~-]{1,64}@[a-z\d.-]{1,253}$/i.test(url)) return url;
    throw problem('invalidContact', 'a mailto: URL has one address and nothing else');
  });
}

async function holderOf(
  { records }: Context,
  claim: KeyClaim | undefined,
  thumbprint: string,
): Promise<Account | undefined> {
  const account = claim && (await records.accounts.get(claim.account));
  return account?.thumbprint === thumbprint ? account : undefined;
}

export const accountWithKey = async (context: Context, thumbprint: string): Promise<Account | undefined> =>
  holderOf(context, await context.records.keys.get(thumbprint), thumbprint);

/** Returns the id of the account that has the key afterwards, which is another's if that came first. */
async function claimKey(context: Context, thumbprint: string, wanted: KeyClaim): Promise<string> {
  const claim = await context.records.keys.update(thumbprint, async (present) =>
    present && (present.pending || (await holderOf(context, present, thumbprint))) ? present : wanted,
  );
  return claim.account;
}

/** Keeps an account, and its claim to its key, at least until this time. */
export async function keepAccount({ records }: Context, id: string, time: number): Promise<void> {
  // Rounded up, so that most certificates change nothing here.
  const keepUntil = Math.ceil(time / LIMITS.afterlife) * LIMITS.afterlife;
  const account = await records.accounts.update(
    id,
    (old) => old && { ...old, keepUntil: Math.max(old.keepUntil, keepUntil) },
  );
  if (!account) return;
  await records.keys.update(account.thumbprint, (claim) =>
    (claim?.account ?? id) === id ? { account: id, keepUntil: account.keepUntil } : claim,
  );
}

/** Section 7.3.4. */
async function bindingOf(
  context: Context,
  call: Call,
  { externalAccountBinding: jws }: Json,
): Promise<object | undefined> {
  const { externalAccounts } = context.options;
  if (!externalAccounts) return undefined;
  if (!jws) throw problem('externalAccountRequired', 'this CA needs an external account binding');
  const { kid, nonce } = headerOf(jws);
  if (kid === undefined || nonce !== undefined) throw problem('malformed', 'a binding has a kid and no nonce');
  const secret = await externalAccounts(kid);
  if (!secret) throw problem('unauthorized', `there is no external account "${excerpt(kid)}"`);
  const bound = await keyFromJwk(context, await verified(context, jws, { secret }, call.url));
  if (!bound.equals(call.key)) throw problem('unauthorized', 'the binding is for another key');
  const { protected: header, payload, signature } = jws as Json;
  return { protected: header, payload, signature };
}

async function countNewAccount({ records }: Context): Promise<void> {
  const end = (Math.floor(Date.now() / HOUR) + 1) * HOUR;
  await records.newAccounts.update(String(end), ({ count } = { count: 0, keepUntil: 0 }) => {
    if (count < LIMITS.newAccountsInHour) return { count: count + 1, keepUntil: end + HOUR };
    throw problem('rateLimited', `${count} accounts were made in this hour`, {}, new Date(end));
  });
}

export async function newAccount(context: Context, call: Call): Promise<Reply> {
  const { registry, records, options } = context;
  const payload = payloadOf(call);
  const thumbprint = await jwkThumbprint(registry, call.key);
  const existing = await accountWithKey(context, thumbprint);
  if (existing || payload.onlyReturnExisting === true) return reply(call, checkActive(existing));
  if (options.termsOfService !== undefined && payload.termsOfServiceAgreed !== true)
    throw problem('malformed', `a new account must agree to the terms at ${options.termsOfService}`);
  const account: Account = {
    id: newId(context),
    status: 'valid',
    jwk: publicKeyToJwk(call.key),
    thumbprint,
    contact: contactsIn(payload),
    externalAccountBinding: await bindingOf(context, call, payload),
    keepUntil: Date.now() + LIMITS.unusedAccountLife,
  };
  await countNewAccount(context);
  await records.accounts.add(account.id, account);
  const holder = await claimKey(context, thumbprint, { account: account.id, keepUntil: account.keepUntil });
  if (holder === account.id) return reply(call, account, true);
  await records.accounts.update(account.id, () => undefined);
  return reply(call, checkActive(await accountWithKey(context, thumbprint)));
}

export function checkOwner({ account }: AccountCall, owner: string): void {
  if (owner !== account.id) throw problem('unauthorized', 'that belongs to another account');
}

/** The account as it is now, unless the key that signed the request has lost it meanwhile. */
function stillHeld({ account }: AccountCall, present: Account | undefined): Account {
  if (checkActive(present).thumbprint === account.thumbprint) return present!;
  throw problem('unauthorized', 'the account has another key now');
}

export async function updateAccount({ records }: Context, call: AccountCall, id: string): Promise<Reply> {
  checkOwner(call, id);
  const { payload = {} } = call;
  const contact = payload.contact === undefined ? {} : { contact: contactsIn(payload) };
  const status = payload.status === 'deactivated' ? 'deactivated' : 'valid';
  return reply(
    call,
    await records.accounts.update(id, (old): Account => ({ ...stillHeld(call, old), ...contact, status })),
  );
}

/** Section 7.3.5. */
export async function changeKey(context: Context, call: AccountCall): Promise<Reply> {
  const { registry, records } = context;
  const { id, thumbprint: old } = call.account;
  const inner = payloadOf(call);
  const { jwk, kid, nonce } = headerOf(inner);
  if ((kid ?? nonce) !== undefined) throw problem('malformed', 'the inner JWS has a jwk, and no kid or nonce');
  const key = await keyFromJwk(context, jwk);
  const change = (await verified(context, inner, key, call.url)) ?? {};
  if (accountIdIn(change.account) !== id) throw problem('malformed', 'the inner JWS names another account');
  if (!(await keyFromJwk(context, change.oldKey)).equals(call.key))
    throw problem('malformed', "oldKey is not the account's");

  const thumbprint = await jwkThumbprint(registry, key);
  const holder = await claimKey(context, thumbprint, {
    account: id,
    pending: true,
    keepUntil: Date.now() + 10 * MINUTE,
  });
  if (holder !== id || thumbprint === old) {
    const conflict = problem('malformed', 'an account already has the new key', { status: 409 });
    return { status: 409, body: conflict, headers: [['Location', urlOf(call, holder)]] };
  }
  const account = await records.accounts.update(id, (present) => ({
    ...stillHeld(call, present),
    jwk: publicKeyToJwk(key),
    thumbprint,
  }));
  await keepAccount(context, id, account.keepUntil);
  return reply(call, account);
}
