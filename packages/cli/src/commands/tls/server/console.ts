import type { Sink } from '@cipherbay/core/bio';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import type { TlsChannel, TlsConnection, TlsContext } from '@cipherbay/ssl';
import { keyUpdateLetters, type Letters } from '../letters.ts';
import { hangUp } from '../network.ts';
import { hasNoInput, ignoresEnd, relay, show, typing } from '../terminal.ts';
import type { Server } from './flags.ts';
import { type Invitations, requestLetters } from './invitations.ts';
import { briefText, connectionText, say, statisticsText } from './report.ts';

const LETTERS: Letters = { ...requestLetters, ...keyUpdateLetters };

/** What `P` sends outside TLS, to see that a client gives up. */
const CLEAR_TEXT = 'Lets print some clear text\n';

interface Guest {
  /** The connection under TLS. */
  readonly plain: Sink;
  dismiss(): void;
}

/** The server's usual mode: what any client sends is printed, and what is typed goes to all of them. */
export class Console {
  readonly #server: Server;
  readonly #context: TlsContext;
  readonly #shutDown: () => void;
  readonly #clients = new Map<TlsChannel, Guest>();
  readonly #invitations: Invitations;
  readonly #stop = new AbortController();
  #arrived: (() => void) | undefined;
  #isReadingInput = false;

  constructor(server: Server, context: TlsContext, invitations: Invitations, shutDown: () => void) {
    this.#server = server;
    this.#context = context;
    this.#invitations = invitations;
    this.#shutDown = shutDown;
  }

  async serve(tls: TlsChannel, plain: Sink): Promise<void> {
    const server = this.#server;
    if (server.flags.brief) show(server.io.stderr, briefText(server, tls.info));
    say(server, connectionText(server, this.#context, tls.connection));
    const reading = relay(tls.source, server.io.stdout);
    const dismissed = new Promise<void>((dismiss) => this.#clients.set(tls, { plain, dismiss }));
    this.#arrived?.();
    if (!this.#isReadingInput && !hasNoInput()) void this.#readInput();
    try {
      await Promise.race([reading, dismissed]);
      say(server, 'DONE\n');
    } catch (error) {
      say(server, 'ERROR\n');
      throw error;
    } finally {
      this.#clients.delete(tls);
      say(server, 'shutting down SSL\n');
      await hangUp(tls, reading);
      say(server, 'CONNECTION CLOSED\n');
    }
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
    const letters = stays ? [] : ['q', 'Q', 'S', 'P', ...Object.keys(LETTERS)];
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
    const each = ([tls, { plain }]: [TlsChannel, Guest]): Promise<void> => {
      if (typed === 'P') return plain.write(encodeUtf8(CLEAR_TEXT));
      return typeof typed === 'string' ? this.#command(tls.connection, typed) : tls.sink.write(typed);
    };
    await Promise.allSettled([...this.#clients].map(each));
  }

  async #command(connection: TlsConnection, letter: string): Promise<void> {
    const before = connection.info;
    await this.#invitations.run(connection, LETTERS[letter]!);
    if (connection.info !== before) say(this.#server, connectionText(this.#server, this.#context, connection));
  }

  #dismissAll(): void {
    for (const guest of this.#clients.values()) guest.dismiss();
  }
}
