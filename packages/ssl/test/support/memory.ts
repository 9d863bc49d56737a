// Connections that are joined in memory.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createTlsContext } from '@cipherbay/ssl';
import { onTestFinished, vi } from 'vitest';
import { registry, site, trust } from './identities.ts';

export const VERSIONS = ['TLSv1.3', 'TLSv1.2'];
export const LEGACY = { unsafeAllowLegacy: true, minVersion: 'TLSv1' };

export const serverContext = (options) =>
  createTlsContext(registry, { credentials: site, groups: ['X25519', 'P-256'], ...options });
export const clientContext = (options) =>
  createTlsContext(registry, { trust, groups: ['X25519', 'P-256'], ...options });

/** Lets both ends do all that they can. */
export async function settle() {
  await nextTurn();
  await vi.dynamicImportSettled();
  await nextTurn();
}

/** One end, and a record of all that it did. `deliver` gets what it sends. */
export function endpoint(context, role, options, deliver) {
  const end = { sent: [], chunks: [], messages: [], ended: false };
  const events = {
    send(parts) {
      end.sent.push(Buffer.concat(parts));
      deliver(end.sent.at(-1));
    },
    data: (chunk) => end.chunks.push(chunk),
    end: () => (end.ended = true),
    closed() {},
  };
  const traced = { onMessage: (message) => end.messages.push(message), ...options };
  end.connection =
    role === 'client' ? context.connect(events, { host: 'localhost', ...traced }) : context.accept(events, traced);
  end.text = () => Buffer.concat(end.chunks).toString();
  end.names = (direction) => end.messages.filter((each) => each.direction === direction).map(({ name }) => name);
  end.write = (text) => end.connection.write(Buffer.from(text));
  onTestFinished(() => end.connection.destroy());
  return end;
}

const asContext = (given, make) => (given?.algorithms ? given : make(given));

/** `client` and `server` are contexts or their options. `wire(bytes, from)` returns the chunks to deliver. */
export function join(client, server, { wire = (bytes) => [bytes], connect, accept } = {}) {
  const pair = {};
  const carry = (from, to) => (bytes) => {
    for (const chunk of wire(bytes, from)) void pair[to].connection.receive(chunk);
  };
  pair.client = endpoint(asContext(client, clientContext), 'client', connect, carry('client', 'server'));
  pair.server = endpoint(asContext(server, serverContext), 'server', accept, carry('server', 'client'));
  return pair;
}

/** Resolves when both handshakes have ended, well or badly. */
export async function attempt(client, server, options) {
  const pair = join(client, server, options);
  await Promise.allSettled([pair.client.connection.whenOpen(), pair.server.connection.whenOpen()]);
  await settle();
  return pair;
}

export async function connected(client, server, options) {
  const pair = await attempt(client, server, options);
  const error = [pair.client.connection.error, pair.server.connection.error].filter(Boolean);
  if (error.length > 0) throw error.find(({ code }) => code !== 'ERR_TLS_ALERT');
  return pair;
}

/** Cuts a stream of whole records apart. */
export function recordsOf(bytes) {
  const records = [];
  for (let at = 0; at < bytes.length; at += records.at(-1).length) {
    records.push(bytes.subarray(at, at + 5 + bytes.readUInt16BE(at + 3)));
  }
  return records;
}
