// All that an ACME server keeps. Times are milliseconds since 1970, and `keepUntil` is when a record is purged.

import type { Jwk } from '@cipherbay/core/keys/formats';
import type { CaState } from '@cipherbay/pki/ca';
import type { ChallengeType } from '../protocol/challenges.ts';
import type { Identifier } from '../protocol/identifiers.ts';
import type { AcmeProblem } from '../protocol/problem.ts';
import { Documents } from './documents.ts';

interface Kept {
  readonly keepUntil: number;
}

export interface Account extends Kept {
  readonly id: string;
  readonly status: 'valid' | 'deactivated';
  readonly jwk: Jwk;
  readonly thumbprint: string;
  readonly contact: readonly string[];
  readonly externalAccountBinding?: object;
}

/** Whose a key is. It counts only while the account has that key; a `pending` one reserves it for a key change. */
export interface KeyClaim extends Kept {
  readonly account: string;
  readonly pending?: true;
}

/** While a step is `processing`, one server works on it. After `leaseUntil`, any other may take it over. */
interface Leased {
  readonly leaseUntil?: number;
}

export interface Authorization extends Leased {
  /** With its wildcard, if it has one. */
  readonly identifier: Identifier;
  readonly token: string;
  readonly status: 'pending' | 'processing' | 'valid' | 'invalid' | 'deactivated';
  readonly challenge?: ChallengeType;
  readonly keyAuthorization?: string;
  readonly validated?: number;
  readonly error?: AcmeProblem;
}

/** An order holds its authorizations, so that each step is one change of one record. */
export interface Order extends Kept, Leased {
  readonly id: string;
  readonly account: string;
  readonly expires: number;
  readonly authorizations: readonly Authorization[];
  readonly notBefore?: number;
  readonly notAfter?: number;
  /** The id of a certificate, as in RFC 9773. */
  readonly replaces?: string;
  /** The SubjectPublicKeyInfo of the request, in base64url, from the moment of finalizing. */
  readonly publicKey?: string;
  /** The certificate's serial number in hex, once that is recorded. */
  readonly serial?: string;
}

export interface Issued extends Kept {
  readonly account: string;
  /** The order that replaces it, and whether that has its certificate. */
  readonly successor?: { readonly order: string; readonly isIssued?: true };
}

export interface Records {
  readonly accounts: Documents<Account>;
  /** By thumbprint. */
  readonly keys: Documents<KeyClaim>;
  readonly orders: Documents<Order>;
  /** By account: its orders that may still be open. */
  readonly orderLists: Documents<Kept & { readonly orders: readonly string[] }>;
  /** By serial number. */
  readonly certificates: Documents<Issued>;
  readonly spentNonces: Documents<Kept>;
  /** By hour: how many accounts were made in it. */
  readonly newAccounts: Documents<Kept & { readonly count: number }>;
  readonly secrets: Documents<string>;
}

export function recordsIn(state: CaState): Records {
  const kept = <T extends Kept>(kind: string): Documents<T> =>
    new Documents<T>(state, kind, ({ keepUntil }) => keepUntil);
  return {
    accounts: kept('account'),
    keys: kept('key'),
    orders: kept('order'),
    orderLists: kept('orders'),
    certificates: kept('certificate'),
    spentNonces: kept('nonce'),
    newAccounts: kept('new-accounts'),
    secrets: new Documents(state, 'secret', () => undefined),
  };
}

export function statusOf(order: Order): 'pending' | 'ready' | 'processing' | 'valid' | 'invalid' {
  if (order.serial !== undefined) return 'valid';
  const statuses = new Set(order.authorizations.map(({ status }) => status));
  if (order.expires <= Date.now() || statuses.has('invalid') || statuses.has('deactivated')) return 'invalid';
  if (order.publicKey !== undefined) return 'processing';
  return statuses.has('pending') || statuses.has('processing') ? 'pending' : 'ready';
}

export const identifiersOf = ({ authorizations }: Order): Identifier[] => authorizations.map((one) => one.identifier);
