import type { Registry } from '@cipherbay/core';
import { oids } from '@cipherbay/core/asn1';
import { checkArgument, checkOptionNames, checkRegistry, messageOf, type OptionNames } from '@cipherbay/core/internal';
import type { PrivateKey } from '@cipherbay/core/keys';
import { extension } from '@cipherbay/pki';
import type { CaCrlOptions } from '@cipherbay/pki/ca';
import { requestInPath } from '@cipherbay/pki/internal';
import { ocspErrorResponse, OcspResponder } from '@cipherbay/pki/ocsp';
import { answerTimestampRequest } from '@cipherbay/pki/timestamp';
import type { RenewingCredentials } from '../client/renewal.ts';
import { DAY } from '../protocol/json.ts';
import { bodyOf } from '../protocol/body.ts';
import type { AcmeServerOptions, Context } from '../server/context.ts';
import { LIMITS } from '../server/limits.ts';
import { contextOf, type RequestHandler, Server, SERVER_NAMES } from '../server/server.ts';
import { CrlPublisher } from './crl.ts';
import { ownCredentials } from './own-credentials.ts';

export interface CaServiceOptions extends AcmeServerOptions {
  /** The CA's key, which signs OCSP answers. */
  readonly key: PrivateKey;
  /** A CRL's lifetime and extensions. It is made again after half of its life, and after each revocation. */
  readonly crl?: Pick<CaCrlOptions, 'days' | 'extensionsFrom'>;
  /** The OID of the policy that time stamps name; `anyPolicy` by default, which promises nothing. */
  readonly timestampPolicy?: string;
}

export const SERVICE_NAMES: OptionNames<CaServiceOptions, AcmeServerOptions> = {
  key: 'private key',
  crl: 'object',
  timestampPolicy: 'string',
};

const OCSP_SECONDS = 3600;
const OCSP_QUERIES = 20;
const OCSP_TYPE = 'application/ocsp-response';

const ANY_POLICY = '2.5.29.32.0';
/** A stamp can be checked for as long as its certificate is valid, so that far outlasts the use of its key. */
const STAMPER = { lifetime: 3650 * DAY, useFor: 90 * DAY };

const METHODS = new Map([
  ['crl', ['GET', 'HEAD']],
  ['ca.crt', ['GET', 'HEAD']],
  ['health', ['GET', 'HEAD']],
  ['ocsp', ['GET', 'HEAD', 'POST']],
  ['tsa', ['POST']],
]);

const answer = (type: string, body: Uint8Array): Response =>
  new Response(body as Uint8Array<ArrayBuffer>, { headers: { 'Content-Type': type, 'Cache-Control': 'no-cache' } });

export const plain = (status: number, text: string, headers = {}): Response =>
  new Response(`${text}\n`, { status, headers });

export class CaService implements RequestHandler {
  readonly context: Context;
  readonly #acme: Server;
  readonly #crl: CrlPublisher;
  readonly #ocsp: OcspResponder;
  readonly #timestampPolicy: string;
  /** Issued at the first query. */
  #stamper: RenewingCredentials | undefined;

  constructor(registry: Registry, options: CaServiceOptions) {
    const { authority: index, chain, key, crl = {} } = options;
    this.context = contextOf(registry, options);
    checkArgument(key, 'key', 'private key');
    checkOptionNames('CRL', crl, { days: 'number', extensionsFrom: 'object' });
    this.#timestampPolicy = oids.resolve(options.timestampPolicy ?? ANY_POLICY);
    this.#acme = new Server(this.context);
    this.#crl = new CrlPublisher(this.context, crl);
    const limits = { validitySeconds: OCSP_SECONDS, maxQueries: OCSP_QUERIES };
    this.#ocsp = new OcspResponder(registry, { issuers: [chain[0]!], signer: chain[0]!, key, index, ...limits });
  }

  async handle(request: Request): Promise<Response> {
    const { pathname } = new URL(request.url);
    if (pathname.startsWith('/acme/')) return this.#acme.handle(request);
    const name = pathname.startsWith('/ocsp/') ? 'ocsp' : pathname.slice(1);
    const methods = METHODS.get(name);
    if (!methods) return plain(404, 'Not found');
    if (!methods.includes(request.method)) return plain(405, 'Method not allowed', { Allow: methods.join(', ') });
    const body = await bodyOf(request, LIMITS.body);
    if (!body) return plain(413, `A request has at most ${LIMITS.body} bytes`);
    try {
      return await this.#answer(name, name === 'ocsp' && request.method !== 'POST' ? requestInPath(pathname) : body);
    } catch (error) {
      this.context.log(`failed at ${name}: ${messageOf(error)}`);
      return name === 'ocsp'
        ? answer(OCSP_TYPE, ocspErrorResponse('internalError').der)
        : plain(503, 'The CA failed; its log says why');
    }
  }

  async #answer(name: string, query: Uint8Array): Promise<Response> {
    const { chain, authority } = this.context.options;
    if (name === 'ocsp') return answer(OCSP_TYPE, (await this.#ocsp.respond(query)).der);
    if (name === 'tsa') return answer('application/timestamp-reply', await this.#stamp(query));
    if (name === 'crl') return answer('application/pkix-crl', await this.#crl.current());
    // DER, as RFC 5280 section 4.2.2.1 asks of an issuer's address.
    if (name === 'ca.crt') return answer('application/pkix-cert', chain[0]!.der);
    await authority.find(0n);
    return plain(200, 'ok');
  }

  async #stamp(query: Uint8Array): Promise<Uint8Array> {
    const { context } = this;
    const extensions = [extension('extendedKeyUsage', ['timeStamping'], { critical: true })];
    this.#stamper ??= ownCredentials(context, 'time stamps', { subject: { CN: 'Time stamps' }, extensions }, STAMPER);
    const { key, certificates } = await this.#stamper();
    const signer = { key, certificate: certificates[0]!, certificates: certificates.slice(1) };
    return (await answerTimestampRequest(context.registry, query, { ...signer, policy: this.#timestampPolicy })).der;
  }

  async close(): Promise<void> {
    await Promise.all([this.#acme.close(), this.#stamper?.close()]);
  }
}

/**
 * A whole online CA: ACME under `/acme/`, and `/crl`, `/ocsp`, `/ca.crt`, `/tsa` and `/health`.
 *
 * @example
 * const service = caService(registry, { authority, key, chain, state, allow: ['*.example.test'], network });
 * Deno.serve((request) => service.handle(request));
 */
export function caService(registry: Registry, options: CaServiceOptions): RequestHandler {
  checkRegistry('caService', registry);
  checkArgument(options, 'options', 'object');
  checkOptionNames('CA service', options, SERVER_NAMES, SERVICE_NAMES);
  return new CaService(registry, options);
}
