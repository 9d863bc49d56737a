import { setMaxListeners } from 'node:events';
import type { Server as Listener, Socket } from 'node:net';
import type { Sink } from '@cipherbay/core/bio';
import { messageOf } from '@cipherbay/core/internal';
import { acceptChannel, type ConnectionOptions, type TlsChannel, TlsError } from '@cipherbay/ssl';
import { Dialogue } from '@cipherbay/ssl/internal';
import { defineCommand, lastOf } from '../../../framework/command.ts';
import { addressText } from '../../../io/address.ts';
import { channelOn, hangUp, release } from '../network.ts';
import { Observer, openWatch, type Watch } from '../observer.ts';
import { withSslConfig } from '../ssl-config.ts';
import { Console } from './console.ts';
import { type Server, serverFlags, serverRefusals } from './flags.ts';
import { Invitations } from './invitations.ts';
import { listen } from './listen.ts';
import { alpnText, say, statisticsText } from './report.ts';
import { responders } from './responders.ts';
import { serverContext } from './setup.ts';

/** Serves each client as it comes, beside all the others. One client's failure is reported, and ends only that client. */
class Service {
  readonly #server: Server;
  readonly #watch: Watch;
  readonly #listener: Listener;
  readonly #invitations: Invitations;
  readonly #console: Console;
  readonly #shutDown = new AbortController();

  constructor(server: Server, watch: Watch, listener: Listener) {
    this.#server = server;
    this.#watch = watch;
    this.#listener = listener;
    this.#invitations = new Invitations(server.io);
    this.#console = new Console(server, watch.context, this.#invitations, () => {
      this.#shutDown.abort();
      listener.close();
    });
    setMaxListeners(0, this.#shutDown.signal);
  }

  async run(): Promise<void> {
    const [{ flags, io }, listener] = [this.#server, this.#listener];
    const active = new Set<Promise<void>>();
    let left = flags.naccept ?? Infinity;
    listener.on('error', (error) => io.warn(`cannot accept a connection: ${error.message}`));
    listener.on('connection', (socket) => {
      if (--left === 0) listener.close();
      const serving = this.#serve(socket).finally(() => active.delete(serving));
      active.add(serving);
    });
    await new Promise((resolve) => listener.once('close', resolve));
    await Promise.all(active);
    this.#console.close();
  }

  async #serve(socket: Socket): Promise<void> {
    const { remoteAddress: host, remotePort: port } = socket;
    const name = host === undefined ? 'a client' : addressText({ host, port });
    const [channel, observer] = [channelOn(socket, name), new Observer(this.#watch)];
    let tls: TlsChannel | undefined;
    try {
      const options = { ...this.#refusingRenegotiation(observer.options(), () => tls), signal: this.#shutDown.signal };
      tls = await acceptChannel(this.#watch.context, observer.tap(channel, name), options);
      observer.opened(tls.info);
      say(this.#server, alpnText(tls.info));
      await this.#respond(tls, channel.sink);
    } catch (error) {
      this.#server.io.warn(`${name}: ${messageOf(error)}`);
      if (!tls && !this.#mode) say(this.#server, 'shutting down SSL\nCONNECTION CLOSED\n');
    }
    await release(channel);
    tls?.connection.destroy();
  }

  async #respond(tls: TlsChannel, plain: Sink): Promise<void> {
    const mode = this.#mode;
    if (!mode) return this.#console.serve(tls, plain);
    const client = new Dialogue(tls);
    const [server, invitations, { context }] = [this.#server, this.#invitations, this.#watch];
    await responders[mode]({ server, context, invitations, connection: tls.connection, client });
    await hangUp(tls, client.drain());
  }

  get #mode(): keyof typeof responders | undefined {
    return lastOf(this.#server.given, ['www', 'WWW', 'HTTP', 'rev']);
  }

  /** The console and `-www` may ask for a renegotiation. A client may begin one only under `-client_renegotiation`. */
  #refusingRenegotiation(options: ConnectionOptions, opened: () => TlsChannel | undefined): ConnectionOptions {
    if (this.#server.flags.client_renegotiation) return options;
    if (this.#mode && this.#mode !== 'www') return { ...options, allowRenegotiation: false };
    return {
      ...options,
      onMessage: (message) => {
        options.onMessage?.(message);
        const connection = opened()?.connection;
        if (message.name === 'ClientHello' && connection && !this.#invitations.has(connection)) {
          throw new TlsError('no_renegotiation', 'the client began a renegotiation, which needs -client_renegotiation');
        }
      },
    };
  }
}

export default defineCommand({
  flags: serverFlags,
  refused: serverRefusals,
  async run(invocation) {
    const server = withSslConfig(invocation, serverFlags);
    const { flags, io } = server;
    const watch = openWatch('server', server, await serverContext(server));
    const depth = flags.Verify ?? flags.verify;
    if (depth !== undefined && !flags.quiet && !flags.brief) {
      io.stderr.print(`verify depth is ${depth}${flags.Verify === undefined ? '' : ', must return a certificate'}\n`);
    }
    if (flags.servername !== undefined) say(server, 'Setting secondary ctx parameters\n');
    if (!flags.no_dhe)
      say(
        server,
        watch.context.options.dhParameters ? 'Setting temp DH parameters\n' : 'Using default temp DH parameters\n',
      );
    await new Service(server, watch, await listen(server)).run();
    say(server, statisticsText(watch.context));
  },
});
