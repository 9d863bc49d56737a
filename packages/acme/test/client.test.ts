import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { AcmeClient } from '@cipherbay/acme';
import { acmeCredentials, webrootSolver } from '@cipherbay/acme/node';
import { CipherbayError } from '@cipherbay/core';
import { memorySource, readAll } from '@cipherbay/core/bio';
import { externalKey } from '@cipherbay/core/keys';
import { createHttpsServer } from '@cipherbay/ssl/node';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { scratchFolder } from '../../../test/support/system.ts';
import { BASE, newKey, registry, root, testCa } from './support.ts';

const DAY = 86_400_000;
const directory = `${BASE}/directory`;
afterEach(() => void vi.useRealTimers());

const solverOn = ({ network: { pages } }) => ({
  type: 'http-01',
  present({ token, keyAuthorization }) {
    pages[`/.well-known/acme-challenge/${token}`] = keyAuthorization;
    return () => delete pages[`/.well-known/acme-challenge/${token}`];
  },
});

async function setUp(caOptions, clientOptions = () => ({})) {
  const ca = testCa(caOptions);
  const client = new AcmeClient(registry, {
    directory,
    accountKey: await newKey(),
    transport: ca.transport,
    ...clientOptions(ca),
  });
  const order = async (more) =>
    client.order({ names: ['one.test'], key: await newKey(), solvers: [solverOn(ca)], ...more });
  return { ca, client, order };
}

/** A server whose answers `change` rewrites. */
const tampering = (change) => (ca) => ({
  async transport(request) {
    const answer = await ca.transport(request);
    return { ...answer, body: memorySource(Buffer.from(change(Buffer.from(await readAll(answer.body)).toString()))) };
  },
});

describe('the client', () => {
  it('works with keys that only sign, through a key change, a revocation and its end', async () => {
    const held = (key) =>
      externalKey(registry, {
        publicKey: key.publicKey,
        schemes: ['ecdsa'],
        sign: (params, message) => key.sign(params, message),
      });
    const [accountKey, key] = [held(await newKey()), held(await newKey())];
    const { ca, client, order } = await setUp({}, () => ({ accountKey }));
    const [first] = await order({ key, names: ['Bücher.example.test', '192.0.2.1'] });
    expect([first.subject.get('CN'), ca.network.pages]).toEqual(['xn--bcher-kva.example.test', {}]);
    await client.changeKey(await newKey());
    await client.revoke(first, { reason: 'superseded' });
    expect((await client.renewalWindow(first)).end < new Date()).toBe(true);
    await client.deactivate();
    await expect(order()).rejects.toMatchObject({ code: 'ERR_ACME', type: 'unauthorized' });
  });

  it('agrees to no terms by itself, and speaks plain HTTP only to this machine', async () => {
    const { order } = await setUp({ termsOfService: 'https://ca.test/terms' });
    await expect(order()).rejects.toThrow(/terms at https:..ca.test.terms; pass agreeToTerms/);
    expect(() => new AcmeClient(registry, { directory: 'http://ca.test/', accountKey: '' })).toThrow(/needs HTTPS/);
  });

  it('says why a name failed, and takes its answers down', async () => {
    const { ca, order } = await setUp();
    ca.network.addresses['one.test'] = [];
    await expect(order()).rejects.toThrow('dns: http-01 for one.test: the name has no address');
    expect(ca.network.pages).toEqual({});
    await expect(order({ names: ['*.example.test'] })).rejects.toThrow(/only by dns-01/);
  });

  it('gets one certificate though the answer to its finalizing is lost', async () => {
    let isLost = false;
    const { ca, order } = await setUp({}, ({ transport }) => ({
      async transport(request) {
        const answer = await transport(request);
        if (isLost || !request.url.pathname.includes('finalize')) return answer;
        isLost = true;
        throw new Error('reset');
      },
    }));
    const [certificate] = await order();
    expect([...(await ca.authority.readIndex())].map(({ serialNumber }) => serialNumber)).toEqual([
      certificate.serialNumber,
    ]);
  });

  it('lets no server choose a path, a name or the certificate', async () => {
    const folder = scratchFolder();
    const path = await setUp(
      {},
      tampering((text) => text.replaceAll(/"token":"[^"]*"/g, '"token":"../../x"')),
    );
    await expect(path.order({ solvers: [webrootSolver(folder)] })).rejects.toThrow(/token/);
    expect(existsSync(join(folder, 'x'))).toBe(false);
    const name = await setUp(
      {},
      tampering((text) => text.replace('"identifier":{"type":"dns","value":"', '$&x.')),
    );
    await expect(name.order()).rejects.toThrow(/another name/);
    const certificate = await setUp(
      {},
      tampering((text) => (text.startsWith('-----') ? root.toPem() : text)),
    );
    await expect(certificate.order()).rejects.toThrow(/another key/);
  });
});

describe('credentials that renew themselves', () => {
  function start(ca, folder, transport = ca.transport) {
    const errors = [];
    const options = { directory, names: ['one.test'], folder, solvers: [solverOn(ca)], transport };
    const credentials = acmeCredentials(registry, { ...options, onError: (error) => errors.push(error) });
    onTestFinished(() => credentials.close());
    return { credentials, errors, serial: async () => (await credentials()).certificates[0].serialNumber };
  }

  it('serve a client of node:tls, and are shared by two workers with one order', async () => {
    const [ca, folder] = [testCa(), join(scratchFolder(), 'tls')];
    const [one, two] = [start(ca, folder), start(ca, folder)];
    const server = createHttpsServer(registry, { credentials: one.credentials }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const socket = connect({
      host: '127.0.0.1',
      port: server.address().port,
      servername: 'one.test',
      ca: root.toPem(),
    });
    await once(socket, 'secureConnect');
    expect(BigInt(`0x${socket.getPeerCertificate().serialNumber}`)).toBe(await two.serial());
    socket.destroy();
    server.close();
    expect([ca.lines.length, statSync(join(folder, 'server.key')).mode & 0o777]).toEqual([1, 0o600]);
  });

  it('keep the old certificate while the CA is down, also across a restart, and renew once it is back', async () => {
    vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'] });
    const [ca, folder] = [testCa({ days: 3 }), scratchFolder()];
    let isDown = false;
    const transport = (request) =>
      isDown ? Promise.reject(new CipherbayError('ERR_IO', 'down')) : ca.transport(request);
    const first = start(ca, folder, transport);
    const old = await first.serial();
    await vi.advanceTimersByTimeAsync(1.9 * DAY);
    expect([await first.serial(), first.errors]).toEqual([old, []]);
    isDown = true;
    await first.credentials.close();
    vi.setSystemTime(Date.now() + 0.4 * DAY);
    const second = start(ca, folder, transport);
    expect(await second.serial()).toBe(old);
    while (second.errors.length < 2) await vi.advanceTimersByTimeAsync(1000);
    expect(await second.serial()).toBe(old);
    isDown = false;
    while ((await second.serial()) === old) await vi.advanceTimersByTimeAsync(50);
    expect(ca.lines.filter((line) => line.startsWith('issued'))).toHaveLength(2);
  });
});

it("follows no address from HTTPS to plain HTTP, even on the client's own machine", async () => {
  const asked = [];
  async function transport({ url }) {
    asked.push(String(url));
    const directory = { newNonce: 'http://127.0.0.1/nonce', newAccount: 'http://127.0.0.1/account' };
    return { status: 200, header: () => undefined, body: memorySource(Buffer.from(JSON.stringify(directory))) };
  }
  const client = new AcmeClient(registry, { directory: `${BASE}/directory`, accountKey: await newKey(), transport });
  await expect(client.account()).rejects.toMatchObject({ code: 'ERR_INSECURE' });
  expect(asked).toEqual([`${BASE}/directory`]);
});
