// RFC 8555 section 7.5.

import type { ChallengeType } from '../protocol/challenges.ts';
import { withoutWildcard } from '../protocol/identifiers.ts';
import { SECOND } from '../protocol/json.ts';
import { notFound, problem } from '../protocol/problem.ts';
import type { AccountCall } from './authentication.ts';
import type { Context, Reply } from './context.ts';
import { LIMITS } from './limits.ts';
import { changeOrder, checkAllowed, ownOrder } from './orders.ts';
import { type Authorization, type Order } from './records.ts';
import { authorizationView, challengesFor, challengeView } from './views.ts';

/** Most validations end within this, which saves the client a poll. */
const PATIENCE = SECOND;

const changeAt = (
  context: Context,
  id: string,
  at: number,
  change: (old: Authorization, order: Order) => Authorization,
): Promise<Order> =>
  changeOrder(context, id, (order) => ({
    ...order,
    authorizations: order.authorizations.with(at, change(order.authorizations[at]!, order)),
  }));

async function validate(context: Context, order: Order, at: number): Promise<void> {
  const { identifier, token, challenge, keyAuthorization } = order.authorizations[at]!;
  const target = { ...identifier, value: withoutWildcard(identifier.value) };
  const failure = await context.validator.validate({
    type: challenge!,
    identifier: target,
    token,
    keyAuthorization: keyAuthorization!,
  });
  const error = failure && {
    ...failure.problem,
    detail: `${challenge} for ${identifier.value}: ${failure.problem.detail}`,
  };
  if (error) context.log(`refused account ${order.account}: ${error.detail}`);
  const outcome = error
    ? ({ status: 'invalid', error } as const)
    : ({ status: 'valid', validated: Date.now() } as const);
  await changeAt(context, order.id, at, (old) => (old.status === 'processing' ? { ...old, ...outcome } : old));
}

/** Validates, if `claim` says what to and no other server comes first. Returns the order as it is afterwards. */
async function begin(
  context: Context,
  id: string,
  at: number,
  claim: (old: Authorization, order: Order) => Partial<Authorization> | undefined,
): Promise<Order> {
  if (context.background.size >= LIMITS.validationsAtOnce)
    throw problem('rateLimited', 'the CA is busy validating', {}, new Date(Date.now() + 2 * SECOND));
  let isOurs = false;
  const claiming = changeAt(context, id, at, (old, whole) => {
    const claimed = claim(old, whole);
    isOurs = claimed !== undefined;
    const leaseUntil = Date.now() + context.validationTimeout + 2 * SECOND;
    return claimed ? { ...old, ...claimed, status: 'processing', leaseUntil } : old;
  });
  // It counts from now, or requests that come together would all find room.
  const work = claiming.then(
    (claimed) => (isOurs ? validate(context, claimed, at) : undefined),
    () => undefined,
  );
  const [order] = await Promise.all([claiming, context.background.run(work, PATIENCE)]);
  if (!isOurs) return order;
  return (await context.records.orders.get(id)) ?? order;
}

const isAbandoned = ({ status, leaseUntil }: Authorization): boolean =>
  status === 'processing' && leaseUntil! < Date.now();

/** Takes over the validations of a server that died. A client's poll is what notices. */
export async function resumeValidations(context: Context, order: Order): Promise<Order> {
  const places =
    order.expires > Date.now() ? order.authorizations.flatMap((one, at) => (isAbandoned(one) ? [at] : [])) : [];
  const resumed = await Promise.all(
    places.map((at) => begin(context, order.id, at, (old) => (isAbandoned(old) ? {} : undefined))),
  );
  return resumed.at(-1) ?? order;
}

async function locate(context: Context, call: AccountCall, id: string, place: string): Promise<[Order, number]> {
  const order = await ownOrder(context, call, id);
  if (!order.authorizations[Number(place)]) throw notFound('authorization');
  return [await resumeValidations(context, order), Number(place)];
}

const waitFor = (order: Order, at: number): [string, string][] =>
  order.authorizations[at]!.status === 'processing' ? [['Retry-After', '1']] : [];

export async function authorization(context: Context, call: AccountCall, id: string, place: string): Promise<Reply> {
  const [found, at] = await locate(context, call, id, place);
  const deactivate = (old: Authorization): Authorization =>
    old.status === 'invalid' ? old : { ...old, status: 'deactivated' };
  if (call.payload && call.payload.status !== 'deactivated')
    throw problem('malformed', 'an authorization can only be deactivated');
  const order = call.payload ? await changeAt(context, id, at, deactivate) : found;
  return { body: authorizationView(call.base, order, at), headers: waitFor(order, at) };
}

export async function challenge(
  context: Context,
  call: AccountCall,
  id: string,
  place: string,
  name: string,
): Promise<Reply> {
  const [found, at] = await locate(context, call, id, place);
  const { identifier } = found.authorizations[at]!;
  const type = challengesFor(identifier).find((offered) => offered === name);
  if (!type) throw notFound('challenge');
  function claim(
    { status, token }: Authorization,
    order: Order,
  ): { challenge: ChallengeType; keyAuthorization: string } | undefined {
    if (status !== 'pending') return undefined;
    // An order that has failed on one name may still hear of its others, as clients answer them all at once.
    if (order.expires <= Date.now()) throw problem('malformed', 'the order has expired');
    checkAllowed(context, [identifier]);
    return { challenge: type!, keyAuthorization: `${token}.${call.account.thumbprint}` };
  }
  const order = call.payload ? await begin(context, id, at, claim) : found;
  const up = ['Link', `<${call.base}/authz/${id}/${at}>;rel="up"`] as const;
  return { body: challengeView(call.base, order, at, type), headers: [up, ...waitFor(order, at)] };
}
