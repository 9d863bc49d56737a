// What two hosts tell each other inside TLS: an identity, an offer and that they are ready, each as a line of JSON.

import { isIP } from 'node:net';
import { CipherbayError } from '@cipherbay/core';
import { type Channel, lineFilter, readThrough } from '@cipherbay/core/bio';
import { decodeUtf8, encodeUtf8 } from '@cipherbay/core/bytes';
import type { SocketAddress } from '@cipherbay/core/node';

const MAX_LINE = 4096;

/** What both ends must have alike. */
export interface Terms {
  readonly protocol: number;
  readonly cipher: string;
}

/** With the address at which the sender takes datagrams. A wildcard host means the one that it connects from. */
export interface Offer extends Terms, SocketAddress {}

type Message = Partial<Record<keyof Offer | 'identity' | 'ready' | 'refusal', unknown>>;

const malformed = (): CipherbayError =>
  new CipherbayError('ERR_MALFORMED', 'the peer sent something that is not a pkcipe message');

function parse(line: Uint8Array): Message {
  try {
    return { ...(JSON.parse(decodeUtf8(line)) as Message) };
  } catch {
    throw malformed();
  }
}

export class Conversation {
  readonly #channel: Channel;
  readonly #lines: AsyncIterator<Uint8Array>;

  constructor(channel: Channel) {
    this.#channel = channel;
    this.#lines = readThrough(channel.source, [lineFilter(MAX_LINE)])[Symbol.asyncIterator]();
  }

  say(message: Message): Promise<void> {
    return this.#channel.sink.write(encodeUtf8(`${JSON.stringify(message)}\n`));
  }

  async #hear(): Promise<Message> {
    const line = await this.#lines.next();
    if (line.done) throw new CipherbayError('ERR_IO', 'the peer closed the connection');
    const message = parse(line.value);
    if (typeof message.refusal === 'string')
      throw new CipherbayError('ERR_CONFIG', `the peer refused the link: ${message.refusal}`);
    return message;
  }

  async hearIdentity(): Promise<string> {
    const { identity } = await this.#hear();
    if (typeof identity !== 'string') throw malformed();
    return identity;
  }

  async hearOffer(): Promise<Offer> {
    const { protocol, cipher, host, port } = await this.#hear();
    const isPort = typeof port === 'number' && Number.isInteger(port) && port > 0 && port < 65_536;
    if (
      typeof protocol !== 'number' ||
      typeof cipher !== 'string' ||
      typeof host !== 'string' ||
      !isIP(host) ||
      !isPort
    )
      throw malformed();
    return { protocol, cipher, host, port };
  }

  async hearReady(): Promise<void> {
    if ((await this.#hear()).ready !== true) throw malformed();
  }
}
