import type { TlsConnection } from '@cipherbay/ssl';
import type { Io } from '../../../io/io.ts';
import { type Letters, obey } from '../letters.ts';

/** What the server can ask of a client, by the console's letters. */
export const requestLetters = {
  r: (connection) => connection.renegotiate(),
  R: (connection) => connection.requestClientCertificate({ required: false }),
  c: (connection) => connection.requestClientCertificate({ required: false }),
} satisfies Letters;

/** Tells a renegotiation that we asked for from one that a client began. */
export class Invitations {
  readonly #io: Io;
  readonly #open = new WeakSet<TlsConnection>();

  constructor(io: Io) {
    this.#io = io;
  }

  has(connection: TlsConnection): boolean {
    return this.#open.has(connection);
  }

  /** Runs a command, during which the client may begin a handshake. */
  async run(connection: TlsConnection, command: Letters[string]): Promise<void> {
    this.#open.add(connection);
    await obey(this.#io, connection, command);
    this.#open.delete(connection);
  }
}
