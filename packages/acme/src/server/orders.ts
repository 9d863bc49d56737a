// RFC 8555 section 7.4, up to the point of finalizing.

import { toBase64Url } from '@cipherbay/core/internal';
import { type Identifier, identifier, identifiersIn } from '../protocol/identifiers.ts';
import { DAY, HOUR, isJson, type Json, parseDate } from '../protocol/json.ts';
import { excerpt, notFound, problem } from '../protocol/problem.ts';
import { checkOwner } from './accounts.ts';
import { type AccountCall, payloadOf } from './authentication.ts';
import { certificateWithId, serialText } from './certificates.ts';
import { type Context, newId, type Reply } from './context.ts';
import { LIMITS } from './limits.ts';
import { identifiersOf, type Order, statusOf } from './records.ts';
import { orderView } from './views.ts';

export function checkAllowed({ allowed }: Context, identifiers: readonly Identifier[]): void {
  const refused = identifiers.filter((one) => !allowed.allows(one));
  if (refused.length === 0) return;
  const refusal = (names: string, more = {}): ReturnType<typeof problem> =>
    problem('rejectedIdentifier', `this CA does not certify ${names}`, more);
  const subproblems = refused.map((one) => refusal(one.value, { identifier: one }).problem);
  throw refusal(refused.map(({ value }) => value).join(', '), { subproblems });
}

function identifiersAsked({ identifiers: list }: Json): Identifier[] {
  if (!Array.isArray(list) || list.length === 0 || list.length > LIMITS.namesInOrder)
    throw problem('malformed', `an order has 1 to ${LIMITS.namesInOrder} identifiers`);
  const parsed = list.map((item: unknown) => {
    const { type, value } = isJson(item) ? item : ({} as Json);
    if (typeof type !== 'string' || typeof value !== 'string')
      throw problem('malformed', 'an identifier has a type and a value');
    if (type !== 'dns' && type !== 'ip')
      throw problem('unsupportedIdentifier', 'the types of identifier are dns and ip');
    const found = identifier(type, value);
    if (!found) throw problem('rejectedIdentifier', `"${excerpt(value)}" is not of the type ${type}`);
    return found;
  });
  return [...new Map(parsed.map((one) => [one.value, one])).values()];
}

/** A validity that cannot be given is refused, since the certificate must have what was asked for. */
function validityAsked({ lifetime, options }: Context, payload: Json): Pick<Order, 'notBefore' | 'notAfter'> {
  const [notBefore, notAfter] = (['notBefore', 'notAfter'] as const).map((name) => {
    // Some clients send an empty string for none.
    if (!payload[name]) return undefined;
    const time = parseDate(payload[name])?.getTime();
    if (time === undefined) throw problem('malformed', `${name} is not a time in the form of RFC 3339`);
    return time - (time % 1000);
  });
  const now = Date.now();
  const start = notBefore ?? now;
  const latest = Math.min(Math.min(start, now) + lifetime, ...options.chain.map((one) => Number(one.notAfter)));
  const end = notAfter ?? latest;
  if (start >= now - HOUR && end > Math.max(start, now) && end <= latest) return { notBefore, notAfter };
  throw problem(
    'malformed',
    `a certificate starts no more than an hour ago, and ends within ${lifetime / DAY} days and before its CA`,
  );
}

/** RFC 9773 section 5. */
async function claimPredecessor(context: Context, call: AccountCall, order: Order): Promise<void> {
  const { certificates, orders } = context.records;
  const old = await certificateWithId(context, order.replaces!);
  const names = new Set(identifiersOf(order).map(({ value }) => value));
  if (!old || !identifiersIn(old).some((one) => one && names.has(one.value)))
    throw problem('malformed', 'replaces names no certificate of this CA that shares a name with the order');
  await certificates.update(serialText(old), async (issued) => {
    checkOwner(call, issued?.account ?? '');
    const rival = issued!.successor && (await orders.get(issued!.successor.order));
    if (issued!.successor?.isIssued || (rival && statusOf(rival) !== 'invalid'))
      throw problem('alreadyReplaced', 'another order replaces that certificate');
    return { ...issued!, successor: { order: order.id } };
  });
}

export async function ordersOf({ records }: Context, account: string): Promise<Order[]> {
  const found = [];
  for (const id of (await records.orderLists.get(account))?.orders ?? []) found.push(await records.orders.get(id));
  return found.filter((order) => order !== undefined);
}

/**
 * Orders that have ended are dropped from the list only when it is full. Those that failed are then removed, but for
 * the latest, which a client may still be asking about. Failing costs nothing, so they would otherwise have no bound.
 */
async function enlist(context: Context, { id, account, keepUntil }: Order): Promise<void> {
  const { records } = context;
  const limit = LIMITS.openOrdersOfAccount;
  let dropped: Order[] = [];
  await records.orderLists.update(account, async (list) => {
    let orders = list?.orders ?? [];
    dropped = [];
    if (orders.length >= limit) {
      const all = await ordersOf(context, account);
      const open = all.filter((order) => !['valid', 'invalid'].includes(statusOf(order)));
      if (open.length >= limit)
        throw problem('rateLimited', `the account has ${limit} open orders`, {}, new Date(open[0]!.expires));
      dropped = all.filter((order) => statusOf(order) === 'invalid');
      const latest = dropped.splice(Math.max(0, dropped.length - Math.floor((limit - open.length) / 2)));
      orders = [...new Set([...latest, ...open].map((order) => order.id))];
    }
    return { orders: [...orders, id], keepUntil };
  });
  for (const order of dropped) await records.orders.update(order.id, () => undefined);
}

export function orderReply({ base }: AccountCall, order: Order, status = 200): Reply {
  const wait = statusOf(order) === 'processing' ? [['Retry-After', '1'] as const] : [];
  return { status, body: orderView(base, order), headers: [['Location', `${base}/order/${order.id}`], ...wait] };
}

export async function newOrder(context: Context, call: AccountCall): Promise<Reply> {
  const { registry, records } = context;
  const payload = payloadOf(call);
  const identifiers = identifiersAsked(payload);
  checkAllowed(context, identifiers);
  const { replaces } = payload;
  if (replaces && typeof replaces !== 'string') throw problem('malformed', 'replaces is the id of a certificate');
  const validity = validityAsked(context, payload);
  const expires = Math.min(Date.now() + LIMITS.orderLife, validity.notAfter ?? Infinity);
  const order: Order = {
    id: newId(context),
    account: call.account.id,
    expires,
    keepUntil: Date.now() + LIMITS.orderLife + LIMITS.afterlife,
    authorizations: identifiers.map((one) => ({
      identifier: one,
      token: toBase64Url(registry.randomBytes(32)),
      status: 'pending',
    })),
    replaces: (replaces as string | undefined) || undefined,
    ...validity,
  };
  // First, so that others who look at the list or at the predecessor find the order that they name.
  await records.orders.add(order.id, order);
  try {
    if (order.replaces !== undefined) await claimPredecessor(context, call, order);
    await enlist(context, order);
  } catch (error) {
    await records.orders.update(order.id, () => undefined);
    throw error;
  }
  return orderReply(call, order, 201);
}

export async function ownOrder({ records }: Context, call: AccountCall, id: string): Promise<Order> {
  const order = await records.orders.get(id);
  if (!order) throw notFound('order');
  checkOwner(call, order.account);
  return order;
}

/** Changes an order that is known to exist. */
export const changeOrder = ({ records }: Context, id: string, change: (order: Order) => Order): Promise<Order> =>
  records.orders.update(id, (order) => {
    if (!order) throw notFound('order');
    return change(order);
  });

export async function listOrders(context: Context, call: AccountCall, id: string): Promise<Reply> {
  checkOwner(call, id);
  const orders = (await ordersOf(context, id)).filter((order) => statusOf(order) !== 'invalid');
  return { body: { orders: orders.map((order) => `${call.base}/order/${order.id}`) } };
}
