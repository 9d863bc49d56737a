// A peer that holds real keys and departs from the protocol where a script says so. Its transcript is that of what it
// really sent, so its Finished is right, and only the state machine of the other end can catch it.
import { RecentCertificates } from '../../src/authentication/chain.ts';
import { Channel } from '../../src/handshake/channel.ts';
import { runClient } from '../../src/handshake/client/start.ts';
import { runServer } from '../../src/handshake/server/start.ts';
import { messageName } from '../../src/messages/message.ts';
import { SessionCache } from '../../src/sessions/cache.ts';
import { clientContext, endpoint, serverContext, settle } from './memory.ts';

export const record = (type, body, version = 0x0303) =>
  Buffer.concat([Buffer.of(type, version >> 8, version, body.length >> 8, body.length), body]);

export const handshakeMessage = (type, body = Buffer.of()) =>
  Buffer.concat([Buffer.of(type, body.length >> 16, body.length >> 8, body.length), body]);

class ScriptedChannel extends Channel {
  steps = [];

  constructor(script, onWaiting) {
    super({}, onWaiting);
    this.script = script;
    this.inbox.allowance = Infinity;
  }

  step(name, bytes, send) {
    const index = this.steps.push(name) - 1;
    this.script({ name, index, bytes, send: (changed = bytes) => send(changed), channel: this });
  }

  sendEncoded(bytes) {
    this.step(messageName(bytes[0]), Buffer.from(bytes), (changed) => super.sendEncoded(changed));
  }

  /** In TLS 1.3 it is no part of the handshake. */
  sendChangeCipherSpec() {
    if (this.version === 0x0304) super.sendChangeCipherSpec();
  }

  /** Below TLS 1.3, the keys change where the script lets the ChangeCipherSpec go. */
  writeWith(protection) {
    this.protection = protection;
    if (this.version === 0x0304) return super.writeWith(protection);
    let changed = false;
    this.step('ChangeCipherSpec', undefined, () => {
      super.sendChangeCipherSpec();
      if (!changed) super.writeWith(protection);
      changed = true;
    });
  }

  /** Bytes that go out as they are, after all that was written so far. */
  raw(bytes) {
    this.flush();
    this.deliverRaw(bytes);
  }

  flush() {
    const parts = this.writer.take();
    if (parts.length > 0) this.deliverRaw(Buffer.concat(parts));
  }
}

export const faithful = ({ send }) => send();

/** A script that is faithful but for the first message of this name. */
export function at(wanted, change) {
  let done = false;
  return (step) => {
    if (done || step.name !== wanted) return step.send();
    done = true;
    change(step);
  };
}

function startPeer(role, options, script, deliver) {
  const context = (role === 'client' ? clientContext : serverContext)(options);
  const channel = new ScriptedChannel(script, () => queueMicrotask(peer.pump));
  channel.deliverRaw = deliver;
  const peer = {
    channel,
    pump: () => {
      channel.flush();
      try {
        for (let arrival; channel.waiting && (arrival = channel.next());) {
          if (arrival.kind === 'message') channel.deliver(arrival.message);
        }
      } catch {
        // The other end has refused us, which is for the test to look at.
      }
    },
  };
  const { registry, algorithms } = context;
  const handshake = {
    role,
    registry,
    algorithms,
    channel,
    options: { host: 'localhost', serverName: 'localhost', ...context.options },
    overrides: {},
    sessions: new SessionCache(registry, { sessionStore: options.sessionStore }),
    recentCertificates: new RecentCertificates(),
    signal: () => new AbortController().signal,
  };
  (role === 'client' ? runClient : runServer)(handshake).then(
    (state) => (peer.state = state) && channel.flush(),
    () => channel.flush(),
  );
  return peer;
}

/**
 * Runs an honest end in the role `honest` against a script. `after(channel)` runs once nothing more happens.
 * With `patient`, that is not before the honest end's handshake is over. Last, the
 * peer sends data under whatever keys it has. `outcome` is `open`, `waiting` or the alert that the honest end sent.
 */
export async function against({ honest, client = {}, server = {}, script = faithful, after, patient }) {
  const [own, theirs] = honest === 'client' ? [client, server] : [server, client];
  const context = own.algorithms ? own : (honest === 'client' ? clientContext : serverContext)(own);
  const end = endpoint(context, honest, {}, (bytes) => {
    peer.channel.inbox.records.push(bytes);
    queueMicrotask(peer.pump);
  });
  const peer = startPeer(
    honest === 'client' ? 'server' : 'client',
    theirs,
    script,
    (bytes) => void end.connection.receive(bytes),
  );
  if (patient) await end.connection.whenOpen().catch(() => {});
  await settle();
  after?.(peer.channel, peer.state);
  peer.channel.flush();
  await settle();
  const { state, error } = end.connection;
  const alert = end.messages.find(
    ({ direction, contentType, bytes }) => direction === 'sent' && contentType === 'alert' && bytes[0] === 2,
  );
  peer.channel.writer.write(23, Buffer.from('late'));
  peer.channel.flush();
  const outcome = { open: 'open', handshaking: 'waiting' }[state] ?? alert?.name ?? error?.code;
  return { outcome, error, data: end.text(), steps: peer.channel.steps, end };
}

/** Rewrites the extensions of a hello or of EncryptedExtensions. `change` maps a list of `[type, data]`. */
export function withExtensions(bytes, change) {
  let start = 4;
  if (bytes[0] !== 8) start += 34 + 1 + bytes[38];
  if (bytes[0] === 1) start += 2 + bytes.readUInt16BE(start) + 2;
  if (bytes[0] === 2) start += 3;
  const list = [];
  for (let next = start + 2; next < bytes.length; next += 4 + list.at(-1)[1].length) {
    list.push([bytes.readUInt16BE(next), bytes.subarray(next + 4, next + 4 + bytes.readUInt16BE(next + 2))]);
  }
  const vector = (data) => Buffer.concat([Buffer.of(data.length >> 8, data.length), data]);
  const block = change(list).flatMap(([type, data = []]) => [Buffer.of(type >> 8, type), vector(Buffer.from(data))]);
  return handshakeMessage(bytes[0], Buffer.concat([bytes.subarray(4, start), vector(Buffer.concat(block))]));
}
