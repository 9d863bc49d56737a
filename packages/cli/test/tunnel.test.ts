import { once } from 'node:events';
import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { tunnelObstacle, twoHosts } from '../../../test/support/tunnel/namespaces.js';
import { watch } from '../../../test/support/watch.js';
import { PIN, SOFTHSM, SOFTHSM_MODULE, tokenWith, uri } from '../../engine-hw/test/pkcs11/softhsm.ts';
import { OPENSSH, realAgent } from '../../engine-remote/test/agent.ts';
import { BIN, cipherbay, refusal } from './cli.ts';

const [TRANSFER, RELAY] = ['transfer', 'relay'].map((name) =>
  fileURLToPath(new URL(`../../../test/support/tunnel/${name}.js`, import.meta.url)),
);
const KEY = 'key=000102030405060708090a0b0c0d0e0f';
const PRIVATE = { mode: 0o600 };

/** The folders of east and west, which know each other, and of a stranger who knows west. */
function folders(optionsFor = () => '') {
  const base = scratchFolder();
  const [east, west, stranger] = ['east', 'west', 'stranger'].map((name) => {
    mkdirSync(join(base, name, 'pk'), { recursive: true, mode: 0o755 });
    cipherbay(['genpkey', '-algorithm', 'ED25519', '-out', 'identity.priv', '-outpubkey', 'identity'], {
      cwd: join(base, name),
    });
    return join(base, name);
  });
  const introduce = (folder, name, options) =>
    writeFileSync(join(folder, 'pk', name), `${readFileSync(join(base, name, 'identity'), 'utf8')}${options}`, PRIVATE);
  introduce(east, 'west', optionsFor(1, 2));
  introduce(west, 'east', optionsFor(2, 1));
  introduce(stranger, 'west', '');
  return { east, west, stranger };
}

describeWith(OPENSSL, 'rsa-keygen', () => {
  it('writes a pair that OpenSSL reads, and replaces none unasked', () => {
    const cwd = scratchFolder();
    cipherbay(['rsa-keygen', '-bits', '2048', '-p', 'host'], { cwd, input: 'secret\nsecret\n' });
    expect(openssl(['pkey', '-in', 'host.priv', '-passin', 'pass:secret', '-pubout'], { cwd })).toEqual(
      readFileSync(join(cwd, 'host')),
    );
    expect(readFileSync(join(cwd, 'host.priv'), 'utf8')).toContain('ENCRYPTED');
    expect(statSync(join(cwd, 'host.priv')).mode & 0o777).toBe(0o600);
    expect(refusal(['rsa-keygen', 'host'], { cwd })).toMatch(/exists/);
  });
});

describe('pkcipe', () => {
  it('keeps a stranger out, and refuses a key that others can read', async () => {
    const { west, stranger } = folders();
    const server = watch(process.execPath, [BIN, 'pkcipe', '-d', west, '-l', '127.0.0.1:0', 'west']);
    onTestFinished(server.stop);
    const [, port] = await server.until(/port (\d+)/);
    const args = ['pkcipe', '-d', stranger, '-c', `127.0.0.1:${port}`, 'east'];
    expect(refusal(args)).toMatch(/certificate/);
    await server.until(/not a pinned one/);
    chmodSync(join(stranger, 'identity.priv'), 0o644);
    expect(refusal(args)).toMatch(/identity.priv.*chmod 600/);
  });

  it('gives up on a silent peer after -t seconds', async () => {
    const server = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const address = `127.0.0.1:${server.address().port}`;
    expect(refusal(['pkcipe', '-d', folders().east, '-t', '1', '-c', address, 'east'])).toMatch(/time|within/);
  });

  it.each([
    ['-c', ':963'],
    ['-c', 'a:b:c'],
    ['-l', '65536'],
  ])('refuses %s %s before it asks for a key', (...args) => {
    expect(refusal(['pkcipe', '-d', scratchFolder(), ...args])).toMatch(/takes host:port/);
  });
});

describe('ciped', () => {
  it('says which option is missing', () => {
    expect(refusal(['ciped', 'peer=127.0.0.1:9'])).toMatch(/key is needed/);
  });
});

const obstacle = tunnelObstacle();
if (obstacle) console.warn(`skipped the tunnel in network namespaces: it needs ${obstacle}`);

describe.skipIf(obstacle)('in network namespaces', () => {
  function hosts() {
    const network = twoHosts();
    onTestFinished(network.close);
    return network.hosts;
  }

  async function expectTraffic(from, to, megabytes) {
    const ping = from.start('ping', '-c', '1', '-w', '30', '10.201.0.2');
    expect(await ping.ended, ping.output).toBe(0);
    const server = to.node(TRANSFER, 'serve', '10.201.0.2');
    await server.until(/listening/);
    const [, sent] = await from.node(TRANSFER, 'send', '10.201.0.2', megabytes).until(/sent (\d+ \w+) /);
    expect((await server.until(/received (.*)\n/))[1]).toBe(sent);
  }

  describeWith({ iproute2: 'ip', 'iputils-ping': 'ping', 'util-linux': 'setpriv' }, 'the tunnel', () => {
    it.each([
      [3, (own, other) => `ipaddr 10.201.0.${own}\nptpaddr 10.201.0.${other}\n`],
      [4, (own) => `protocol 4\nipaddr 10.201.0.${own}\nmask 255.255.255.0\nhwaddr 02:00:00:00:00:0${own}\n`],
    ])('is set up by pkcipe, and carries 100 MB under protocol %i', async (_, optionsFor) => {
      const [[a, b], { east, west, stranger }] = [hosts(), folders(optionsFor)];
      await b.node(BIN, 'pkcipe', '-d', west, 'west').until(/listening/);
      const connect = (folder) => a.node(BIN, 'pkcipe', '-d', folder, '-c', b.address, 'east').ended;
      // The second link replaces the first.
      expect([await connect(east), await connect(east), await connect(stranger)]).toEqual([0, 0, 1]);
      await expectTraffic(a, b, 100);
      expect(statSync(join(east, 'run/west.options')).mode & 0o777).toBe(0o600);

      process.kill(Number(readFileSync(join(east, 'run/west.pid'))), 'SIGTERM');
      await vi.waitFor(() => expect(readdirSync(join(east, 'run'))).toEqual(['west.log']), { timeout: 20_000 });
    });

    it('leaves no key behind when ciped cannot start', async () => {
      const [[a, b], { east, west }] = [hosts(), folders(() => 'mask 255.0.0.0\n')];
      await b.node(BIN, 'pkcipe', '-d', west, 'west').until(/listening/);
      await a.node(BIN, 'pkcipe', '-d', east, '-c', b.address, 'east').until(/need ipaddr/);
      expect(readdirSync(join(east, 'run'))).toEqual(['west.log']);
    });

    describeWith(OPENSSH, 'a host whose key is in an agent', () => {
      const agent = realAgent(['p384']);

      it('links and carries traffic', async () => {
        const [[a, b], { east, west }] = [
          hosts(),
          folders((own, other) => `ipaddr 10.201.0.${own}\nptpaddr 10.201.0.${other}\n`),
        ];
        vi.stubEnv('SSH_AUTH_SOCK', agent.socket);
        onTestFinished(() => vi.unstubAllEnvs());
        const publicKey = String(cipherbay(['pkey', '-in', 'ssh-agent:p384', '-pubout']));
        writeFileSync(join(east, 'pk/west'), `${publicKey}ipaddr 10.201.0.1\nptpaddr 10.201.0.2\n`, PRIVATE);
        await b.node(BIN, 'pkcipe', '-d', west, '-k', 'ssh-agent:p384', 'west').until(/listening/);
        const client = a.node(BIN, 'pkcipe', '-d', east, '-c', b.address, 'east');
        expect(await client.ended, client.output).toBe(0);
        await expectTraffic(a, b, 1);
      });
    });

    describeWith(SOFTHSM, 'a host whose key is in a token', () => {
      const copyToken = tokenWith(['p256']);

      it('links under its host name, reports each step, and can put its device in a bridge', async () => {
        const [[a, b], { east, west }] = [hosts(), folders(() => 'protocol 4\ndevice link\n')];
        copyToken();
        const key = uri('p256', `?module-path=${SOFTHSM_MODULE}`);
        const publicKey = cipherbay(['pkey', '-pubin', '-in', key]);
        writeFileSync(
          join(west, 'pk', hostname()),
          `${String(publicKey)}protocol 4\nipaddr 10.201.0.2\nmask 255.255.255.0\n`,
          PRIVATE,
        );
        const server = b.node(BIN, 'pkcipe', '-d', west, '-once', '-l', '7000', 'west');
        await server.until(/listening/);
        const flags = ['-k', key, '-passin', `pass:${PIN}`, '-D', '-r', b.address, '-c', `${b.address}:7000`];
        const client = a.node(BIN, 'pkcipe', '-d', east, ...flags);
        expect([await client.ended, await server.ended], client.output).toEqual([0, 0]);
        expect(client.output).toMatch(/TLSv1.3 with the key of west/);
        a.ip('link add hub up type bridge');
        a.ip('link set dev link master hub');
        a.ip('addr add 10.201.0.1/24 dev hub');
        await expectTraffic(a, b, 1);
      });
    });

    it('survives a bad carrier and a restart, shows it no plaintext, and cleans up', async () => {
      const [[a, b], folder] = [hosts(), scratchFolder()];
      for (const name of ['ip-up', 'ip-down'])
        writeFileSync(join(folder, name), '#!/bin/sh\nenv > "$0.env"\n', { mode: 0o700 });
      const relay = b.node(RELAY, a.address, b.address);
      await relay.until(/listening/);
      const ciped = (host, own, other, ...more) =>
        host.node(
          BIN,
          'ciped',
          '-d',
          folder,
          KEY,
          'device=link',
          `ipaddr=10.201.0.${own}`,
          `ptpaddr=10.201.0.${other}`,
          `me=${host.address}:7001`,
          `peer=${b.address}:7000`,
          ...more,
        );
      const [near, far] = [ciped(a, 1, 2), ciped(b, 2, 1)];
      await Promise.all([near, far].map((end) => end.until(/link up/)));
      await expectTraffic(a, b, 2);
      expect(await far.stop()).toBe(0);
      expect(far.output).toMatch(/rejected [1-9]\d*, replayed [1-9]/);
      expect(b.ip('link')).not.toContain('link:');
      for (const name of ['ip-up.env', 'ip-down.env'])
        expect(readFileSync(join(folder, name), 'utf8')).toMatch(/^(?!.*0a0b0c).*device=link/s);

      await ciped(b, 2, 1).until(/link up/);
      await expectTraffic(a, b, 1);
      await relay.stop();
      expect(relay.output).toMatch(/\d{4} datagrams, 0 plain/);
    });

    it('is set up over IPv6, but not in a folder that others can write', async () => {
      const [[a, b], { east, west }] = [
        hosts(),
        folders((own, other) => `ipaddr 10.201.0.${own}\nptpaddr 10.201.0.${other}\n`),
      ];
      [a, b].forEach((host, i) => host.ip(`addr add fd00::${i + 1}/64 dev wire0 nodad`));
      await b.node(BIN, 'pkcipe', '-d', west, 'west').until(/listening/);
      const connect = () => a.node(BIN, 'pkcipe', '-d', east, '-c', '[fd00::2]', 'east');
      expect(await connect().ended).toBe(0);
      await expectTraffic(a, b, 1);
      chmodSync(join(east, 'run'), 0o777);
      await connect().until(/run let others write/);
    });

    it('closes in good order when its engine fails', async () => {
      const [[a, b], folder] = [hosts(), scratchFolder()];
      const engine = join(folder, 'failing.mjs');
      const aead = '{ withKey: () => ({ seal() { throw new Error("unplugged"); }, open() {}, wipe() {} }) }';
      writeFileSync(
        engine,
        `export default () => ({ id: 'failing', name: 'Failing', aeads: { 'chacha20-poly1305': ${aead} } });`,
      );
      writeFileSync(join(folder, 'ip-down'), '#!/bin/sh\necho tidied\n', { mode: 0o700 });
      const failing = a.node(BIN, 'ciped', '-engine', engine, '-d', folder, KEY, `peer=${b.address}:7001`);
      b.node(BIN, 'ciped', '-d', folder, KEY, `me=${b.address}:7001`);
      expect(await failing.ended).toBe(1);
      expect(failing.output).toMatch(/tidied.*statistics.*the tunnel has failed: unplugged/s);
    });

    it('ends after maxerr unanswered pings, and says when it lacks the privilege or TUN', async () => {
      const [a, b] = hosts();
      const args = [BIN, 'ciped', KEY, `peer=${b.address}:7001`, 'ping=1', 'maxerr=0'];
      const withoutTun = ['unshare', '--mount', 'sh', '-c', 'mount -t tmpfs none /dev/net && exec "$0" "$@"'];
      const ends = [
        a.node(...args),
        a.start('setpriv', '--bounding-set=-net_admin', process.execPath, ...args),
        a.start(...withoutTun, process.execPath, ...args),
      ];
      expect(await Promise.all(ends.map(({ ended }) => ended))).toEqual([1, 1, 1]);
      expect(ends.map(({ output }) => output)).toEqual([
        expect.stringMatching(/not answered/),
        expect.stringMatching(/CAP_NET_ADMIN/),
        expect.stringMatching(/no TUN support/),
      ]);
    });
  });
});
