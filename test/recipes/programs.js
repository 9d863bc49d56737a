// Ordinary programs, which know nothing of cipherbay. `tls` is { key, cert, ca }, and its key may be a token's URI.
// A server resolves to its port and answers with the name of its client. A client resolves to that answer.

import { once } from 'node:events';
import https from 'node:https';
import grpc from '@grpc/grpc-js';
import express from 'express';
import fastify from 'fastify';
import pg from 'pg';
import { createClient } from 'redis';
import { Agent, fetch } from 'undici';
import { WebSocket, WebSocketServer } from 'ws';

const host = '127.0.0.1';
const MUTUAL = { requestCert: true, rejectUnauthorized: true };
const peerOf = (socket) => socket.getPeerCertificate().subject.CN;
const bytes = (text) => Buffer.from(text);

const [write, read] = [bytes, String];
const WHO = {
  path: '/Test/Who',
  requestSerialize: write,
  requestDeserialize: read,
  responseSerialize: write,
  responseDeserialize: read,
};

async function listening(server) {
  await once(server.listen(0, host), 'listening');
  return server.address().port;
}

const servers = {
  express(tls) {
    const app = express().get('/', (request, response) => response.send(peerOf(request.socket)));
    return listening(https.createServer({ ...tls, ...MUTUAL }, app));
  },
  async fastify(tls, options) {
    const app = fastify({ https: { ...tls, ...MUTUAL, allowHTTP1: true }, ...options });
    await app.get('/', async (request) => peerOf(request.socket)).listen({ host, port: 0 });
    return app.server.address().port;
  },
  fastifyHttp2: (tls) => servers.fastify(tls, { http2: true }),
  ws(tls) {
    const server = https.createServer({ ...tls, ...MUTUAL });
    new WebSocketServer({ server }).on('connection', (socket, request) => socket.send(peerOf(request.socket)));
    return listening(server);
  },
  grpc({ key, cert, ca }) {
    const server = new grpc.Server();
    server.addService(
      { who: WHO },
      { who: (call, done) => done(null, call.getAuthContext().sslPeerCertificate.subject.CN) },
    );
    const credentials = grpc.ServerCredentials.createSsl(
      bytes(ca),
      [{ private_key: bytes(key), cert_chain: bytes(cert) }],
      true,
    );
    return new Promise((resolve, reject) =>
      server.bindAsync(`${host}:0`, credentials, (error, port) => (error ? reject(error) : resolve(port))),
    );
  },
};

const clients = {
  async fetch(tls, port, options) {
    return (await fetch(`https://${host}:${port}/`, { dispatcher: new Agent({ connect: tls, ...options }) })).text();
  },
  fetchHttp2: (tls, port) => clients.fetch(tls, port, { allowH2: true }),
  async ws(tls, port) {
    return String(await once(new WebSocket(`wss://${host}:${port}/`, tls), 'message').then(([message]) => message));
  },
  grpc({ key, cert, ca }, port) {
    const credentials = grpc.credentials.createSsl(bytes(ca), key && bytes(key), cert && bytes(cert));
    const options = { 'grpc.ssl_target_name_override': 'localhost', 'grpc.enable_http_proxy': 0 };
    const client = new grpc.Client(`ipv4:${host}:${port}`, credentials, options);
    return new Promise((resolve, reject) =>
      client.makeUnaryRequest(WHO.path, write, read, 'who', (error, name) => (error ? reject(error) : resolve(name))),
    );
  },
  async pg(ssl, port) {
    const client = new pg.Client({
      host,
      port,
      user: 'test',
      database: 'postgres',
      ssl: { ...ssl, servername: 'localhost' },
    });
    await client.connect();
    const { rows } = await client.query('SELECT client_dn FROM pg_stat_ssl WHERE pid = pg_backend_pid()');
    await client.end();
    return rows[0].client_dn;
  },
  async redis(tls, port) {
    const client = createClient({ socket: { host, port, tls: true, reconnectStrategy: false, ...tls } });
    await client.on('error', () => {}).connect();
    return client.ping();
  },
};

// Each message is a call, as [side, name, ...arguments].
process.on('message', ([side, name, ...args]) => {
  const call = async () => ({ servers, clients })[side][name](...args);
  call().then(
    (value) => process.send({ value }),
    (error) => process.send({ error: `${error.stack} ${error.cause?.stack ?? ''}` }),
  );
});
process.on('disconnect', () => process.exit());
