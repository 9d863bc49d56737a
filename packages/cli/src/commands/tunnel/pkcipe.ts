import { hostname } from 'node:os';
import { join } from 'node:path';
import { negotiateLink, type NegotiateOptions, type Peer, readPeers } from '@cipherbay/cipe';
import { checkPrivate, checkProtected } from '@cipherbay/cipe/internal';
import { CipherbayError } from '@cipherbay/core';
import { wipe } from '@cipherbay/core/bytes';
import { messageOf } from '@cipherbay/core/internal';
import type { PrivateKey } from '@cipherbay/core/keys';
import {
  type Acceptor,
  acceptSockets,
  connectSocket,
  type SocketAddress,
  type SocketChannel,
} from '@cipherbay/core/node';
import { defineCommand, type Flags, type Invocation, usageError } from '../../framework/command.ts';
import { type Address, parseAddress } from '../../io/address.ts';
import { keyUri, loadPrivateKey } from '../../io/keys.ts';
import { passinFlag, readPassword } from '../../io/password.ts';
import { startDaemon } from './daemon.ts';
import { DEFAULT_FOLDER, folderFlag } from './folder.ts';

/** The port of the original pkcipe. */
const PORT = 963;
const MAX_CONNECTIONS = 256;
const MAX_PER_ADDRESS = 16;

const declared = {
  c: { value: 'host:port', help: 'Connect to this pkcipe; without it, wait for connections' },
  l: { aliases: ['listen'], value: '[host:]port', help: `Where to wait; port ${PORT} on every address by default` },
  once: { help: 'Stop waiting after the first link' },
  k: { value: 'file', help: 'The private key, a file or URI; identity.priv in the folder by default' },
  ...passinFlag,
  ...folderFlag,
  r: { value: 'host', help: "Send datagrams to this host, whatever the peer's address seems to be" },
  t: { value: 'seconds', integer: { min: 1, max: 86_400 }, help: 'How long to wait for the peer; 60 by default' },
  D: { help: 'Report each step' },
} as const satisfies Flags;

type Pkcipe = Invocation<typeof declared>;

function peerAddress(text: string): SocketAddress {
  const { host, port = PORT } = parseAddress('-c', text, 'host');
  if (host === undefined) throw usageError(`-c takes host:port, not "${text}"`);
  return { host, port };
}

const listeningAddress = (text = ''): Address => parseAddress('-l', text, /^\d+$/.test(text) ? 'port' : 'host');

const addressOf = ({ socket }: SocketChannel): string => (socket.remoteAddress ?? '').replace(/^::ffff:(?=.*\.)/, '');

/** Sets up links as one host. */
class Host {
  readonly #pkcipe: Pkcipe;
  readonly #key: PrivateKey;
  readonly #folder: string;
  /** Daemons start one at a time, since each may replace an earlier one. */
  #starting: Promise<unknown> = Promise.resolve();

  constructor(pkcipe: Pkcipe, folder: string, key: PrivateKey) {
    this.#pkcipe = pkcipe;
    this.#folder = folder;
    this.#key = key;
  }

  /** Read for each connection, so that adding or removing a peer needs no restart. */
  peers(): Peer[] {
    const { registry, io } = this.#pkcipe;
    const folder = join(this.#folder, 'pk');
    const peers = readPeers(registry, folder, { onSkipped: (why) => io.warn(why) });
    if (peers.length === 0) throw new CipherbayError('ERR_CONFIG', `${folder} has no peer that can be used`);
    return peers;
  }

  async link(role: NegotiateOptions['role'], channel: SocketChannel): Promise<void> {
    const {
      flags,
      operands: [identity = hostname()],
      registry,
      io,
    } = this.#pkcipe;
    const agreement = await negotiateLink(registry, channel, {
      role,
      identity,
      key: this.#key,
      peers: this.peers(),
      remoteAddress: addressOf(channel),
      peerHost: flags.r,
      timeout: 1000 * (flags.t ?? 60),
      debug: flags.D ? (message) => io.warn(message) : undefined,
    });
    const engineFlags = this.#pkcipe.given
      .filter(({ name }) => name === 'engine' || name === 'no_fallback')
      .map(({ name, value }) => (name === 'engine' ? `-engine=${value}` : `-${name}`));
    const started = this.#starting.then(() => startDaemon(io, this.#folder, agreement, engineFlags));
    this.#starting = started.catch(() => {}).then(() => wipe(agreement.options.key));
    io.warn(`linked with ${agreement.identity}; ciped is process ${await started}`);
  }
}

/** Leaves the peer a moment to read our last words. */
const release = ({ socket }: SocketChannel): unknown =>
  setTimeout(() => socket.destroy(), 1000).unref() && socket.unref();

function listen({ host, port = PORT }: Address): Promise<Acceptor> {
  if (host !== undefined) return acceptSockets({ host, port });
  // "::" takes IPv4 too, but does not exist where IPv6 is turned off.
  return acceptSockets({ host: '::', port }).catch(() => acceptSockets({ host: '0.0.0.0', port }));
}

async function serve({ flags, io }: Pkcipe, host: Host, own: Address): Promise<void> {
  const acceptor = await listen(own);
  const open = new Map<SocketChannel, string>();
  io.warn(`listening on port ${acceptor.port}`);
  for await (const channel of acceptor) {
    const address = addressOf(channel);
    if (
      address === '' ||
      open.size >= MAX_CONNECTIONS ||
      [...open.values()].filter((other) => other === address).length >= MAX_PER_ADDRESS
    ) {
      channel.socket.destroy();
      continue;
    }
    open.set(channel, address);
    void host
      .link('server', channel)
      .then(
        () => flags.once && acceptor.close(),
        (error: unknown) => io.warn(`${address}: ${messageOf(error)}`),
      )
      .finally(() => open.delete(channel) && release(channel));
  }
  for (const { socket } of open.keys()) socket.destroy();
}

async function connect({ flags }: Pkcipe, host: Host, address: SocketAddress): Promise<void> {
  const signal = AbortSignal.timeout(1000 * (flags.t ?? 60));
  const channel = await connectSocket(address, { signal }).catch((error: unknown) => {
    throw signal.aborted ? new CipherbayError('ERR_TIMEOUT', `connecting to ${flags.c} timed out`) : error;
  });
  await host.link('client', channel).finally(() => release(channel));
}

export default defineCommand({
  flags: declared,
  operands: { usage: '[identity]', max: 1, mixed: true },
  async run(pkcipe) {
    const { flags, io } = pkcipe;
    if (flags.c !== undefined && flags.l !== undefined) throw usageError('give -c or -l, not both');
    const [peer, own] = [flags.c === undefined ? undefined : peerAddress(flags.c), listeningAddress(flags.l)];
    const folder = flags.d ?? DEFAULT_FOLDER;
    checkProtected(folder);
    const keyPath = flags.k ?? join(folder, 'identity.priv');
    if (!keyUri(pkcipe, keyPath)) checkPrivate(keyPath);
    const host = new Host(
      pkcipe,
      folder,
      await loadPrivateKey(pkcipe, keyPath, { password: readPassword(io, flags.passin) }),
    );
    // A mistake in the folder should show before any connection does.
    host.peers();
    await (peer ? connect(pkcipe, host, peer) : serve(pkcipe, host, own));
  },
});
