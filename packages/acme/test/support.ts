import { createHash, generateKeyPairSync } from 'node:crypto';
import { Readable } from 'node:stream';
import { acmeServer, caService } from '@cipherbay/acme';
import { createRegistry } from '@cipherbay/core';
import { memorySource } from '@cipherbay/core/bio';
import { generateKey } from '@cipherbay/core/keys';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { createRequest, issueCertificate, readCertificates } from '@cipherbay/pki';
import { CertificateAuthority, memoryState, memoryStorage } from '@cipherbay/pki/ca';
import { calculateJwkThumbprint, FlattenedSign } from 'jose';
import { expect } from 'vitest';

export const registry = createRegistry([nativeEngine(), jsEngine()]);
export const newKey = () => generateKey(registry, { type: 'ec', curve: 'p-256' });
export const caKey = await newKey();
export const root = await issueCertificate(registry, { key: caKey, subject: { CN: 'Root' }, ca: true });
export const BASE = 'https://ca.test/acme';
export const base64url = (data) => Buffer.from(data).toString('base64url');

export const httpAnswer = (body, head = '200 OK') =>
  `HTTP/1.1 ${head}\r\nContent-Length: ${body.length}\r\n\r\n${body}`;

/** A network that makes no connection. `web` gives the bytes of the answer to a request. */
export function mockNetwork() {
  const network = {
    addresses: {},
    txt: {},
    pages: {},
    dialled: [],
    web: (request) => httpAnswer(network.pages[request.split(' ')[1]] ?? 'nothing here'),
    resolve: async (host) => network.addresses[host] ?? ['192.0.2.1'],
    resolveTxt: async (name) => network.txt[name] ?? [],
    async connect(address, port, signal) {
      network.dialled.push(`${address} ${port}`);
      let request = '';
      async function* source() {
        const answer = await Promise.resolve(network.web(request, signal));
        for await (const piece of Readable.from(answer, { highWaterMark: 1 })) yield Buffer.from(piece, 'latin1');
      }
      const sink = {
        write: async (chunk) => void (request += Buffer.from(chunk).toString('latin1')),
        close: async () => {},
        abort: async () => {},
      };
      return { source: source(), sink };
    },
  };
  return network;
}

/** A CA in memory. Two servers share it, and take turns at the requests. */
export function testCa(options = {}) {
  const authority = new CertificateAuthority(registry, {
    storage: memoryStorage(),
    certificate: root,
    key: caKey,
    serialNumbers: 'random',
    refuseCompromisedKeys: true,
  });
  const lines = [];
  const all = {
    authority,
    chain: [root],
    state: memoryState(),
    allow: ['*.example.test', 'one.test', '192.0.2.0/24'],
    network: mockNetwork(),
    log: (line) => lines.push(line),
    ...options,
  };
  const servers = [acmeServer(registry, all), caService(registry, { ...all, key: caKey })];
  let turn = 0;
  const fetch = (url, init) => servers[String(url).startsWith(BASE) ? turn++ % 2 : 1].handle(new Request(url, init));
  async function transport({ url, headers, body }) {
    const response = await fetch(url, { method: body ? 'POST' : 'GET', headers, body });
    const header = (name) => response.headers.get(name) ?? undefined;
    return { status: response.status, header, body: memorySource(new Uint8Array(await response.arrayBuffer())) };
  }
  return { ...all, options: all, lines, fetch, transport };
}

export const signed = (key, header, payload) =>
  new FlattenedSign(Buffer.from(payload === undefined ? '' : JSON.stringify(payload)))
    .setProtectedHeader({ alg: 'ES256', ...header })
    .sign(key);

export function joseKey() {
  const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  return { key: privateKey, jwk: publicKey.export({ format: 'jwk' }) };
}

/** A client that jose signs for, and that can be made to break any rule. */
export class RawClient {
  constructor(ca, keys = joseKey()) {
    Object.assign(this, { ca }, keys);
  }

  static async registered(ca, payload = {}) {
    const client = new RawClient(ca);
    const { status, location } = await client.post(`${BASE}/new-account`, payload);
    expect(status).toBe(201);
    return Object.assign(client, { kid: location });
  }

  async nonce() {
    return (await this.ca.fetch(`${BASE}/new-nonce`, { method: 'HEAD' })).headers.get('replay-nonce');
  }

  async jws(url, payload, header) {
    const name = this.kid ? { kid: this.kid } : { jwk: this.jwk };
    return signed(this.key, { ...name, nonce: await this.nonce(), url, ...header }, payload);
  }

  async send(url, jws, type = 'application/jose+json') {
    const body = typeof jws === 'string' || jws instanceof Uint8Array ? jws : JSON.stringify(jws);
    const response = await this.ca.fetch(url, { method: 'POST', headers: { 'content-type': type }, body });
    const { status, headers } = response;
    const text = await response.text();
    const json = /json/.test(headers.get('content-type')) ? JSON.parse(text) : {};
    const problem = status >= 400 ? `${status} ${json.type.replace('urn:ietf:params:acme:error:', '')}` : undefined;
    return { status, headers, text, json, problem, location: headers.get('location') };
  }

  async post(url, payload, header) {
    return this.send(url, await this.jws(url, payload, header));
  }

  order(names, more) {
    const identifiers = names.map((value) => ({ type: /^[\d.]+$|:/.test(value) ? 'ip' : 'dns', value }));
    return this.post(`${BASE}/new-order`, { identifiers, ...more });
  }

  /** One of an authorization's challenges, with its answer put up on the mock network. */
  async challenge(url, type) {
    const { identifier, challenges } = (await this.post(url)).json;
    const challenge = challenges.find((one) => one.type === (type ?? challenges[0].type));
    const answer = `${challenge.token}.${await calculateJwkThumbprint(this.jwk)}`;
    const { pages = {}, txt = {} } = this.ca.network;
    pages[`/.well-known/acme-challenge/${challenge.token}`] = answer;
    (txt[`_acme-challenge.${identifier.value}`] ??= []).push(createHash('sha256').update(answer).digest('base64url'));
    return { ...challenge, answer };
  }

  async readyOrder(names, more) {
    const { json, location } = await this.order(names, more);
    for (const url of json.authorizations) await this.post((await this.challenge(url)).url, {});
    return { ...json, url: location };
  }

  async finalize(order, options) {
    const request = await createRequest(registry, { key: await newKey(), ...options });
    return this.post(order.finalize, { csr: base64url(request.der) });
  }

  async certificate(names, { key, ...more } = {}) {
    const { json } = await this.finalize(await this.readyOrder(names, more), { names, ...(key && { key }) });
    return readCertificates((await this.post(json.certificate)).text)[0];
  }

  revoke(certificate, reason) {
    return this.post(`${BASE}/revoke-cert`, { certificate: base64url(certificate.der), reason });
  }
}
