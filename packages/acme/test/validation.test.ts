// The network is a mock, so no guard that fails here can reach a real address.
import { acmeServer } from '@cipherbay/acme';
import { channelPair } from '@cipherbay/core/bio';
import { issueCertificate } from '@cipherbay/pki';
import { acceptChannel, createTlsContext } from '@cipherbay/ssl';
import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { mutations } from '../../../test/support/mutate.ts';
import { AcmeError } from '../src/protocol/problem.ts';
import { parseAnswer } from '../src/validation/http-get.ts';
import { httpAnswer, newKey, RawClient, registry, testCa } from './support.ts';

const redirect = (location) => httpAnswer('', `302 Found\r\nLocation: ${location}`);

/** Answers one challenge, after `arrange` has had its way with the network. */
async function attempt(arrange, { name = 'a.example.test', type = 'http-01', ...options } = {}) {
  const client = await RawClient.registered(testCa(options));
  const { network, lines } = client.ca;
  const { json: order } = await client.order([name]);
  const { url, answer } = await client.challenge(order.authorizations[0], type);
  await arrange(network, answer);
  let { json } = await client.post(url, {});
  while (json.status === 'processing')
    ({ json } = await new Promise((resolve) => setTimeout(resolve, 20)).then(() => client.post(url)));
  return {
    outcome: json.error?.type.split(':').at(-1) ?? json.status,
    told: JSON.stringify([json, lines]),
    dialled: network.dialled,
  };
}

const serving = (answer) => (network, keyAuthorization) => {
  network.web = (request) => answer(keyAuthorization, request);
};

describe('http-01', () => {
  it.each([
    [
      'with a length, from a server that stays open',
      async function* (text) {
        yield httpAnswer(`${text}\r\n`);
        await new Promise(() => {});
      },
    ],
    ['ended by the close', (text) => `HTTP/1.0 200 OK\n\n${text}`],
    [
      'in chunks, a byte at a time',
      (text) =>
        Array.from(
          `HTTP/1.1 100 Go\r\n\r\nHTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n7;x\r\n${text.slice(0, 7)}\r\n50\r\n${text.slice(7)}\r\n0\r\n\r\n`,
        ),
    ],
    [
      'after a redirect to an allowed name',
      (text, request) => (request.includes('Host: one.test\r') ? httpAnswer(text) : redirect('http://one.test/x')),
    ],
  ])('takes the answer %s', async (_, answer) => {
    expect((await attempt(serving(answer))).outcome).toBe('valid');
  });

  it.each([
    ['a page', () => httpAnswer('s3cret'), 'incorrectResponse'],
    ['another status', (text) => httpAnswer(text, '404 s3cret'), 'unauthorized'],
    ['more than the answer', (text) => httpAnswer(`${text}s3cret`), 'incorrectResponse'],
    ['another protocol', () => 'SSH-2.0-s3cret\r\n\r\n', 'incorrectResponse'],
    ['an answer that is cut off', (text) => httpAnswer(`${text}s3cret`).slice(0, -6), 'incorrectResponse'],
    [
      'an endless answer',
      function* () {
        for (yield 'HTTP/1.1 200 OK\r\n\r\n'; ;) yield 's3cret'.repeat(100);
      },
      'incorrectResponse',
    ],
    ['endless redirects', () => redirect('/s3cret'), 'connection'],
  ])('fails on %s, and repeats none of it', async (_, answer, expected) => {
    const { outcome, told, dialled } = await attempt(serving(answer));
    expect([outcome, told.includes('s3cret'), dialled.length <= 6]).toEqual([expected, false, true]);
  });

  it.each([
    'http://s3cret.test/',
    'http://example.test/',
    'http://127.0.0.1/',
    'http://0x7f.1/',
    'http://[::1]/',
    'http://169.254.169.254/',
    'http://one.test:8080/',
    'https://one.test:80/',
    'ftp://one.test/',
    'http://one.test@s3cret.test/',
    'http://*.example.test/',
    'file:///s3cret',
  ])('follows no redirect to %s', async (location) => {
    const { outcome, told, dialled } = await attempt(
      serving(() => redirect(location)),
      { allow: ['*.example.test', 'one.test', '169.254.0.0/16'] },
    );
    expect([outcome === 'valid', told.includes('s3cret'), dialled]).toEqual([false, false, ['192.0.2.1 80']]);
  });

  it.each([
    '169.254.169.254',
    'fe80::1',
    'fe80::1%eth0',
    '::ffff:169.254.169.254',
    '64:ff9b::a9fe:a9fe',
    'fd00:ec2::254',
    'fd20:ce::254',
    '168.63.129.16',
    '192.0.0.192',
    '0.0.0.0',
    '::',
    '224.0.0.1',
    'host.test',
  ])('never dials %s, though an allowed name leads there', async (address) => {
    const direct = await attempt((network) => void (network.addresses['a.example.test'] = [address]));
    expect([direct.outcome, direct.dialled]).toEqual(['connection', []]);
    const redirected = await attempt((network) => {
      network.addresses['one.test'] = [address];
      network.web = () => redirect('http://one.test/');
    });
    expect([redirected.outcome, redirected.dialled]).toEqual(['connection', ['192.0.2.1 80']]);
  });

  it('gives up on a server that says nothing, and closes the connection', async () => {
    let held;
    const { outcome } = await attempt(
      (network) => void (network.web = (_, signal) => ((held = signal), new Promise(() => {}))),
      { validationTimeout: 200 },
    );
    expect([outcome, held.aborted]).toEqual(['connection', true]);
  });

  it('does not read an answer again for each of thousands of pieces', async () => {
    let pieces = 0;
    function* trickle() {
      for (;;) for (const letter of 'HTTP/1.1 100\n\n') yield (pieces++, letter);
    }
    expect([(await attempt(serving(trickle))).outcome, pieces < 2000]).toEqual(['incorrectResponse', true]);
  });

  it('runs no more at once than its limit, also for requests that come together', async () => {
    const ca = testCa();
    const server = acmeServer(registry, ca.options);
    const client = await RawClient.registered({ ...ca, fetch: (url, init) => server.handle(new Request(url, init)) });
    const names = Array.from({ length: 100 }, (_, n) => `h${n}.example.test`);
    const requests = [];
    for (let n = 0; n < 3; n++) {
      for (const url of (await client.order(names)).json.authorizations) {
        const challenge = `${url.replace('authz', 'challenge')}/http-01`;
        requests.push([challenge, await client.jws(challenge, {})]);
      }
    }
    // No claim is recorded until every request has spent its nonce, as with a slow database.
    const swap = ca.state.swap.bind(ca.state);
    let [spent, open] = [0];
    const allSpent = new Promise((resolve) => (open = resolve));
    ca.state.swap = async (key, ...rest) => {
      if (!key.includes('nonce')) await allSpent;
      else if (++spent === requests.length) setImmediate(() => open());
      return swap(key, ...rest);
    };
    let release;
    const held = new Promise((resolve) => (release = resolve));
    ca.network.web = () => held;
    const answers = await Promise.all(requests.map((request) => client.send(...request)));
    release('');
    await server.close();
    expect([ca.network.dialled.length, answers.filter(({ status }) => status === 429).length]).toEqual([256, 44]);
  });

  it('tries the next address where one refuses', async () => {
    const { outcome, dialled } = await attempt((network) => {
      const { connect } = network;
      network.addresses['a.example.test'] = ['2001:db8::1', '192.0.2.9'];
      network.connect = (address, ...rest) =>
        address.includes(':') ? Promise.reject(new Error('refused')) : connect(address, ...rest);
    });
    expect([outcome, dialled]).toEqual(['valid', ['192.0.2.9 80']]);
  });

  it('reads any damaged answer to a result or to a problem', () => {
    const valid = Buffer.from('HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n3\r\nabc\r\n0\r\n\r\n');
    for (const bytes of mutations(valid, 300)) {
      try {
        parseAnswer(Buffer.from(bytes).toString('latin1'), true);
      } catch (error) {
        expect(error).toBeInstanceOf(AcmeError);
      }
    }
  });
});

describe('dns-01', () => {
  it('needs the right record among any others, and repeats none', async () => {
    const records = (change) =>
      attempt(
        (network) =>
          void (network.txt['_acme-challenge.a.example.test'] = change(network.txt['_acme-challenge.a.example.test'])),
        { type: 'dns-01' },
      );
    expect((await records((right) => ['other', ...right])).outcome).toBe('valid');
    expect((await records(() => [])).outcome).toBe('dns');
    const wrong = await records(() => ['s3cret']);
    expect([wrong.outcome, wrong.told.includes('s3cret')]).toEqual(['incorrectResponse', false]);
  });
});

describe('tls-alpn-01', () => {
  async function handshake({
    name = 'a.example.test',
    names = [name],
    alpn = ['acme-tls/1'],
    critical = true,
    suffix = '',
  } = {}) {
    let serverName;
    const { outcome } = await attempt(
      async (network, answer) => {
        const key = await newKey();
        const value = Buffer.concat([
          Buffer.of(4, 32),
          createHash('sha256')
            .update(answer + suffix)
            .digest(),
        ]);
        const extensions = [{ oid: '1.3.6.1.5.5.7.1.31', critical, value }];
        const certificates = [await issueCertificate(registry, { key, subject: '/CN=x', names, extensions })];
        const credentials = (hello) => (({ serverName } = hello), { key, certificates });
        network.connect = async () => {
          const [near, far] = channelPair();
          acceptChannel(createTlsContext(registry, { credentials, alpn: alpn || undefined }), far).catch(() => {});
          return near;
        };
      },
      { name, type: 'tls-alpn-01' },
    );
    return [outcome, serverName];
  }

  it('asks for the name, or for the reverse name of an address', async () => {
    expect(await handshake()).toEqual(['valid', 'a.example.test']);
    expect(await handshake({ name: '192.0.2.7' })).toEqual(['valid', '7.2.0.192.in-addr.arpa']);
  });

  it.each([
    [{ alpn: false }, 'unauthorized'],
    [{ critical: false }, 'incorrectResponse'],
    [{ suffix: 'x' }, 'incorrectResponse'],
    [{ names: ['b.example.test'] }, 'incorrectResponse'],
    [{ names: ['a.example.test', 'b.example.test'] }, 'incorrectResponse'],
  ])('fails with %j', async (wrong, expected) => {
    expect((await handshake(wrong))[0]).toBe(expected);
  });
});
