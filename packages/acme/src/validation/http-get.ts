// One HTTP/1.1 request over a channel, whose answer comes from a stranger. RFC 9112.

import type { Channel } from '@cipherbay/core/bio';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { problem } from '../protocol/problem.ts';

/** Of the head and the body together. A key authorization has 87 bytes. */
const MAX_ANSWER = 16_384;
/** The whole answer is read again after each. */
const MAX_PIECES = 512;

export interface HttpAnswer {
  readonly status: number;
  readonly location?: string;
  /** Read only where the status is 200. */
  readonly body?: string;
}

const notHttp = (): Error => problem('incorrectResponse', 'the answer is not HTTP, or was cut short');

/** Nothing, until the last chunk has come. */
function joinChunks(text: string): string | undefined {
  const line = /([\da-f]{1,8})[^\r\n]*\r\n/iy;
  let body = '';
  for (let size; (size = line.exec(text)?.[1]) !== undefined;) {
    const length = Number.parseInt(size, 16);
    if (length === 0) return body;
    body += text.slice(line.lastIndex, line.lastIndex + length);
    if (line.lastIndex + length + 2 > text.length) break;
    line.lastIndex += length + 2;
  }
  return undefined;
}

/** Nothing, while more is to come. */
export function parseAnswer(text: string, hasEnded: boolean): HttpAnswer | undefined {
  const gap = /\r?\n\r?\n/.exec(text);
  if (!gap) return undefined;
  const [head, rest] = [text.slice(0, gap.index), text.slice(gap.index + gap[0].length)];
  const status = Number(/^HTTP\/1\.[01] (\d{3})\b/.exec(head)?.[1]);
  if (!status) throw notHttp();
  if (status < 200) return parseAnswer(rest, hasEnded);
  const field = (name: string): string | undefined => new RegExp(`\\n${name}:(.*)`, 'i').exec(head)?.[1]!.trim();
  if (status !== 200) return { status, location: field('location') };
  const length = Number(field('content-length') ?? (hasEnded ? rest.length : Infinity));
  const plain = rest.length >= length ? rest.slice(0, length) : undefined;
  const body = field('transfer-encoding') === undefined ? plain : joinChunks(rest);
  return body === undefined ? undefined : { status, body };
}

export async function httpGet({ source, sink }: Channel, { host, pathname, search }: URL): Promise<HttpAnswer> {
  const fields = [`Host: ${host}`, 'User-Agent: cipherbay', 'Accept: */*', 'Connection: close'];
  await sink.write(encodeUtf8([`GET ${pathname}${search} HTTP/1.1`, ...fields, '', ''].join('\r\n')));
  let [text, pieces] = ['', 0];
  for await (const chunk of source) {
    if (++pieces > MAX_PIECES) throw problem('incorrectResponse', `the answer comes in over ${MAX_PIECES} pieces`);
    text += String.fromCharCode(...chunk.subarray(0, MAX_ANSWER - text.length));
    const answer = parseAnswer(text, false);
    if (answer) return answer;
    if (text.length === MAX_ANSWER) throw problem('incorrectResponse', `the answer is longer than ${MAX_ANSWER} bytes`);
  }
  const answer = parseAnswer(text, true);
  if (!answer) throw notHttp();
  return answer;
}
