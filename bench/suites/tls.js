// Both ends run in this process over loopback, with P-256 certificates, X25519 and TLS_AES_256_GCM_SHA384.
import { once } from 'node:events';
import tls from 'node:tls';
import { createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';
import { connect, createSecureContext, createServer } from '@cipherbay/ssl/node';
import { registry } from '../engines.js';
import { issueLeaf, key, root, site } from '../identity.js';

const onRegistry = (engines) => ({
  connect: (options) => connect(engines, options),
  createSecureContext: (options) => createSecureContext(engines, { sessionStore: false, ...options }),
  createServer: (options, listener) => createServer(engines, options, listener),
});

/** Each engine has a registry to itself, so that it can pass no work to another. */
const stacks = {
  native: onRegistry(createRegistry([nativeEngine()])),
  wasm: onRegistry(createRegistry([wasmEngine()])),
  js: onRegistry(createRegistry([jsEngine()])),
  default: onRegistry(registry),
  'node:tls': tls,
};

/** Starts a server, and returns a function that connects to it. */
async function start(stack, defer, serve, options) {
  const shared = { ecdhCurve: 'X25519:P-256', noDelay: true, maxVersion: options?.maxVersion };
  const identity = options?.credentials && stack !== tls ? {} : site;
  const server = stack.createServer({ ...identity, ...shared, ...options }, serve);
  await once(server.listen({ host: '127.0.0.1', port: 0, backlog: 1024 }), 'listening');
  defer(() => void server.close());
  const secureContext = await stack.createSecureContext({ ca: root.toPem(), ...shared });
  const target = {
    host: '127.0.0.1',
    port: server.address().port,
    servername: 'localhost',
    noDelay: true,
    secureContext,
  };
  return async () => {
    const socket = stack.connect(target);
    await once(socket, 'secureConnect');
    if (socket.isSessionReused() || !socket.authorized) throw new Error('the handshake was not a full, verified one');
    return socket;
  };
}

async function eachStack(make, names = Object.keys(stacks)) {
  const contenders = {};
  for (const name of names) contenders[name] = await make(stacks[name]);
  return contenders;
}

/** One call connects, verifies the chain and the name, takes the tickets and closes in order. */
async function handshaker(stack, defer, options) {
  const dial = await start(stack, defer, (socket) => socket.resume().end(), options);
  return async () => once((await dial()).resume(), 'close');
}

/** How much of `amount` is done in a second. The time includes collecting the garbage. */
const rateOf = (amount, work) => async () => {
  const began = performance.now();
  await work();
  globalThis.gc({ type: 'minor' });
  return (1000 * amount) / (performance.now() - began);
};

const BLOCK = Buffer.alloc(1 << 16, 1);

/** Megabytes a second over one connection. A transfer is long, so that it shows the steady state and not a burst. */
async function bulkRate(stack, defer) {
  const size = stack === stacks.js || stack === stacks.wasm ? 1 << 22 : 1 << 26;
  let arrived;
  const dial = await start(stack, defer, (socket) => {
    let total = 0;
    socket.on('data', ({ length }) => (total += length) % size === 0 && arrived());
  });
  const socket = await dial();
  defer(() => once(socket.resume().end(), 'close'));
  const transfer = async () => {
    const arrival = new Promise((resolve) => (arrived = resolve));
    for (let sent = 0; sent < size; sent += BLOCK.length) if (!socket.write(BLOCK)) await once(socket, 'drain');
    await arrival;
  };
  await transfer();
  return rateOf(size / 1e6, transfer);
}

async function memory() {
  for (let pass = 0; pass < 3; pass++) await new Promise((resolve) => setTimeout(resolve, 10, globalThis.gc()));
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

async function inBatches(count, task, size = 50) {
  for (let done = 0; done < count; done += size) await Promise.all(Array.from({ length: size }, task));
}

/** Opens them all, and then checks that each still echoes. */
async function kilobytesPerConnection(stack, defer, count) {
  const dial = await start(stack, defer, (socket) => socket.pipe(socket));
  const before = await memory();
  const sockets = [];
  await inBatches(count, async () => sockets.push(await dial()));
  const echoes = await Promise.all(sockets.map((socket, n) => (socket.write(`${n}`), once(socket, 'data'))));
  if (echoes.some(([echo], n) => String(echo) !== `${n}`)) throw new Error('a connection gave the wrong echo');
  const after = await memory();
  await Promise.all(sockets.map((socket) => once(socket.resume().end(), 'close')));
  return (after - before) / (2 * count) / 1000;
}

/** Full handshakes a second, from `clients` at once. */
async function handshakeRate(stack, defer, { clients, options }) {
  const handshake = await handshaker(stack, defer, options);
  const count = stack === stacks.js ? 20 : 100;
  const run = () => inBatches(count, handshake, clients);
  // A handshake runs much code once each, so the compiler needs many of them to reach its steady state.
  for (let round = warmed.has(stack) ? 1 : stack === stacks.default ? 20 : 3; round > 0; round--) await run();
  warmed.add(stack);
  return rateOf(count, run);
}

const warmed = new Set();

/** A client skips the issuer's signature on a certificate that it has lately checked. These are too many for that. */
async function everNewCertificate() {
  const leaves = await Promise.all(Array.from({ length: 100 }, issueLeaf));
  let turn = 0;
  return {
    credentials: () => ({ key, certificates: [leaves[turn++ % leaves.length]] }),
  };
}

const against = (atLeast) => [
  { of: 'default', over: 'node:tls', atLeast },
  ...['native', 'wasm', 'js'].map((of) => ({ of, over: 'node:tls' })),
];

const handshakeRow = (name, clients, makeOptions, atLeast) => ({
  name,
  reports: 'a second',
  rounds: 21,
  targets: [{ of: 'default', over: 'node:tls', atLeast }],
  async contenders({ defer }) {
    const options = await makeOptions();
    return eachStack((stack) => handshakeRate(stack, defer, { clients, options }), ['default', 'node:tls']);
  },
});

export default [
  {
    name: 'TLS memory held over 20,000 handshakes',
    reports: 'MB',
    rounds: 1,
    targets: [{ of: 'after 20,000', over: 'after 2,000', atMost: 1.1 }],
    async contenders({ defer }) {
      const handshake = await handshaker(stacks.default, defer);
      const after = async (count) => {
        await inBatches(count, handshake);
        const held = await memory();
        return () => held / 1e6;
      };
      warmed.add(stacks.default);
      return { 'after 2,000': await after(2000), 'after 20,000': await after(18_000) };
    },
  },
  {
    name: 'TLS memory for each end of 2,000 open connections',
    reports: 'kB',
    rounds: 1,
    contenders: ({ defer }) => ({ default: () => kilobytesPerConnection(stacks.default, defer, 2000) }),
  },
  {
    ...handshakeRow('TLS 1.3 full handshakes, 20 clients'),
    targets: [...against(1.2), { of: 'wasm', over: 'js', atLeast: 4 }],
    contenders: ({ defer }) => eachStack((stack) => handshakeRate(stack, defer, { clients: 20 })),
  },
  handshakeRow('TLS 1.3 full handshakes, 20 clients, new certificates', 20, everNewCertificate, 1.2),
  handshakeRow('TLS 1.3 full handshakes, one client', 1, () => ({})),
  handshakeRow('TLS 1.2 full handshakes, 20 clients', 20, () => ({ maxVersion: 'TLSv1.2' })),
  {
    name: 'TLS 1.3 bulk transfer',
    reports: 'MB/s',
    rounds: 21,
    targets: against(1.1),
    contenders: ({ defer }) => eachStack((stack) => bulkRate(stack, defer)),
  },
];
