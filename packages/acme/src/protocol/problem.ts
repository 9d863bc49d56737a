import { CipherbayError } from '@cipherbay/core';

export const PROBLEM_PREFIX = 'urn:ietf:params:acme:error:';

/** A problem document, RFC 8555 section 6.7. */
export interface AcmeProblem {
  readonly type: string;
  readonly detail?: string;
  readonly status?: number;
  readonly [member: string]: unknown;
}

/** Another party's text, short and on one line. */
export const excerpt = (text: unknown, length = 80): string =>
  (typeof text === 'string' ? text : '').slice(0, length).replaceAll(/[^ -~]/g, '?');

/**
 * A server's refusal, or its failure to validate a name. The code is `ERR_ACME`.
 *
 * @example
 * if (error instanceof AcmeError && error.type === 'rateLimited') tryAgainAt(error.retryAt);
 */
export class AcmeError extends CipherbayError {
  /** Without ACME's prefix, such as `badCSR`. */
  readonly type: string;
  readonly problem: AcmeProblem;
  /** When the server says that the request may succeed. */
  readonly retryAt: Date | undefined;

  /** @internal */
  constructor(problem: AcmeProblem, retryAt?: Date) {
    const type = excerpt(problem.type).replace(PROBLEM_PREFIX, '');
    super('ERR_ACME', `${type}: ${excerpt(problem.detail, 1000)}`);
    this.type = type;
    this.problem = problem;
    this.retryAt = retryAt;
  }
}

const STATUSES = {
  accountDoesNotExist: 400,
  alreadyReplaced: 409,
  alreadyRevoked: 400,
  badCSR: 400,
  badNonce: 400,
  badPublicKey: 400,
  badRevocationReason: 400,
  badSignatureAlgorithm: 400,
  connection: 400,
  dns: 400,
  externalAccountRequired: 400,
  incorrectResponse: 403,
  invalidContact: 400,
  malformed: 400,
  orderNotReady: 403,
  rateLimited: 429,
  rejectedIdentifier: 400,
  serverInternal: 500,
  tls: 400,
  unauthorized: 403,
  unsupportedContact: 400,
  unsupportedIdentifier: 400,
  userActionRequired: 403,
};

/** One of the server's own. `more` has other members of the document, such as another `status`. */
export const problem = (type: keyof typeof STATUSES, detail: string, more: object = {}, retryAt?: Date): AcmeError =>
  new AcmeError({ type: PROBLEM_PREFIX + type, detail, status: STATUSES[type], ...more }, retryAt);

export const notFound = (what: string): AcmeError => problem('malformed', `there is no such ${what}`, { status: 404 });
