import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { RecordOutput } from '../src/record/record-output.ts';
import { alice, trust } from './support/identities.ts';
import {
  attempt,
  clientContext,
  connected,
  endpoint,
  join,
  recordsOf,
  serverContext,
  settle,
  VERSIONS,
} from './support/memory.ts';
import { against, at, handshakeMessage, record, withExtensions } from './support/scripted-peer.ts';

const [CHANGE_CIPHER_SPEC, ALERT, HANDSHAKE, DATA] = [20, 21, 22, 23];
const times = (count, act) => Array.from({ length: count }, act);

/** Writes one record under the peer's keys, whatever its length. */
function seal(channel, type, body) {
  const output = new RecordOutput((length) => new Uint8Array(length));
  channel.flush();
  channel.protection.seal(type, body, output, 0);
  channel.raw(Buffer.concat(output.take()));
}

describe.each(VERSIONS)('in %s', (maxVersion) => {
  const modern = maxVersion === 'TLSv1.3';
  const mutual = [
    { maxVersion, credentials: alice },
    { trust, clientAuth: 'require' },
  ];

  it('a connection works when the stream is split at every byte', async () => {
    const { client, server } = await connected(...mutual, {
      wire: (bytes) => Array.from(bytes, (byte) => Uint8Array.of(byte)),
    });
    client.write('ping');
    server.write('pong');
    expect([server.text(), client.text()]).toEqual(['ping', 'pong']);
  });

  it('a handshake works when its messages come one byte to a record', async () => {
    for (const honest of ['client', 'server']) {
      const script = ({ channel, send }) => ((channel.writer.maxFragmentLength = 1), send());
      expect(await against({ honest, client: mutual[0], server: mutual[1], script })).toMatchObject({
        outcome: 'open',
        data: 'late',
      });
    }
  });

  it('writes of any sizes arrive whole, however the stream is cut', async () => {
    let cut = 1;
    const wire = (bytes) =>
      cut > 1 ? times(Math.ceil(bytes.length / cut), (_, n) => bytes.subarray(n * cut, (n + 1) * cut)) : [bytes];
    const { client, server } = await connected({ maxVersion }, {}, { wire });
    const sizes = fc.oneof(fc.nat(50_000), fc.constantFrom(0, 16_383, 16_384, 16_385));
    const property = fc.property(sizes, fc.integer({ min: 3, max: 20_000 }), (size, step) => {
      cut = step;
      const data = randomBytes(size);
      client.connection.write(data);
      return Buffer.concat(server.chunks.splice(0)).equals(data);
    });
    fc.assert(property, { numRuns: 40 });
  });

  it('no byte of the handshake can be changed on the way without notice', async () => {
    const [client, server] = [clientContext({ maxVersion, sessionStore: false }), serverContext({ ticketCount: 0 })];
    for (const sender of ['client', 'server']) {
      const total = Buffer.concat((await connected(client, server))[sender].sent).length;
      for (let target = 7; target < total - 8; target += 29) {
        let [offset, inVersion] = [target, false];
        const wire = (bytes, from) => {
          for (const part of from === sender ? recordsOf(bytes) : []) {
            inVersion ||= offset === 1 || offset === 2;
            if (offset >= 0 && offset < part.length) part[offset] ^= 0x10;
            offset -= part.length;
          }
          return [bytes];
        };
        const pair = join(client, server, { wire });
        await settle();
        const states = [pair.client.connection.state, pair.server.connection.state];
        if (!inVersion) expect(states, `${sender} byte ${target}`).not.toEqual(['open', 'open']);
      }
    }
  });

  describe.each(['client', 'server'])('the %s', (honest) => {
    const scene = { honest, client: { maxVersion } };
    const plaintextAlert = modern ? 'unexpected_message' : 'bad_record_mac';

    it.each([
      [
        'plaintext data',
        'bad_record_mac',
        (channel) => channel.raw(record(DATA, Buffer.from('this was never encrypted at all'))),
      ],
      [
        'a plaintext handshake message',
        plaintextAlert,
        (channel) => channel.raw(record(HANDSHAKE, handshakeMessage(24, Buffer.of(0)))),
      ],
      ['a plaintext close_notify', plaintextAlert, (channel) => channel.raw(record(ALERT, Buffer.of(1, 0)))],
      [
        'a plaintext ChangeCipherSpec',
        plaintextAlert,
        (channel) => channel.raw(record(CHANGE_CIPHER_SPEC, Buffer.of(1))),
      ],
      [
        'an encrypted ChangeCipherSpec',
        'unexpected_message',
        (channel) => seal(channel, CHANGE_CIPHER_SPEC, Buffer.of(1)),
      ],
      ['an empty record with no tag', 'bad_record_mac', (channel) => channel.raw(record(DATA, Buffer.of()))],
      [
        'the header of an oversized record',
        'record_overflow',
        (channel) => channel.raw(Buffer.of(DATA, 3, 3, 0x48, 0x01)),
      ],
      ['a record of an unknown type', 'unexpected_message', (channel) => seal(channel, 24, Buffer.of(1))],
      ['an empty handshake record', 'unexpected_message', (channel) => seal(channel, HANDSHAKE, Buffer.of())],
      ['an alert of three bytes', 'decode_error', (channel) => seal(channel, ALERT, Buffer.of(1, 0, 0))],
      ['endless empty records', 'unexpected_message', (channel) => times(100, () => seal(channel, DATA, Buffer.of()))],
      ['endless warnings', 'unexpected_message', (channel) => times(100, () => seal(channel, ALERT, Buffer.of(1, 90)))],
      [
        'a second Finished',
        'unexpected_message',
        (channel) => channel.sendAside(handshakeMessage(20, Buffer.alloc(12))),
      ],
      [
        'a certificate that nobody asked for',
        'unexpected_message',
        (channel) => channel.sendAside(handshakeMessage(11, Buffer.alloc(4))),
      ],
      ['a request for a certificate', 'unexpected_message', (channel) => channel.sendAside(handshakeMessage(13))],
      [
        'data inside a handshake message',
        'unexpected_message',
        (channel) => [seal(channel, HANDSHAKE, Buffer.of(4)), seal(channel, DATA, Buffer.of(1))],
      ],
      ['a message past the size limit', 'illegal_parameter', (channel) => channel.sendAside(Buffer.of(4, 0x10, 0, 0))],
      [
        'a KeyUpdate with an unknown value',
        modern ? 'illegal_parameter' : 'unexpected_message',
        (channel) => channel.sendAside(handshakeMessage(24, Buffer.of(2))),
      ],
      [
        'a message after a KeyUpdate in one record',
        'unexpected_message',
        (channel) => times(2, () => channel.sendAside(handshakeMessage(24, Buffer.of(0)))),
      ],
    ])('answers %s after the handshake with %s', async (_, outcome, after) => {
      expect(await against({ ...scene, after })).toMatchObject({ outcome, data: '' });
    });

    it('bears a few empty records between data', async () => {
      const after = (channel) => times(100, (_, n) => seal(channel, DATA, n % 25 ? Buffer.of() : Buffer.from('.')));
      expect(await against({ ...scene, after })).toMatchObject({ outcome: 'open', data: '....late' });
    });

    it('refuses a record that is longer than was agreed', async () => {
      const after = (channel) => seal(channel, DATA, Buffer.alloc(513));
      expect((await against({ honest, client: { maxVersion, maxFragmentLength: 512 }, after })).outcome).toBe(
        'record_overflow',
      );
    });

    it('refuses a plaintext Finished', async () => {
      const script = at('Finished', ({ bytes, channel }) => channel.raw(record(HANDSHAKE, bytes)));
      expect(await against({ ...scene, script })).toMatchObject({ outcome: plaintextAlert, data: '' });
    });

    it('refuses an oversized plaintext record', async () => {
      const script = ({ channel }) => channel.raw(record(HANDSHAKE, Buffer.alloc(16_385)));
      expect((await against({ ...scene, script })).outcome).toBe('record_overflow');
    });

    it('refuses a message that runs across a change of keys', async () => {
      const last = modern
        ? honest === 'client'
          ? ['ServerHello', 'Finished']
          : ['ClientHello', 'Finished']
        : ['Finished'];
      for (const name of last) {
        const script = at(name, ({ channel, send }) => [send(), channel.sendAside(Buffer.of(24, 0))]);
        expect(await against({ ...scene, script }), name).toMatchObject({ outcome: 'unexpected_message', data: '' });
      }
    });

    it('gives up on a handshake that is too large, before it has all come', async () => {
      const small = { [honest]: { ...scene[honest], maxHandshakeSize: 100 } };
      expect(await against({ ...scene, ...small })).toMatchObject({
        outcome: 'illegal_parameter',
        error: { code: 'ERR_LIMIT' },
      });
      const script = ({ bytes, channel }) => channel.raw(record(HANDSHAKE, Buffer.of(bytes[0], 0xff, 0xff, 0xff)));
      expect(await against({ ...scene, script })).toMatchObject({
        outcome: 'illegal_parameter',
        error: { code: 'ERR_LIMIT' },
      });
    });
  });

  it.each([
    ['replayed', ([first]) => [first, first], 'a'],
    ['dropped', ([, second]) => [second], ''],
    ['damaged', ([first, second]) => [first, second.fill(second.at(-1) ^ 1, second.length - 1)], 'a'],
  ])('a %s record ends the connection with bad_record_mac', async (_, change, delivered) => {
    const held = [];
    let holding = false;
    const { client, server } = await connected(
      { maxVersion },
      {},
      { wire: (bytes, from) => (holding && from === 'client' ? (held.push(bytes), []) : [bytes]) },
    );
    holding = true;
    client.write('a');
    client.write('b');
    for (const bytes of change(held)) void server.connection.receive(bytes);
    expect([server.connection.error.alert, client.connection.error.code, server.text()]).toEqual([
      'bad_record_mac',
      'ERR_TLS_ALERT',
      delivered,
    ]);
  });
});

describe('a TLS 1.3 server', () => {
  const earlyData = (count) =>
    at('ClientHello', ({ bytes, send, channel }) => {
      send(withExtensions(bytes, (list) => [...list, [42]]));
      times(count, () => channel.raw(record(DATA, randomBytes(16_000))));
    });

  it.each([
    ['without', {}],
    ['with', { groups: ['P-256'] }],
  ])('passes over early data %s a retry, up to a limit', async (_, server) => {
    expect(await against({ honest: 'server', server, script: earlyData(2) })).toMatchObject({
      outcome: 'open',
      data: 'late',
    });
    expect((await against({ honest: 'server', server, script: earlyData(10) })).outcome).toBe('unexpected_message');
  });

  it('passes over nothing that was not announced', async () => {
    const script = at('ClientHello', ({ send, channel }) => [send(), channel.raw(record(DATA, randomBytes(100)))]);
    expect((await against({ honest: 'server', script })).outcome).toBe('bad_record_mac');
  });

  it('refuses endless ChangeCipherSpecs, and a record of padding alone', async () => {
    const script = at('Finished', ({ channel }) => times(100, () => channel.sendChangeCipherSpec()));
    expect((await against({ honest: 'server', script })).outcome).toBe('unexpected_message');
    expect((await against({ honest: 'server', after: (channel) => seal(channel, 0, Buffer.alloc(9)) })).outcome).toBe(
      'unexpected_message',
    );
  });

  it('answers many requests for a KeyUpdate with one, before its next data', async () => {
    const { end } = await against({ honest: 'server', after: (_, state) => times(50, () => state.updateKeys(true)) });
    expect(end.names('sent')).not.toContain('KeyUpdate');
    end.write('x');
    expect(end.names('sent').filter((name) => name === 'KeyUpdate')).toHaveLength(1);
  });
});

describe('a handshake', () => {
  it('times out when the peer trickles, and tells a waiting callback', async () => {
    const slow = endpoint(serverContext({ handshakeTimeout: 30 }), 'server', {}, () => {});
    void slow.connection.receive(Uint8Array.of(22, 3, 1, 1, 0));
    const trickle = setInterval(() => void slow.connection.receive(Uint8Array.of(1)), 5);
    await expect(slow.connection.whenOpen().finally(() => clearInterval(trickle))).rejects.toMatchObject({
      code: 'ERR_TIMEOUT',
    });

    let signal;
    const credentials = (request) => new Promise(() => (signal = request.signal));
    const { server } = await attempt({ handshakeTimeout: 60 }, { handshakeTimeout: 30, credentials });
    expect([server.connection.error.code, signal.aborted]).toEqual(['ERR_TIMEOUT', true]);
  });

  it('ends when a TLS 1.2 peer keeps asking for another', async () => {
    const after = (channel) => times(100, () => channel.sendAside(handshakeMessage(0)));
    expect((await against({ honest: 'client', server: { maxVersion: 'TLSv1.2' }, after })).error.code).toBe(
      'ERR_LIMIT',
    );
  });
});
