import { nullSink, pump } from '@cipherbay/core/bio';
import { type ClientOptions, connectChannel, sessionToPem, type TlsChannel, type TlsSession } from '@cipherbay/ssl';
import { versionNumbers } from '@cipherbay/ssl/internal';
import { defineCommand } from '../../../framework/command.ts';
import { addressText } from '../../../io/address.ts';
import { dial, hangUp, release } from '../network.ts';
import { Observer, openWatch, type Watch } from '../observer.ts';
import { sessionText } from '../session-text.ts';
import { withSslConfig } from '../ssl-config.ts';
import { show } from '../terminal.ts';
import { converse } from './converse.ts';
import { type Client, clientFlags, clientRefusals } from './flags.ts';
import { briefText, type Outcome, stapleText, summaryJson, summaryText } from './report.ts';
import { approach, type Route, routeOf } from './route.ts';
import { clientContext, connectionOptions } from './setup.ts';

const RECONNECTIONS = 5;

/** One run of the command, which may connect several times. */
class Visit {
  readonly #client: Client;
  readonly #watch: Watch;
  readonly #route: Route;
  readonly #options: ClientOptions;
  #session: TlsSession | undefined;
  /** Tickets that came before the summary was printed. */
  #early: string[] | undefined;

  constructor(client: Client, watch: Watch, route: Route) {
    this.#client = client;
    this.#watch = watch;
    this.#route = route;
    this.#options = connectionOptions(client, route);
  }

  async run(): Promise<void> {
    const { flags } = this.#client;
    const drops = flags.reconnect ? RECONNECTIONS : 0;
    for (let round = 0; round <= drops; round++) {
      await this.#connect(round === 0, async (tls) => {
        if (round < drops || flags.json || flags['no-interactive']) await hangUp(tls, pump(tls.source, nullSink()));
        else if (await converse(this.#client, tls)) this.#say('closed\n');
        if (round < drops) this.#say('drop connection and then reconnect\n');
      });
    }
  }

  async #connect(isFirst: boolean, use: (tls: TlsChannel) => Promise<void>): Promise<void> {
    const [client, route, { context }] = [this.#client, this.#route, this.#watch];
    const observer = new Observer(this.#watch);
    const socket = await dial(route.socket);
    let outcome: Outcome = { context, observer };
    this.#early = [];
    try {
      this.#say('CONNECTED(00000003)\n');
      const tapped = observer.tap(socket, addressText(route), { pause: client.flags.pause });
      const tls = await connectChannel(context, await approach(client, route, tapped, socket), {
        ...this.#options,
        ...observer.options(),
        ...(this.#session && { session: this.#session }),
        onHandshakeFailure: (_, progress) => void (outcome = { ...outcome, progress }),
        onSession: (session) => this.#keep(session),
      }).catch((error: unknown) => {
        this.#say(summaryText(client, outcome, true));
        throw error;
      });
      outcome = { ...outcome, connection: tls.connection };
      this.#report(tls, outcome, isFirst);
      await use(tls);
    } finally {
      if (client.flags.prexit) show(client.io.stdout, summaryText(client, outcome, true));
      await release(socket);
      outcome.connection?.destroy();
    }
  }

  #report({ info }: TlsChannel, outcome: Outcome, full: boolean): void {
    const client = this.#client;
    const { flags, io, registry } = client;
    outcome.observer.opened(info);
    if (flags.json) io.stdout.printJson(summaryJson(info, registry));
    else if (flags.status) show(io.stdout, stapleText(info));
    if (flags.brief) show(io.stderr, briefText(client, info));
    this.#say(summaryText(client, outcome, full) + this.#early!.join(''));
    this.#early = undefined;
  }

  #keep(session: TlsSession): void {
    const { flags, io } = this.#client;
    this.#session = session;
    if (flags.sess_out !== undefined) {
      io.output(flags.sess_out, { secret: true }).print(sessionToPem(session));
      io.commitOutputs();
    }
    if (session.version !== versionNumbers['TLSv1.3']) return;
    const text = `---\nPost-Handshake New Session Ticket arrived:\n${sessionText(session)}---\nread R BLOCK\n`;
    if (this.#early) this.#early.push(text);
    else this.#say(text);
  }

  #say(text: string): void {
    const { flags, io } = this.#client;
    if (!flags.quiet && !flags.brief && !flags.json) show(io.stdout, text);
  }
}

export default defineCommand({
  flags: clientFlags,
  refused: clientRefusals,
  operands: { usage: '[host:port]', max: 1, mixed: true },
  async run(invocation) {
    const client = withSslConfig(invocation, clientFlags);
    const { flags, io } = client;
    const route = routeOf(client);
    const watch = openWatch('client', client, await clientContext(client));
    if (flags.verify !== undefined && !flags.quiet && !flags.brief)
      io.stderr.print(`verify depth is ${flags.verify}\n`);
    await new Visit(client, watch, route).run();
  },
});
