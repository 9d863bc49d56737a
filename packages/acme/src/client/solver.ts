import type { Awaitable } from '@cipherbay/core';
import type { ChallengeType } from '../protocol/challenges.ts';

/** What a server will look for. */
export interface AcmeChallenge {
  /** The host name, without any wildcard, or the address. */
  readonly name: string;
  /** For http-01: `/.well-known/acme-challenge/` and then the token must answer with `keyAuthorization`. */
  readonly token: string;
  readonly keyAuthorization: string;
  /** For dns-01: the TXT record to publish. One name may need two at once. */
  readonly record: { readonly name: string; readonly value: string };
  readonly signal: AbortSignal;
}

/**
 * Proves control of names in one way.
 *
 * @example
 * const solver = { type: 'dns-01', present: async ({ record }) => (await zone.add(record), () => zone.remove(record)) };
 */
export interface AcmeSolver {
  readonly type: ChallengeType;
  /** Resolves, once the server can see the answer, to a function that takes it away again. */
  present(challenge: AcmeChallenge): Awaitable<() => unknown>;
}
