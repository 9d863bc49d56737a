import { constants, generateKeyPairSync, privateDecrypt, sign } from 'node:crypto';
import { getEventListeners } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { vaultEngine } from '@cipherbay/engine-remote/vault';
import { getGlobalDispatcher, ProxyAgent, setGlobalDispatcher } from 'undici';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { survivesMutation } from '../../../test/support/mutate.ts';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import {
  encryptedFor,
  expectFailure,
  expectSigns,
  failure,
  MESSAGE,
  registryWith,
  reply,
  serve,
  withOwnEnvironment,
} from './support.ts';

const EDDSA = { scheme: 'eddsa' };
const { privateKey, publicKey } = generateKeyPairSync('ed25519');
const public_key = publicKey.export({ type: 'spki', format: 'der' }).subarray(-32).toString('base64');
const KEY = { data: { type: 'ed25519', latest_version: 1, keys: { 1: { public_key } } } };

withOwnEnvironment();

/** A transit engine with one key. Each of `faults` answers one request in its place. */
async function mock(options) {
  const [requests, faults] = [[], []];
  const server = await serve((request, response) => {
    requests.push(request);
    const answer = () => {
      const signature = request.body && sign(null, Buffer.from(request.body.input, 'base64'), privateKey);
      reply(response, 200, signature ? { data: { signature: `vault:v1:${signature.toString('base64')}` } } : KEY);
    };
    return (faults.shift() ?? answer)(response, answer);
  }, options);
  onTestFinished(server.stop);
  const load = (settings = {}, uri = 'vault:transit/a') =>
    registryWith(vaultEngine({ address: server.address, token: 's3cret', ...settings })).loadKey(uri);
  return { ...server, requests, faults, load };
}

const status = (code, reason, headers) => (response) => reply(response, code, { errors: [reason] }, headers);
const silence = () => {};

describe('a call to Vault', () => {
  it.each([
    ['throttling', status(429, 'rate limit quota exceeded')],
    ['a sealed server', status(503, 'Vault is sealed')],
    ['a replica that is behind', status(412, 'required index state not present')],
    ['a change of leader', status(500, 'local node not active but active cluster node not found')],
    ["a proxy's page", (response) => response.writeHead(502).end('<html>')],
    ['a cut connection', (response) => response.destroy()],
    [
      'a cut body',
      (response) => response.writeHead(200, { 'content-length': 99 }).write('{', () => response.destroy()),
    ],
  ])('is repeated after %s', async (_what, fault) => {
    const { load, faults, requests } = await mock();
    const key = await load();
    faults.push(fault, fault);
    await expectSigns(key, EDDSA);
    expect(requests).toHaveLength(4);
  });

  it.each([
    [403, 'permission denied for s3cret\u001B[2J'],
    [400, 'bad request'],
    [500, '1 error occurred:\n\t* requested version for signing is less than the minimum'],
  ])('is not repeated after a refusal with %i', async (code, reason) => {
    const { load, faults, requests } = await mock();
    faults.push(status(code, reason));
    await expectFailure(load(), 'ERR_KEY_OPERATION', /^Vault at \S+ refused transit\/keys\/a: \w[ -~]+$/);
    expect(requests).toHaveLength(1);
  });

  it('gives up after its retries, or at once if it is told to wait past its time', async () => {
    const { load, faults, requests } = await mock();
    faults.push(...Array(3).fill(status(503, 'Vault is sealed')), status(429, 'quota', { 'retry-after': '60' }));
    await expectFailure(load({ retries: 2 }), 'ERR_KEY_OPERATION', 'sealed');
    await expectFailure(load(), 'ERR_KEY_OPERATION', 'quota');
    expect(requests).toHaveLength(4);
  });

  it('times out, even where the token or a fetch never comes', async () => {
    const { load, faults } = await mock();
    const never = () => new Promise(() => {});
    faults.push(silence);
    for (const settings of [{}, { token: never }, { fetch: never }])
      await expectFailure(load({ timeout: 30, ...settings }), 'ERR_TIMEOUT', 'within 30 ms');
  });

  it('waits for its turn, and is cancelled there or on the wire', async () => {
    const { load, faults, requests } = await mock();
    const key = await load({ maxInFlight: 2 });
    const held = [];
    faults.push(...Array(3).fill((response, answer) => held.push({ response, answer })));
    const controllers = Array.from({ length: 5 }, () => new AbortController());
    const calls = controllers.map(({ signal }, n) =>
      key.sign(EDDSA, Uint8Array.of(n), { signal }).catch(({ code }) => code),
    );
    await vi.waitUntil(() => held.length === 2, 30_000);
    controllers[2].abort();
    controllers[0].abort();
    await vi.waitUntil(() => held.length === 3 && held.some(({ response }) => response.closed), 30_000);
    expect(
      requests
        .slice(1)
        .map(({ body }) => atob(body.input).codePointAt(0))
        .toSorted((a, b) => a - b),
    ).toEqual([0, 1, 3]);
    for (const { answer } of held) answer();
    expect((await Promise.all(calls)).map((result) => (result.length === 64 ? 'signed' : result))).toEqual([
      'ERR_ABORTED',
      'signed',
      'ERR_ABORTED',
      'signed',
      'signed',
    ]);
    expect(controllers.flatMap(({ signal }) => getEventListeners(signal, 'abort'))).toEqual([]);
  });

  it('says so where an older server takes v1.5 padding for OAEP', async () => {
    const { load, faults } = await mock();
    const rsa = generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({ type: 'spki', format: 'pem' });
    const data = { type: 'rsa-2048', latest_version: 1, keys: { 1: { public_key: rsa } } };
    faults.push((response) => reply(response, 200, { data }), status(500, 'crypto/rsa: decryption error'));
    const decrypting = (await load()).decrypt({ scheme: 'rsa-pkcs1-encryption' }, new Uint8Array(128));
    await expectFailure(decrypting, 'ERR_UNSUPPORTED', 'use OAEP');
  });

  it.each([500, 502])('decrypts no v1.5 behind a proxy that turns bad padding into its own page %i', async (code) => {
    const pair = generateKeyPairSync('rsa', { modulusLength: 1024 });
    const keys = { 1: { public_key: pair.publicKey.export({ type: 'spki', format: 'pem' }) } };
    const { address, stop } = await serve(({ body }, response) => {
      if (!body) return reply(response, 200, { data: { type: 'rsa-2048', latest_version: 1, keys } });
      const ciphertext = Buffer.from(body.ciphertext.split(':')[2], 'base64');
      const block = privateDecrypt({ key: pair.privateKey, padding: constants.RSA_NO_PADDING }, ciphertext);
      if (block.readUint16BE() !== 2) return response.writeHead(code).end('<html>');
      reply(response, 200, { data: { plaintext: block.subarray(block.indexOf(0, 2) + 1).toString('base64') } });
    });
    onTestFinished(stop);
    const key = await registryWith(vaultEngine({ address, retries: 0 })).loadKey('vault:transit/a');
    for (const ciphertext of [encryptedFor(key), new Uint8Array(128).fill(7)])
      await expectFailure(key.decrypt({ scheme: 'rsa-pkcs1-encryption' }, ciphertext), 'ERR_INSECURE', 'OAEP');
  });

  it('ends in one of our errors whatever the answer', async () => {
    let answer;
    const registry = registryWith(
      vaultEngine({ address: 'http://127.0.0.1:1', fetch: async () => new Response(answer) }),
    );
    const loadFrom = (bytes) => ((answer = bytes), registry.loadKey('vault:transit/a'));
    await survivesMutation(new TextEncoder().encode(JSON.stringify(KEY)), loadFrom);
    await expectFailure(loadFrom(new Uint8Array(17 << 20)), 'ERR_LIMIT');
  });
});

describe("Vault's token", () => {
  it('is asked of its function for each request, and goes with the namespace', async () => {
    const { load, requests } = await mock();
    let count = 0;
    vi.stubEnv('VAULT_NAMESPACE', 'team/a');
    await expectSigns(await load({ token: async () => `t${count++}` }), EDDSA);
    const sent = requests.flatMap(({ headers }) => [headers['x-vault-token'], headers['x-vault-namespace']]);
    expect(sent).toEqual(['t0', 'team/a', 't1', 'team/a']);
  });

  it('follows no redirect', async () => {
    const [{ load, faults }, other] = [await mock(), await mock()];
    faults.push((response) => response.writeHead(307, { location: `${other.address}/v1/transit/keys/a` }).end());
    await expectFailure(load(), 'ERR_IO', 'redirects');
    expect(other.requests).toEqual([]);
  });

  it('is not taken from the environment of another server', async () => {
    const [{ load, requests, address }, other] = [await mock(), await mock()];
    vi.stubEnv('VAULT_ADDR', other.address).stubEnv('VAULT_TOKEN', 's3cret');
    await load({ token: undefined });
    vi.stubEnv('VAULT_ADDR', '').stubEnv('BAO_ADDR', address).stubEnv('BAO_TOKEN', 'bao');
    await load({ token: undefined, address: undefined });
    expect(requests.map(({ headers }) => headers['x-vault-token'])).toEqual([undefined, 'bao']);
  });

  it('crosses plain HTTP only to a known name of loopback, unless that is allowed', async () => {
    const { load, port, requests } = await mock();
    const address = `http://[::ffff:127.0.0.1]:${port}`;
    const settings = { address, fetch: (url, init) => fetch(url.replace(/\[.*]/, '127.0.0.1'), init) };
    await expectFailure(load(settings), 'ERR_INSECURE', 'plain HTTP');
    expect(requests).toEqual([]);
    await load({ ...settings, unsafeAllowHttp: true });
    vi.stubEnv('CIPHERBAY_UNSAFE_ALLOW_HTTP', '1');
    await load(settings);
    expect(requests).toHaveLength(2);
  });

  it('is in no error, and goes to no other path or through a proxy that is passed over', async () => {
    const { load, port, requests } = await mock();
    await expectFailure(load({ token: 's3cret\nb' }), 'ERR_CONFIG');
    await expectFailure(load({ address: `http://me:s3cret@127.0.0.1:${port}` }), 'ERR_CONFIG');
    await failure(
      load({ retries: 0, fetch: (_url, init) => Promise.reject(new Error(JSON.stringify(init), { cause: init })) }),
    );
    for (const uri of [
      'transit/a?token=s3cret',
      'transit/../sys/a',
      'transit/%2e%2e/a',
      'transit/a#b',
      '//host/a',
      'transit/a?version=0',
    ])
      await expectFailure(load({}, `vault:${uri}`), 'ERR_INVALID_ARGUMENT');
    vi.stubEnv('VAULT_PROXY_ADDR', `http://127.0.0.1:${port}`);
    await expectFailure(load(), 'ERR_UNSUPPORTED', 'VAULT_PROXY_ADDR');
    expect(requests).toEqual([]);
  });

  it("does not leave loopback in the clear by the process's proxy", async () => {
    const { load, requests } = await mock();
    const tunnels = [];
    const create = (handle) =>
      createHttpServer(handle).on('connect', ({ url }, socket) => tunnels.push(url, socket.destroy()));
    const proxy = await mock({ create });
    const usual = getGlobalDispatcher();
    setGlobalDispatcher(new ProxyAgent(proxy.address));
    onTestFinished(() => setGlobalDispatcher(usual));
    await load({ retries: 0, timeout: 4000 });
    expect([requests.length, proxy.requests, tunnels]).toEqual([1, [], []]);
  });

  it.each([{ adress: 'x' }, { timeout: 0 }, { maxInFlight: 1.5 }, { token: 5 }, { ca: 'x', fetch }])(
    'is not used with the options %j',
    (options) => expect(() => vaultEngine(options)).toThrow(expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' })),
  );
});

describeWith(OPENSSL, 'Vault over HTTPS', () => {
  it('is trusted only through the CA that is named, and is shown a client certificate', async () => {
    const cwd = scratchFolder();
    mkdirSync(join(cwd, 'folder'));
    for (const name of ['folder/own', 'other']) {
      const key = '-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes';
      const line = `req -x509 ${key} -subj /CN=${name.slice(-3)} -addext subjectAltName=IP:127.0.0.1 -keyout ${name.slice(-3)}.key -out ${name}`;
      openssl(line.split(' '), { cwd });
    }
    const [key, cert, client] = ['own.key', 'folder/own', 'other'].map((name) => readFileSync(join(cwd, name)));
    writeFileSync(join(cwd, 'utf16'), Buffer.from(`\uFEFF${String(cert)}`, 'utf16le'));
    const create = (handle) =>
      createServer({ key, cert, ca: client, requestCert: true, rejectUnauthorized: false }, handle);
    const { load, port, requests, faults } = await mock({ create });
    const address = `https://127.0.0.1:${port}`;
    const loadWith = (name, file, settings) => (
      vi.stubEnv(name, file && join(cwd, file)),
      load({ address, ...settings })
    );

    await expectFailure(load({ address }), 'ERR_TLS_CERTIFICATE', 'VAULT_CACERT');
    vi.stubEnv('NODE_TLS_REJECT_UNAUTHORIZED', '0');
    await expectFailure(load({ address }), 'ERR_TLS_CERTIFICATE');
    await expectFailure(loadWith('VAULT_CACERT', 'other'), 'ERR_TLS_CERTIFICATE');
    await expectFailure(loadWith('VAULT_CACERT', 'missing'), 'ERR_IO', 'VAULT_CACERT names');
    expect(requests).toEqual([]);
    await expectSigns(await loadWith('VAULT_CACERT', 'utf16'), EDDSA);
    await loadWith('VAULT_CACERT', undefined, { ca: cert });
    await loadWith('VAULT_CAPATH', 'folder');
    vi.stubEnv('VAULT_CLIENT_KEY', join(cwd, 'her.key'));
    faults.push((response, answer) =>
      response.socket.authorized ? answer() : status(403, 'no certificate')(response),
    );
    await (await loadWith('VAULT_CLIENT_CERT', 'other')).sign(EDDSA, MESSAGE);
  });
});
