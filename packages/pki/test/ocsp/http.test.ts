import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { extension } from '@cipherbay/pki';
import { httpTransport, ocspHandler, serveOcsp } from '@cipherbay/pki/node';
import { checkOcsp, createOcspRequest, OcspResponder, OcspResponse } from '@cipherbay/pki/ocsp';
import { describe, expect, it, onTestFinished } from 'vitest';
import { issue, registry } from '../verify/hierarchy.ts';
import { delegate, idOf, mid, REVOKED, signedBy, subject } from './parties.ts';

const responder = new OcspResponder(registry, {
  ...signedBy(delegate),
  issuers: [mid.certificate],
  index: { find: () => REVOKED },
});

async function started(options, answering = responder) {
  const server = await serveOcsp(answering, options);
  onTestFinished(() => server.close());
  return { ...server, url: `http://127.0.0.1:${server.port}` };
}

async function mock(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

const statusIn = async (reply) => new OcspResponse(new Uint8Array(await (await reply).arrayBuffer())).status;

describe.each([
  ['fetch', undefined],
  ['httpTransport', httpTransport({ proxy: '' })],
])('the OCSP client over %s', (_, transport) => {
  const ask = (url, options) => checkOcsp(registry, { ...subject, url, transport, ...options });

  it.each(['POST', 'GET'])('asks by %s at the address in the certificate', async (method) => {
    const seen = [];
    const url = await mock((request, reply) => {
      seen.push(request.method, request.url.slice(0, 5), request.headers['content-type']);
      ocspHandler(responder)(request, reply);
    });
    const access = [{ method: 'OCSP', location: { type: 'uri', value: `${url}/ocsp` } }];
    const { certificate } = await issue(mid, 'x', { extensions: [extension('authorityInfoAccess', access)] });
    expect(await ask(undefined, { certificate, method, requireNonce: true })).toMatchObject(REVOKED);
    expect(seen).toEqual([method, '/ocsp', method === 'POST' ? 'application/ocsp-request' : undefined]);
  });

  it.each([
    ['is silent', () => {}],
    ['stalls in the body', (_request, reply) => reply.write('0')],
  ])('gives up on a server that %s', async (_name, listener) => {
    await expect(ask(await mock(listener), { timeout: 100 })).rejects.toMatchObject({ code: 'ERR_TIMEOUT' });
  });

  it('stops at the size limit, and when cancelled', async () => {
    const large = await mock((_request, reply) => reply.write(Buffer.alloc(2 ** 20 + 1)));
    await expect(ask(large)).rejects.toMatchObject({ code: 'ERR_LIMIT' });
    const stop = new AbortController();
    await expect(ask(await mock(() => stop.abort()), { signal: stop.signal })).rejects.toMatchObject({
      code: 'ERR_ABORTED',
    });
  });

  it('follows no redirect, and reports what is no response', async () => {
    const { url } = await started();
    await expect(ask(await mock((_request, reply) => reply.writeHead(307, { location: url }).end()))).rejects.toThrow(
      /307/,
    );
    await expect(ask(await mock((_request, reply) => reply.end('<html>')))).rejects.toMatchObject({
      code: 'ERR_MALFORMED',
    });
    await expect(ask(await mock((request) => request.socket.destroy()))).rejects.toMatchObject({ code: 'ERR_IO' });
  });

  it('refuses a header with a line break, and an address that is not HTTP', async () => {
    const { url } = await started();
    await expect(ask(url, { headers: { a: 'b\r\nc: d' } })).rejects.toThrow(/forbidden character/);
    await expect(ask(url.replace('http', 'ldap'))).rejects.toThrow(/not an http/);
  });
});

describe('httpTransport', () => {
  it('goes through the proxy, except to hosts that are exempt', async () => {
    const { url } = await started();
    const proxied = [];
    const proxy = await mock((request, reply) => {
      proxied.push(request.url);
      ocspHandler(responder)(request, reply);
    });
    for (const noProxy of ['', 'a.test, 127.0.0.1'])
      await checkOcsp(registry, { ...subject, url: `${url}/x`, transport: httpTransport({ proxy, noProxy }) });
    expect(proxied).toEqual([`${url}/x`]);
  });
});

describe('serveOcsp', () => {
  const open = (port, bytes) => {
    const socket = connect(port, '127.0.0.1');
    socket.write(bytes);
    return socket;
  };

  it('serves many clients while one stalls', async () => {
    const { url, port } = await started({ timeout: 60_000 });
    const stalled = open(port, 'POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 80\r\n\r\n0').on('error', () => {});
    const answers = await Promise.all(
      Array.from({ length: 30 }, () => checkOcsp(registry, { ...subject, url, requireNonce: true })),
    );
    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set(['revoked']));
    expect(stalled.destroyed).toBe(false);
  });

  it.each(['', 'POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 80\r\n\r\n0'])(
    'drops a client that stalls after %j',
    async (sent) => {
      const { port } = await started({ timeout: 100 });
      expect(await text(open(port, sent))).toMatch(/^HTTP\/1.1 408/);
    },
  );

  it('refuses a request past the limit, declared or chunked, and other methods', async () => {
    const { url, port } = await started({ maxSize: 10 });
    const post = (rest) => text(open(port, `POST / HTTP/1.1\r\nHost: x\r\n${rest}`));
    expect(await post('Content-Length: 11\r\n\r\n')).toMatch(/^HTTP\/1.1 413/);
    expect(await post('Transfer-Encoding: chunked\r\n\r\nb\r\n01234567890\r\n')).toMatch(/^HTTP\/1.1 413/);
    expect((await fetch(url, { method: 'PUT' })).status).toBe(405);
  });

  it('reads a GET whose base64 is not escaped, after any prefix, and answers any other path with an error', async () => {
    const { url } = await started();
    const { der } = await createOcspRequest(registry, { ids: [idOf()], nonce: new Uint8Array(32).fill(255) });
    expect(await statusIn(fetch(`${url}//${Buffer.from(der).toString('base64')}`))).toBe('successful');
    for (const prefix of ['/MAIN/', '/MICA/MEUw/'])
      expect(await statusIn(fetch(url + prefix + Buffer.from(der).toString('base64')))).toBe('successful');
    for (const path of ['/', '/%zz', '/MEUw']) expect(await statusIn(fetch(url + path))).toBe('malformedRequest');
  });

  it('answers internalError while the responder fails, and closes after maxRequests', async () => {
    const errors = [];
    const failing = { respond: () => Promise.reject(new Error('the token is gone')) };
    const { url, closed } = await started({ maxRequests: 2, onError: ({ message }) => errors.push(message) }, failing);
    for (const _ of [1, 2]) expect(await statusIn(fetch(url))).toBe('internalError');
    await closed;
    expect(errors).toEqual(['the token is gone', 'the token is gone']);
  });
});
