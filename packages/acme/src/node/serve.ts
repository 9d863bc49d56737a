import { createServer, type Server } from 'node:http';
import { CipherbayError, type Registry } from '@cipherbay/core';
import { checkItems, checkOptionNames, checkRegistry, messageOf, type OptionNames } from '@cipherbay/core/internal';
import { createHttpsServer } from '@cipherbay/ssl/node';
import { SECOND } from '../protocol/json.ts';
import { SERVER_NAMES } from '../server/server.ts';
import { ownCredentials } from '../service/own-credentials.ts';
import { CaService, type CaServiceOptions, plain, SERVICE_NAMES } from '../service/service.ts';
import type { AcmeNetwork } from '../validation/network.ts';
import { ADDRESS_NAMES, listen, type ListeningAddress, trackConnections } from './listening.ts';
import { systemNetwork } from './network.ts';
import { listenerFor } from './web-requests.ts';

export interface ServeCaOptions extends Omit<CaServiceOptions, 'network'> {
  /** Where to listen for HTTPS. The port is any free one by default. */
  readonly https: ListeningAddress;
  /** Where to listen for plain HTTP too, which serves all but ACME. */
  readonly http?: ListeningAddress;
  /** Of the server's own certificate; `localhost` by default. */
  readonly names?: readonly string[];
  /** `systemNetwork()` by default. */
  readonly network?: AcmeNetwork;
}

export interface CaServer {
  readonly port: number;
  readonly httpPort: number | undefined;
  /** Stops listening, and waits up to 15 seconds for the requests that have begun. */
  close(): Promise<void>;
}

const SERVE_NAMES: OptionNames<ServeCaOptions, CaServiceOptions> = { https: 'object', http: 'object', names: 'array' };
const TIMEOUTS = { requestTimeout: 10 * SECOND, headersTimeout: 10 * SECOND, connectionsCheckingInterval: SECOND };
const MAX_CONNECTIONS = 4096;
const DRAIN = 15 * SECOND;
/** For a connection that has not yet sent its request. */
const GRACE = SECOND;

/** Returns a function that lets the server's requests finish, and then ends all of its connections. */
function drainable(server: Server): () => Promise<void> {
  const endConnections = trackConnections(server);
  let running = 0;
  server.maxConnections = MAX_CONNECTIONS;
  server.on('request', (_, reply) => {
    running++;
    reply.once('close', () => running--);
  });
  return async () => {
    const deadline = Date.now() + DRAIN;
    const timer = setInterval(() => (running === 0 || Date.now() > deadline) && endConnections(), GRACE);
    await new Promise((closed) => server.close(closed));
    clearInterval(timer);
  };
}

/**
 * Puts `caService` on HTTPS, under a certificate that it issues to itself and renews.
 *
 * @example
 * const server = await serveCa(registry, { authority, key, chain, state, allow: ['*.example.test'], https: { port: 8443 } });
 */
export async function serveCa(registry: Registry, options: ServeCaOptions): Promise<CaServer> {
  checkRegistry('serveCa', registry);
  checkOptionNames('CA server', options, SERVER_NAMES, SERVICE_NAMES, SERVE_NAMES);
  const { https, http, names = ['localhost'], network = systemNetwork() } = options;
  for (const address of [https, http ?? {}]) checkOptionNames('https or http', address, ADDRESS_NAMES);
  checkItems(names, 'names', 'string');
  const service = new CaService(registry, { ...options, network });
  const { context } = service;
  if (await options.authority.hasUniqueSubjects())
    throw new CipherbayError(
      'ERR_CA_POLICY',
      'the CA allows one certificate for each subject, so it could renew none; put "unique_subject = no" in its ' +
        'index.txt.attr, or in PostgreSQL set that column of cipherbay_authorities to false',
    );
  const credentials = ownCredentials(context, names.join(', '), { names }, context);
  let isClosing = false;
  const anything = (request: Request): Promise<Response> => service.handle(request);
  const allButAcme = async (request: Request): Promise<Response> =>
    new URL(request.url).pathname.startsWith('/acme/') ? plain(403, 'ACME needs HTTPS') : anything(request);
  const secure = createHttpsServer(
    registry,
    { ...TIMEOUTS, credentials },
    listenerFor('https', anything, () => isClosing),
  );
  const open = createServer(
    TIMEOUTS,
    listenerFor('http', allButAcme, () => isClosing),
  );
  const drains = [secure, open].map(drainable);
  async function close(): Promise<void> {
    isClosing = true;
    await Promise.all([credentials.close(), ...drains.map((drain) => drain())]);
    await service.close();
  }
  try {
    await credentials();
    const [port, httpPort] = [await listen(secure, https), http && (await listen(open, http))];
    for (const server of [secure, open]) server.on('error', (error) => context.log(`failed: ${messageOf(error)}`));
    return { port, httpPort, close };
  } catch (error) {
    await close();
    throw error;
  }
}
