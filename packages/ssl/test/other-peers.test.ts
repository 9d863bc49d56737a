import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect, createHttpsServer, createSecureContext, createServer } from '@cipherbay/ssl/node';
import { expect, it, onTestFinished } from 'vitest';
import { CHROMIUM, launchChromium } from '../../../test/browser/chromium.ts';
import { describeWithNode24, NODE_24 } from '../../../test/support/node24.ts';
import { describeWith } from '../../../test/support/system.ts';
import { alice, ca, identity, registry, site } from './support/identities.ts';
import { LEGACY } from './support/memory.ts';
import { folderWith, start } from './support/programs.ts';
import { exchange, listen, to } from './support/sockets.ts';

const script = (name) => fileURLToPath(new URL(`support/${name}`, import.meta.url));
const rsa = await identity('rsa');
const old = { ...LEGACY, ciphers: 'ALL:3DES' };

/** Tells the client what was agreed. */
const report = (socket) => {
  const { version, suite, group, resumed } = socket.info;
  socket.resume().end(`agreed ${version} ${suite.name} ${group?.name} resumed=${resumed}\n`);
};

const PRIORITIES = [
  { priority: 'NORMAL', agreed: /TLSv1.3/ },
  {
    priority: 'NORMAL:-GROUP-ALL:+GROUP-X448:+GROUP-SECP256R1:-CIPHER-ALL:+CHACHA20-POLY1305',
    agreed: /TLSv1.3 TLS_CHACHA20/,
  },
  { priority: 'NORMAL:-VERS-TLS1.3', agreed: /TLSv1.2 ECDHE/ },
  { priority: 'NORMAL:-VERS-TLS1.3:%NO_TICKETS', agreed: /TLSv1.2 ECDHE/ },
  {
    priority: 'NORMAL:-VERS-ALL:+VERS-TLS1.0:-CIPHER-ALL:+3DES-CBC:-KX-ALL:+RSA:%NO_ETM',
    options: old,
    agreed: /TLSv1 DES-CBC3-SHA/,
  },
  {
    priority: 'NORMAL:-VERS-ALL:+VERS-TLS1.1:-CIPHER-ALL:+3DES-CBC',
    options: old,
    agreed: /TLSv1.1 ECDHE-RSA-DES-CBC3-SHA/,
  },
];

describeWith({ 'gnutls-bin': 'gnutls-cli' }, "GnuTLS's client", () => {
  it.each(PRIORITIES)(
    'authenticates and resumes with our server under $priority',
    async ({ priority, options, agreed }) => {
      const port = await listen(
        createServer(registry, { ...rsa.pem, ca, requestCert: true, ...options }, (socket) =>
          socket.once('data', () => report(socket)),
        ),
      );
      const flags = `--x509cafile ca.pem --x509keyfile alice.key --x509certfile alice.crt --resume --waitresumption --priority ${priority}`;
      const client = start('gnutls-cli', `${flags} -p ${port} 127.0.0.1`, folderWith({ alice }));
      client.stdin.write('hello\n');
      const [line] = await client.says(/agreed .*\n/);
      expect(line).toMatch(agreed);
      expect(line).toContain('resumed=true');
    },
  );

  it('neither resumes nor gets an exporter without the extended master secret (RFC 7627 section 5.4)', async () => {
    const server = createServer(registry, site.pem, (socket) =>
      socket.once('data', () => socket.write(`resumed=${socket.info.resumed}\n`)),
    );
    const port = await listen(server);
    const flags = '--x509cafile ca.pem --resume --priority NORMAL:-VERS-TLS1.3:%NO_SESSION_HASH';
    const client = start('gnutls-cli', `${flags} -p ${port} 127.0.0.1`, folderWith({}));
    client.stdin.write('hello\n');
    const [socket] = await once(server, 'secureConnection');
    expect(() => socket.exportKeyingMaterial(8, 'label')).toThrow(/lacks the extended master secret/);
    expect((await client.says(/resumed=(\w+)\n/))[1]).toBe('false');
  });
});

describeWith({ 'gnutls-bin': 'gnutls-serv', iproute2: 'ip', 'util-linux': 'unshare' }, "GnuTLS's server", () => {
  const hasNamespaces = spawnSync('unshare', ['-rnpf', 'true']).status === 0;

  it.runIf(hasNamespaces).each(PRIORITIES)(
    'authenticates and resumes our client under $priority',
    async ({ priority, options, agreed }) => {
      const folder = folderWith({ rsa });
      const flags = `--echo -p 4433 --x509cafile ca.pem --x509keyfile rsa.key --x509certfile rsa.crt -r --verify-client-cert --priority ${priority}`;
      const isolated = ['-rnpf', '--kill-child', process.execPath, script('isolated-server.js'), 'socket', '4433'];
      await start('unshare', [...isolated, 'gnutls-serv', ...flags.split(' ')], folder).says(/IPv4.*done/);
      const secureContext = await createSecureContext(registry, { ...alice.pem, ca, ...options });
      for (const resumed of [false, true]) {
        const socket = connect(registry, { path: join(folder, 'socket'), secureContext }).on('error', () => {});
        socket.write('hello\n');
        expect(String(await once(socket, 'data'))).toBe('hello\n');
        expect(`${socket.info.version} ${socket.info.suite.name}`).toMatch(agreed);
        expect(socket.info.resumed).toBe(resumed);
        await once(socket.end(), 'close');
      }
    },
  );
});

describeWithNode24('X25519MLKEM768 with Node 24', () => {
  it('works from our client', async () => {
    const server = start(NODE_24, [script('node24-peer.js')], folderWith({ site }));
    const port = Number((await server.says(/port (\d+)\./))[1]);
    for (const groups of [undefined, ['X25519', 'X25519MLKEM768']]) {
      const socket = connect(registry, { ...to(port), ca, groups });
      expect(String(await exchange(socket, 'hello'))).toBe('hello');
      expect(socket.info.group.name).toBe('X25519MLKEM768');
    }
  });

  it('works from our server', async () => {
    const port = await listen(createServer(registry, site.pem, report));
    expect(await start(NODE_24, [script('node24-peer.js'), `${port}`], folderWith({})).ended).toContain(
      'X25519MLKEM768',
    );
  });
});

describeWith(CHROMIUM, 'Chromium', () => {
  it('loads a page from our server', async () => {
    const page = ({ socket: { info } }, response) =>
      response.setHeader('content-type', 'text/html').end(`<p>${info.version} ${info.group.name}</p>`);
    const port = await listen(createHttpsServer(registry, site.pem, page));
    const pin = createHash('sha256').update(site.certificates[0].publicKeyInfo.der).digest('base64');
    const browser = await launchChromium([`--ignore-certificate-errors-spki-list=${pin}`]);
    onTestFinished(() => browser.close());
    const tab = await browser.newPage();
    await tab.goto(`https://127.0.0.1:${port}/`);
    expect(await tab.textContent('p')).toBe('TLSv1.3 X25519MLKEM768');
  });
});
