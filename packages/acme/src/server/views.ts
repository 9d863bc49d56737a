// Orders, authorizations and challenges as a client sees them: RFC 8555 sections 7.1.3, 7.1.4 and 8.

import { CHALLENGE_TYPES, type ChallengeType } from '../protocol/challenges.ts';
import { type Identifier, withoutWildcard } from '../protocol/identifiers.ts';
import { dateText } from '../protocol/json.ts';
import { type Authorization, identifiersOf, type Order, statusOf } from './records.ts';

const optionalDate = (time: number | undefined): string | undefined =>
  time === undefined ? undefined : dateText(time);

/** Only DNS shows control of a wildcard, and it shows none of an address (RFC 8738 section 7). */
export function challengesFor({ type, value }: Identifier): readonly ChallengeType[] {
  if (value.startsWith('*')) return ['dns-01'];
  return CHALLENGE_TYPES.filter((challenge) => type === 'dns' || challenge !== 'dns-01');
}

export function orderView(base: string, order: Order): object {
  const { id, authorizations, serial } = order;
  return {
    status: statusOf(order),
    expires: dateText(order.expires),
    identifiers: identifiersOf(order),
    notBefore: optionalDate(order.notBefore),
    notAfter: optionalDate(order.notAfter),
    replaces: order.replaces,
    error: authorizations.find(({ error }) => error)?.error,
    authorizations: authorizations.map((_, at) => `${base}/authz/${id}/${at}`),
    finalize: `${base}/finalize/${id}`,
    certificate: serial && `${base}/cert/${serial}`,
  };
}

export function challengeView(base: string, order: Order, at: number, type: ChallengeType): object {
  const { token, challenge, validated, error }: Authorization = order.authorizations[at]!;
  const view = { type, url: `${base}/challenge/${order.id}/${at}/${type}`, token };
  if (challenge !== type) return { ...view, status: 'pending' };
  const status = error ? 'invalid' : validated === undefined ? 'processing' : 'valid';
  return { ...view, status, validated: optionalDate(validated), error };
}

export function authorizationView(base: string, order: Order, at: number): object {
  const { identifier, status, challenge } = order.authorizations[at]!;
  const hasExpired = order.expires <= Date.now() && status !== 'invalid' && status !== 'deactivated';
  const isSettled = challenge && status !== 'processing';
  return {
    status: hasExpired ? 'expired' : status === 'processing' ? 'pending' : status,
    expires: dateText(order.expires),
    identifier: { ...identifier, value: withoutWildcard(identifier.value) },
    wildcard: identifier.value.startsWith('*') || undefined,
    challenges: (isSettled ? [challenge] : challengesFor(identifier)).map((type) =>
      challengeView(base, order, at, type),
    ),
  };
}
