// One order from its first state to its certificate: RFC 8555 sections 7.4 and 7.5.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { toBase64Url } from '@cipherbay/core/internal';
import type { PrivateKey } from '@cipherbay/core/keys';
import { type Certificate, createRequest, readCertificates } from '@cipherbay/pki';
import { dnsRecord } from '../protocol/challenges.ts';
import {
  type Identifier,
  identifier,
  identifiersIn,
  sameIdentifiers,
  withoutWildcard,
} from '../protocol/identifiers.ts';
import { isJson, type Json, SECOND } from '../protocol/json.ts';
import { AcmeError, excerpt, problem } from '../protocol/problem.ts';
import { type Answer, badAnswer, errorOf, secureUrl, sleep } from './session.ts';
import type { AcmeSolver } from './solver.ts';

const FIRST_POLL = 10;
const SLOWEST_POLL = 5 * SECOND;

export interface OrderJob {
  readonly registry: Registry;
  readonly identifiers: readonly Identifier[];
  readonly key: PrivateKey;
  readonly solvers: readonly AcmeSolver[];
  /** Of the account's key. */
  readonly thumbprint: string;
  readonly signal: AbortSignal;
  readonly post: (url: string, payload?: object) => Promise<Answer>;
}

const objectsIn = (list: unknown): Json[] => (Array.isArray(list) ? list.filter(isJson) : []);

/** Asks again until the status is none of `waiting`. */
async function settled(
  { post, signal }: OrderJob,
  url: string,
  waiting: readonly string[],
  first?: Answer,
): Promise<Json> {
  for (let [answer, pause] = [first, FIRST_POLL]; ; pause = Math.min(3 * pause, SLOWEST_POLL)) {
    answer ??= await post(url);
    if (!waiting.includes(answer.json.status as string)) return answer.json;
    await sleep(Math.max(pause, Math.min(Number(answer.retryAt ?? 0) - Date.now(), 60 * SECOND)), signal);
    answer = undefined;
  }
}

function failureOf(resource: Json, what: string): AcmeError {
  const error = [resource, ...objectsIn(resource.challenges)].map((one) => one.error).find(isJson);
  return error ? errorOf(error) : problem('unauthorized', `the ${what} is ${excerpt(resource.status)}`);
}

/** Puts up the answer to one of an authorization's challenges, and returns that challenge's URL. */
async function present(job: OrderJob, authorization: Json, cleanUps: (() => unknown)[]): Promise<string> {
  const { type, value } = isJson(authorization.identifier) ? authorization.identifier : ({} as Json);
  const name =
    (type === 'dns' || type === 'ip') && typeof value === 'string' ? identifier(type, value)?.value : undefined;
  // A solver may hold the keys to a whole zone, so it hears only of the names that were ordered.
  if (!job.identifiers.some((one) => withoutWildcard(one.value) === name)) throw badAnswer('asks about another name');
  const offered = objectsIn(authorization.challenges);
  const solver = job.solvers.find((one) => offered.some((challenge) => challenge.type === one.type));
  if (!solver) {
    const types = offered.map((challenge) => excerpt(challenge.type)).join(' or ');
    const asked = `${authorization.wildcard ? '*.' : ''}${name}`;
    throw new CipherbayError(
      'ERR_ACME',
      `the server validates ${asked} only by ${types}, and there is no solver for that`,
    );
  }
  const { token, url } = offered.find((challenge) => challenge.type === solver.type)!;
  // A token becomes part of a path.
  if (typeof token !== 'string' || !/^[\w-]{1,200}$/.test(token)) throw badAnswer('has a token that is not base64url');
  const keyAuthorization = `${token}.${job.thumbprint}`;
  const record = dnsRecord(job.registry, name!, keyAuthorization);
  cleanUps.push(await solver.present({ name: name!, token, keyAuthorization, record, signal: job.signal }));
  return secureUrl(url);
}

/** All answers go up before the server is told of any, and come down whatever happens. */
async function authorize(job: OrderJob, order: Json): Promise<void> {
  const urls = Array.isArray(order.authorizations) ? order.authorizations.map(secureUrl) : [];
  if (urls.length > 2 * job.identifiers.length) throw badAnswer('has too many authorizations');
  const cleanUps: (() => unknown)[] = [];
  try {
    const challenges = new Map<string, string>();
    for (const url of urls) {
      const { json } = await job.post(url);
      if (json.status === 'pending') challenges.set(url, await present(job, json, cleanUps));
      else if (json.status !== 'valid') throw failureOf(json, 'authorization');
    }
    for (const [url, challenge] of challenges)
      if ((await job.post(challenge, {})).json.status === 'valid') challenges.delete(url);
    for (const url of challenges.keys()) {
      const authorization = await settled(job, url, ['pending', 'processing']);
      if (authorization.status !== 'valid') throw failureOf(authorization, 'authorization');
    }
  } finally {
    // A solver that cannot clean up must not cost the certificate, or hide why there is none.
    for (const cleanUp of cleanUps)
      await Promise.resolve()
        .then(cleanUp)
        .catch(() => undefined);
  }
}

async function finalize(job: OrderJob, url: string, order: Json): Promise<Json> {
  const { registry, key, identifiers, signal } = job;
  const request = await createRequest(registry, { key, names: identifiers.map(({ value }) => value), signal });
  const answer = await job
    .post(secureUrl(order.finalize), { csr: toBase64Url(request.der) })
    .catch((error: unknown) => {
      // The answer to an earlier try was lost, and that one counted.
      if (error instanceof AcmeError && error.type === 'orderNotReady') return undefined;
      throw error;
    });
  return settled(job, url, ['processing'], answer);
}

export async function completeOrder(job: OrderJob, created: Answer): Promise<Certificate[]> {
  const url = secureUrl(created.header('location'));
  let order = created.json;
  if (order.status === 'pending') {
    await authorize(job, order);
    order = await settled(job, url, ['pending']);
  }
  order = await (order.status === 'ready' ? finalize(job, url, order) : settled(job, url, ['processing']));
  if (order.status !== 'valid') throw failureOf(order, 'order');
  const { bytes = new Uint8Array() } = await job.post(secureUrl(order.certificate));
  const chain = readCertificates(bytes, { source: "the ACME server's answer" });
  const isOurs = chain[0]!.publicKey(job.registry).equals(job.key.publicKey);
  if (isOurs && sameIdentifiers(identifiersIn(chain[0]!), job.identifiers)) return chain;
  throw badAnswer('is a certificate for another key, or for other names');
}
