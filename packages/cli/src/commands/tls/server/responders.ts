// The modes in which the server answers by itself.

import { fileSource } from '@cipherbay/core/node';
import { encodeText } from '@cipherbay/pki/text';
import type { TlsConnection, TlsContext } from '@cipherbay/ssl';
import type { Dialogue } from '@cipherbay/ssl/internal';
import { withoutFileScheme } from '../../../io/io.ts';
import { printable } from '../../../io/printable.ts';
import { show } from '../terminal.ts';
import { lookUp } from './files.ts';
import type { Server } from './flags.ts';
import { type Invitations, requestLetters } from './invitations.ts';
import { briefText, statusPage } from './report.ts';
import { secretFiles } from './setup.ts';

export interface Caller {
  readonly server: Server;
  readonly context: TlsContext;
  readonly invitations: Invitations;
  readonly connection: TlsConnection;
  readonly client: Dialogue;
}

const header = (type: string): string => `HTTP/1.0 200 ok\r\nContent-type: ${type}\r\n\r\n`;

/** The path of the first GET, without its slash. As in OpenSSL, other lines are passed over. */
async function requestedPath(client: Dialogue): Promise<string | undefined> {
  for (let line; (line = await client.line()) !== undefined;) {
    const path = /^GET \/?([^ ]*)/.exec(line)?.[1];
    if (path !== undefined) return Buffer.from(path, 'latin1').toString();
  }
  return undefined;
}

async function sendPage({ context, connection, client }: Caller): Promise<void> {
  await client.say(encodeText(header('text/html') + statusPage(context, connection)));
}

async function page(caller: Caller): Promise<void> {
  const { invitations, connection, client } = caller;
  const path = await requestedPath(client);
  if (path === undefined) return;
  if (path.startsWith('reneg') && connection.info!.version !== 'TLSv1.3') {
    // The handshake comes in behind the rest of the request. If it fails, so does sending the page.
    client.drain().catch(() => {});
    await invitations.run(connection, requestLetters[path.startsWith('renegcert') ? 'R' : 'r']);
  }
  await sendPage(caller);
}

async function file(caller: Caller): Promise<void> {
  const { server, client } = caller;
  const name = await requestedPath(client);
  if (name === undefined) return;
  if (name === 'stats') return sendPage(caller);
  const found = lookUp(name, secretFiles(server).map(withoutFileScheme));
  if ('refusal' in found) return client.say(encodeText(`${header('text/plain')}${printable(found.refusal)}\r\n`));
  if (!server.flags.quiet) server.io.stderr.print(`FILE:${printable(name)}\n`);
  if (!server.flags.HTTP) await client.say(header(/\.(?:html?|php)$/.test(name) ? 'text/html' : 'text/plain'));
  for await (const chunk of fileSource(found.path, { chunkSize: 2 ** 16 })) await client.say(chunk);
}

async function reversed({ server, connection, client }: Caller): Promise<void> {
  const { stderr } = server.io;
  show(stderr, `CONNECTION ESTABLISHED\n${briefText(server, connection.info!)}`);
  for (let line; (line = await client.line()) !== undefined && line !== 'CLOSE';) {
    await client.say(Buffer.from(`\n${line}`, 'latin1').reverse());
  }
  stderr.print('CONNECTION CLOSED\n');
}

export const responders = { www: page, WWW: file, HTTP: file, rev: reversed };
