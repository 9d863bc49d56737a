import { createHash, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { startRelay } from '../../examples/websocket-tls/relay.js';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../support/system.ts';
import { CHROMIUM, useSite } from './chromium.ts';

const root = join(import.meta.dirname, 'pages');
const [ALLOWED, FORBIDDEN] = ['wasm-allowed.html', 'wasm-forbidden.html'];

/** Starts Node's own TLS server, which names its client and then echoes, and a relay to it. The page is enrolled. */
async function connectionFor(page) {
  const cwd = scratchFolder();
  const run = (command, input?) => String(openssl(command.split(' '), { cwd, input }));
  const cert = run(
    'req -x509 -newkey ed25519 -noenc -keyout key -subj /CN=localhost -addext subjectAltName=DNS:localhost',
  );
  run('x509 -out cert', cert);
  const certificate = run('x509 -req -CA cert -CAkey key', await page.evaluate(() => tls.enrol()));

  const options = { key: readFileSync(join(cwd, 'key')), cert, ca: cert, requestCert: true, allowHalfOpen: true };
  const server = createServer(options, (socket) => {
    socket.write(`${socket.getProtocol()} with ${String(socket.getPeerCertificate().subject.CN)}: `);
    socket.pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const relay = await startRelay({
    origin: new URL(page.url()).origin,
    server: { host: '127.0.0.1', port: server.address().port },
  });
  onTestFinished(() => [relay, server].forEach((each) => each.close()));
  return { relay: `ws://127.0.0.1:${relay.address().port}`, root: cert, certificate, host: 'localhost', text: 'hello' };
}

describeWith({ ...CHROMIUM, ...OPENSSL }, 'the libraries in Chromium', () => {
  const open = useSite({ root, build: { rolldownOptions: { input: [join(root, ALLOWED), join(root, FORBIDDEN)] } } });

  it.for([
    ['js', FORBIDDEN, ['sha256', 'aes-256-gcm', 'rsa', 'p-256', 'ml-dsa-65']],
    ['wasm', ALLOWED, ['sha256', 'aes-256-gcm', 'rsa', 'p-256', 'ml-kem-768']],
    ['webcrypto', FORBIDDEN, ['rsa', 'p-256', 'p-521', 'ed25519', 'x25519']],
  ])('%s passes conformance', async ([id, path, algorithms]) => {
    const page = await open(path);
    const { results } = await page.evaluate((engine) => engines.conformance(engine), id);
    expect(results.filter(({ status }) => status === 'failed')).toEqual([]);
    const passed = results.filter(({ status }) => status === 'passed').map(({ algorithm }) => algorithm);
    expect(passed).toEqual(expect.arrayContaining(algorithms));
  });

  it.for([
    ['wasm', ALLOWED],
    ['js', FORBIDDEN],
  ])('the default is %s under the policy of %s', async ([id, path]) => {
    const page = await open(path);
    const { hash, certificate, used } = await page.evaluate(() => engines.useDefaults('abc'));
    expect(used).toEqual([id]);
    expect(hash).toBe(createHash('sha256').update('abc').digest('hex'));
    const issued = new X509Certificate(certificate);
    expect(issued.verify(issued.publicKey)).toBe(true);
  });

  it('asking for wasm where it is forbidden names the remedy', async () => {
    const page = await open(FORBIDDEN);
    const refusal = await page.evaluate(() => engines.refusalOf('wasm'));
    expect(refusal).toEqual({ code: 'ERR_ENGINE_INIT', message: expect.stringContaining('wasm-unsafe-eval') });
  });

  it.for([ALLOWED, FORBIDDEN])('%s completes mutual TLS 1.3 with a key that it cannot export', async (path) => {
    const page = await open(path);
    const connection = { ...(await connectionFor(page)), text: 'several records '.repeat(5000) };
    expect(await page.evaluate((given) => tls.exchange(given), connection)).toEqual({
      version: 'TLSv1.3',
      reply: `TLSv1.3 with the page: ${connection.text}`,
    });
    await expect(page.evaluate(() => tls.exportKey())).rejects.toThrow(/cannot leave/);
  });

  it('a page refuses a server with another name', async () => {
    const page = await open(ALLOWED);
    const connection = { ...(await connectionFor(page)), host: 'other.example' };
    await expect(page.evaluate((given) => tls.exchange(given), connection)).rejects.toThrow(/hostname mismatch/);
  });

  it('the relay refuses a page from another origin', async () => {
    const { relay } = await connectionFor(await open(ALLOWED));
    await expect(once(new WebSocket(relay, { origin: 'https://other.example' }), 'open')).rejects.toThrow(/401/);
  });
});
