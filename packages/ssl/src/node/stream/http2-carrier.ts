// node:http2 reads a native handle. It puts any other stream into a wrapper of its own, and shows handlers only that,
// with no address and no certificate. So it is given a wrapper that is ready made, and knows our socket.

import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { ADDRESS_MEMBERS, defineGetters } from './net-facade.ts';
import type { SecureSocket } from './secure-socket.ts';

type Wrapper = new (stream: Duplex) => Socket;

const FIELDS = [
  ...ADDRESS_MEMBERS,
  'encrypted',
  'authorized',
  'authorizationError',
  'alpnProtocol',
  'servername',
  'info',
];
const METHODS = [
  [
    'address',
    'ref',
    'unref',
    'setNoDelay',
    'setKeepAlive',
    'disableRenegotiation',
    'exportKeyingMaterial',
    'isSessionReused',
  ],
  [
    'getCertificate',
    'getCipher',
    'getEphemeralKeyInfo',
    'getFinished',
    'getPeerCertificate',
    'getPeerFinished',
    'getSession',
  ],
  [
    'getPeerX509Certificate',
    'getProtocol',
    'getSharedSigalgs',
    'getTLSTicket',
    'getX509Certificate',
    'setMaxSendFragment',
  ],
].flat();

/** The key under which a wrapper has its socket. A session's `socket` is a proxy, through which only keys pass. */
export const CARRIED = Symbol('socket');

/** Node does not export the class, but a session over a stream that leads nowhere shows it. */
function findWrapper(): Wrapper {
  const nowhere = new Duplex({ read() {}, write: (_chunk, _encoding, done) => done() });
  const session = process
    .getBuiltinModule('node:http2')
    .connect('http://localhost', { createConnection: () => nowhere });
  const { constructor } = Object.getPrototypeOf(session.socket) as { constructor: Wrapper };
  session.on('error', () => {}).destroy();
  return constructor;
}

function defineCarrier(): new (socket: SecureSocket) => Socket {
  class Carrier extends findWrapper() {
    readonly [CARRIED]: SecureSocket;

    constructor(socket: SecureSocket) {
      super(socket);
      this[CARRIED] = socket;
      if (socket.info) return;
      // A session waits for one of these two events, as it would for the handshake of Node's own socket.
      Object.assign(this, { connecting: true });
      socket.once('secureConnect', () => {
        Object.assign(this, { connecting: false });
        this.emit('connect');
        this.emit('secureConnect');
      });
    }
  }
  const field = (name: string) => (self: Carrier) => Reflect.get(self[CARRIED] ?? {}, name) as unknown;
  defineGetters(Carrier.prototype, Object.fromEntries(FIELDS.map((name) => [name, field(name)])));
  for (const name of METHODS) {
    Reflect.set(Carrier.prototype, name, function (this: Carrier, ...args: unknown[]) {
      const socket = this[CARRIED];
      const result: unknown = (field(name)(this) as ((...args: unknown[]) => unknown) | undefined)?.apply(socket, args);
      return result === socket ? this : result;
    });
  }
  return Carrier;
}

let Carrier: ReturnType<typeof defineCarrier> | undefined;

/** What to give node:http2 in place of `socket`. */
export function http2Carrier(socket: SecureSocket): Socket {
  Carrier ??= defineCarrier();
  return new Carrier(socket);
}
