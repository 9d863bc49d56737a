import { describe, expect, it } from 'vitest';
import { channelPair } from '@cipherbay/core/bio';
import { acceptChannel, connectChannel } from '@cipherbay/ssl';
import { requestStartTls } from '@cipherbay/ssl/starttls';
import { survivesMutation } from '../../../test/support/mutate.ts';
import { clientContext, serverContext } from './support/memory.ts';

/** A server that says all this, and then closes or falls silent. */
function scripted(text, { stalls = false } = {}) {
  const seen = { written: '', aborted: false };
  async function* source() {
    yield typeof text === 'string' ? Buffer.from(text, 'latin1') : text;
    if (stalls) await new Promise(() => {});
  }
  const sink = {
    write: async (chunk) => void (seen.written += Buffer.from(chunk).toString()),
    abort: async () => void (seen.aborted = true),
  };
  return { source: source(), sink, seen };
}

describe('STARTTLS', () => {
  it('hands over a channel on which TLS runs', async () => {
    const [near, far] = channelPair();
    const ready = requestStartTls(near, { protocol: 'pop3' });
    const heard = far.source[Symbol.asyncIterator]();
    await far.sink.write(Buffer.from('+OK mail.test\r\n'));
    expect(Buffer.from((await heard.next()).value).toString()).toBe('STLS\r\n');
    await far.sink.write(Buffer.from('+OK\r\n'));
    const channel = await ready;
    expect(channel.greeting).toBe('+OK mail.test');
    const [client] = await Promise.all([
      connectChannel(clientContext(), channel, { host: 'localhost' }),
      acceptChannel(serverContext(), { source: { [Symbol.asyncIterator]: () => heard }, sink: far.sink }),
    ]);
    expect(client.info.verification.trusted).toBe(true);
  });

  it('asks a server that does not list it, with a warning', async () => {
    const [server, warnings] = [scripted('220 a\r\n250 b\r\n220 c\r\n'), []];
    await requestStartTls(server, { protocol: 'smtp', name: 'me.test', onWarning: (text) => warnings.push(text) });
    expect([server.seen.written, warnings.length]).toEqual(['EHLO me.test\r\nSTARTTLS\r\n', 1]);
  });

  it.each([
    ['declines', '+OK\r\n-ERR\r\n', {}, 'ERR_TLS_NEGOTIATION'],
    ['says more after it has agreed', '+OK\r\n+OK\r\n+OK forged\r\n', {}, 'ERR_TLS_PROTOCOL'],
    ['never ends its line', '+'.repeat(70_000), {}, 'ERR_LIMIT'],
    ['falls silent', '+OK\r\n', { timeout: 1 }, 'ERR_TIMEOUT'],
  ])('aborts the transport when the server %s', async (_, text, options, code) => {
    const server = scripted(text, { stalls: true });
    await expect(requestStartTls(server, { protocol: 'pop3', ...options })).rejects.toMatchObject({ code });
    expect(server.seen.aborted).toBe(true);
  });

  it('is cancelled by its signal', async () => {
    const stop = new AbortController();
    const asking = requestStartTls(scripted('', { stalls: true }), { protocol: 'imap', signal: stop.signal });
    stop.abort();
    await expect(asking).rejects.toMatchObject({ code: 'ERR_ABORTED' });
  });

  it.each([{ protocol: 'smtp', name: 'a\r\nQUIT' }, { protocol: 'toString' }, { protocol: 'xmpp' }, {}])(
    'sends nothing for the options %j',
    async (options) => {
      const server = scripted('220 a\r\n');
      await expect(requestStartTls(server, options)).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
      expect(server.seen.written).toBe('');
    },
  );

  it.each([
    ['ldap', '\x30\x0c\x02\x01\x01\x78\x07\x0a\x01\x00\x04\x00\x04\x00'],
    ['mysql', '\x17\0\0\0\x0a8.0\0\x01\0\0\0saltsalt\0\xff\xff\x21\x02\0'],
  ])('survives damaged replies in %s', async (protocol, reply) => {
    const ask = (bytes) => requestStartTls(scripted(bytes), { protocol });
    expect(await survivesMutation(Buffer.from(reply, 'latin1'), ask)).toBeGreaterThan(100);
  });
});
