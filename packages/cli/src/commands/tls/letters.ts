import { messageOf } from '@cipherbay/core/internal';
import type { TlsConnection } from '@cipherbay/ssl';
import type { Io } from '../../io/io.ts';

export type Letters = Readonly<Record<string, (connection: TlsConnection) => unknown>>;

export const keyUpdateLetters: Letters = {
  k: (connection) => connection.updateKeys(),
  K: (connection) => connection.updateKeys({ askPeer: true }),
};

/** A command that this version of TLS lacks leaves the connection as it was. Whoever reads reports a failed one. */
export async function obey(io: Io, connection: TlsConnection, command: Letters[string]): Promise<void> {
  try {
    await command(connection);
  } catch (error) {
    if (!connection.error) io.warn(messageOf(error));
  }
}
