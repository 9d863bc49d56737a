import type { TlsChannel, TlsConnection, TlsContext } from '@cipherbay/ssl';
import { keyUpdateLetters, type Letters, obey } from '../../../tls/letters.ts';
import { hangUp } from '../../../tls/network.ts';
import { hasNoInput, ignoresEnd, relay, show, typing } from '../../../tls/terminal.ts';
import type { Server } from './flags.ts';
import { briefText, connectionText, say, statisticsText } from './report.ts';

const REQUESTS: Letters = {
  r: (connection) => connection.renegotiate(),
  R: (connection) => connection.requestClientCertificate({ required: false }),
  c: (connection) => connection.requestClientCertificate({ required: false }),
};
const LETTERS = { ...REQUESTS, ...keyUpdateLetters };

/** The server's usual mode: what any client sends is printed, and what is typed goes to all of them. */
export class Console {
  readonly #server: Server;
  readonly #context: TlsContext;
  readonly #shutDown: () => void;
  /** Each client, with what ends its connection. */
  readonly #clients = new Map<TlsChannel, () => void>();
  readonly #invited = new WeakSet<TlsConnection>();
  readonly #stop = new AbortController();
  #arrived: (() => void) | undefined;
  #isReadingInput = false;

  constructor(server: Server, context: TlsContext, shutDown: () => void) {
    this.#server = server;
    this.#context = context;
    this.#shutDown = shutDown;
  }

  async serve(tls: TlsChannel): Promise<void> {
    const server = this.#server;
    if (server.flags.brief) show(server.io.stderr, briefText(server, tls.info));
    say(server, connectionText(server, this.#context, tls.connection));
    const reading = relay(tls.source, server.io.stdout);
    const dismissed = new Promise<void>((resolve) => this.#clients.set(tls, resolve));
    this.#arrived?.();
    if (!this.#isReadingInput && !hasNoInput()) void this.#readInput();
    try {
      await Promise.race([reading, dismissed]);
      say(server, 'DONE\n');
    } finally {
      this.#clients.delete(tls);
      say(server, 'shutting down SSL\n');
      await hangUp(tls, reading);
      say(server, 'CONNECTION CLOSED\n');
    }
  }

  /** Whether we have asked this client for a handshake that has not ended yet. */
  hasInvited(connection: TlsConnection): boolean {
    return this.#invited.has(connection);
  }

  close(): void {
    this.#stop.abort();
    this.#arrived?.();
  }

  async #readInput(): Promise<void> {
    const { flags, given } = this.#server;
    const { signal } = this.#stop;
    this.#isReadingInput = true;
    const stays = ignoresEnd(given) || flags.brief;
    const letters = stays ? [] : ['q', 'Q', 'S', ...Object.keys(LETTERS)];
    for await (const typed of typing({ letters, crlf: flags.crlf, signal })) {
      if (typed === 'Q') break;
      await this.#act(typed);
    }
    if (stays || signal.aborted) return;
    this.#dismissAll();
    this.#shutDown();
  }

  async #act(typed: string | Uint8Array): Promise<void> {
    if (typed === 'S') return say(this.#server, statisticsText(this.#context));
    // Input waits for a client to go to.
    if (this.#clients.size === 0) await new Promise<void>((resolve) => (this.#arrived = resolve));
    if (typed === 'q') return this.#dismissAll();
    const each = (tls: TlsChannel): Promise<void> =>
      typeof typed === 'string' ? this.#command(tls.connection, typed) : tls.sink.write(typed);
    await Promise.allSettled([...this.#clients.keys()].map(each));
  }

  async #command(connection: TlsConnection, letter: string): Promise<void> {
    const before = connection.info;
    this.#invited.add(connection);
    await obey(this.#server.io, connection, LETTERS[letter]!);
    this.#invited.delete(connection);
    if (connection.info !== before) say(this.#server, connectionText(this.#server, this.#context, connection));
  }

  #dismissAll(): void {
    for (const dismiss of this.#clients.values()) dismiss();
  }
}
