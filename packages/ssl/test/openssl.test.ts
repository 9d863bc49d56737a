import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { namedDhGroup } from '@cipherbay/core/keys';
import { parseCipherString, readSession, sessionToPem } from '@cipherbay/ssl';
import { connect, createSecureContext, createServer } from '@cipherbay/ssl/node';
import { describe, expect, it } from 'vitest';
import { PEERS, peers } from '../../../test/support/peers.ts';
import { describeWith, OPENSSL, openssl } from '../../../test/support/system.ts';
import { alice, ca, identity, registry, site } from './support/identities.ts';
import { LEGACY, VERSIONS } from './support/memory.ts';
import { folderWith, start } from './support/programs.ts';
import { exchange, listen, to } from './support/sockets.ts';

const rsa = await identity('rsa');
const files = (name) => `-key ${name}.key -cert ${name}.crt -cert_chain ${name}.crt -CAfile ca.pem`;
const flagOf = (version) => `-${version.replace('TLSv', 'tls').replace('.', '_')}`;

async function sServer(flags, served = site, program = 'openssl') {
  const folder = folderWith({ served });
  const server = start(program, `s_server -accept 127.0.0.1:0 ${files('served')} ${flags}`, folder);
  const port = Number((await server.says(/ACCEPT 127.0.0.1:(\d+)\s/))[1]);
  return {
    ...server,
    port,
    folder,
    dial: (options) => connect(registry, { ...to(port), ca, ...options }).on('error', () => {}),
  };
}

async function ourServer(options, serve = (socket) => socket.end('hello from cipherbay\n')) {
  const server = createServer(registry, { ...site.pem, ...options }, serve);
  const [port, folder] = [await listen(server), folderWith({ alice })];
  const sClient = (flags, program = 'openssl') =>
    start(program, `s_client -connect 127.0.0.1:${port} -CAfile ca.pem -verify_return_error -ign_eof ${flags}`, folder);
  return { server, folder, sClient };
}

describeWith(peers('openssl4'), 'OpenSSL 4', () => {
  it.each(['TLS_SM4_GCM_SM3', 'TLS_SM4_CCM_SM3'])('speaks %s with us in both roles', async (ciphers) => {
    const { dial } = await sServer(`-rev -ciphersuites ${ciphers}`, rsa, PEERS.openssl4);
    expect(String(await exchange(dial({ ciphers }), 'abc\n'))).toBe('cba\n');
    const { sClient } = await ourServer({ ciphers, ...rsa.pem });
    const output = await sClient(`-ciphersuites ${ciphers}`, PEERS.openssl4).ended;
    expect(output).toMatch(new RegExp(`Cipher is ${ciphers}\n[^]*hello from`));
  });
});

describeWith(OPENSSL, 'OpenSSL', () => {
  it.each([
    ['TLS_AES_128_CCM_SHA256', '-ciphersuites'],
    ['TLS_AES_128_CCM_8_SHA256', '-ciphersuites'],
    ['AES256-CCM', '-tls1_2 -cipher'],
    ['AES128-CCM8', '-tls1_2 -cipher'],
    ['AES128-SHA256', '-tls1_2 -no_etm -cipher'],
    ['ECDHE-RSA-AES256-SHA384', '-tls1_2 -no_etm -cipher'],
    ['ECDHE-ARIA256-GCM-SHA384', '-tls1_2 -cipher'],
    ['ECDHE-RSA-CAMELLIA128-SHA256', '-tls1_2 -cipher'],
    ['SEED-SHA', '-provider legacy -provider default -tls1_2 -cipher'],
  ])('speaks %s with us in both roles', async (ciphers, flags) => {
    const { dial } = await sServer(`-rev ${flags} ${ciphers}`, rsa);
    const options = { ciphers, unsafeAllowLegacy: true };
    expect(String(await exchange(dial(options), 'abc\n'))).toBe('cba\n');
    const { sClient } = await ourServer({ ...options, ...rsa.pem });
    expect(await sClient(`${flags} ${ciphers}`).ended).toMatch(new RegExp(`Cipher is ${ciphers}\n[^]*hello from`));
  });

  it.each(['DHE-RSA-AES256-GCM-SHA384', 'DHE-RSA-CHACHA20-POLY1305'])(
    'speaks %s with us in both roles, with parameters that are not those of RFC 7919',
    async (ciphers) => {
      const dhparam = openssl(['genpkey', '-genparam', '-algorithm', 'DH', '-pkeyopt', 'group:modp_3072']);
      const { sClient, folder } = await ourServer({ ...rsa.pem, dhparam });
      expect(await sClient(`-tls1_2 -cipher ${ciphers}`).ended).toMatch(/Temp Key: DH, 3072 bits[^]*hello from/);
      writeFileSync(join(folder, 'dh'), dhparam);
      const socket = (await sServer(`-rev -tls1_2 -cipher ${ciphers} -dhparam ${join(folder, 'dh')}`, rsa)).dial();
      expect(String(await exchange(socket, 'abc\n'))).toBe('cba\n');
      expect(socket.info).toMatchObject({ suite: { name: ciphers }, dhBits: 3072 });
    },
  );

  it('gets one of the groups of RFC 7919 that it names, in place of our own parameters', async () => {
    const { sClient } = await ourServer({ ...rsa.pem, maxVersion: 'TLSv1.2', dhParameters: namedDhGroup('modp_2048') });
    const output = await sClient('-cipher DHE-RSA-AES128-GCM-SHA256 -groups ffdhe3072').ended;
    expect(output).toMatch(/Temp Key: DH, 3072 bits[^]*hello from/);
  });

  describe.each(VERSIONS)('in %s', (version) => {
    it('keeps to our fragment length and reads our padding, and we to its', async () => {
      const line = `${'x'.repeat(3000)}\n`;
      const { dial } = await sServer(`-rev ${flagOf(version)} -record_padding 256`);
      expect(String(await exchange(dial({ maxFragmentLength: 512, recordPadding: 100 }), line))).toBe(line);
      const { sClient } = await ourServer({ recordPadding: 300 }, (socket) => socket.end(line));
      expect(await sClient(`${flagOf(version)} -maxfraglen 512`).ended).toContain(line);
    });

    it('resumes a session that asked for a fragment length', async () => {
      const { sClient } = await ourServer();
      await sClient(`${flagOf(version)} -maxfraglen 1024 -sess_out s`).ended;
      expect(await sClient(`${flagOf(version)} -maxfraglen 1024 -sess_in s`).ended).toMatch(/^Reused, [^]*hello from/m);
    });

    it('takes our client back after it has asked for another fragment length', async () => {
      const { dial } = await sServer(`-rev ${flagOf(version)}`);
      const secureContext = await createSecureContext(registry, { ca });
      const line = `${'x'.repeat(3000)}\n`;
      for (const maxFragmentLength of [512, undefined, 1024]) {
        expect(String(await exchange(dial({ ca: undefined, secureContext, maxFragmentLength }), line))).toBe(line);
      }
    });

    it('exports the same bytes with no context', async () => {
      const { sClient } = await ourServer({}, (socket) =>
        socket.end(`ours ${socket.exportKeyingMaterial(70, 'label').toString('hex')}\n`),
      );
      const output = await sClient(`${flagOf(version)} -keymatexport label -keymatexportlen 70`).ended;
      expect(/Keying material: (\w+)/.exec(output)[1].toLowerCase()).toBe(/ours (\w+)/.exec(output)[1]);
    });

    it('resumes from our session file, and we write its own again byte for byte', async () => {
      const { dial, port, folder } = await sServer(`-rev ${flagOf(version)} -alpn a`);
      const socket = dial();
      await exchange(socket, 'x\n');
      writeFileSync(join(folder, 'ours'), sessionToPem(socket.connection.session));
      const client = start(
        'openssl',
        `s_client -connect 127.0.0.1:${port} -servername localhost -sess_in ours`,
        folder,
      );
      client.stdin.end();
      expect(await client.ended).toMatch(/^Reused, /m);

      const again = start('openssl', `s_client -connect 127.0.0.1:${port} -alpn a -ign_eof -sess_out theirs`, folder);
      again.stdin.end('CLOSE\n');
      await again.ended;
      const theirs = readFileSync(join(folder, 'theirs'), 'utf8');
      expect(sessionToPem(readSession(theirs))).toBe(theirs);
    });

    it('answers our late request for a certificate', async () => {
      const { sClient } = await ourServer({ ca, allowRenegotiation: true }, async (socket) => {
        const { peerCertificates } = await socket.connection.requestClientCertificate();
        socket.end(`you are ${peerCertificates[0].subject.get('CN')}\n`);
      });
      expect(await sClient(`${flagOf(version)} -enable_pha ${files('alice')}`).ended).toContain('you are alice.test');
    });
  });

  it('gets our certificate after the handshake, and follows our key updates', async () => {
    const { dial, stdin, says } = await sServer('-state');
    const socket = dial({ ...alice.pem, postHandshakeAuth: true }).resume();
    socket.write('before\n');
    await says(/before\n/);
    stdin.write('c\n');
    await says(/read certificate verify[^]*read finished/);
    socket.connection.updateKeys({ askPeer: true });
    socket.write('after\n');
    await says(/after\n/);
    expect(socket.info.credential).toBeDefined();
  });

  it('has its early data passed over', async () => {
    const received = [];
    const { sClient, folder } = await ourServer({}, (socket) =>
      socket.on('data', (chunk) => received.push(chunk)).end('hello\n'),
    );
    await sClient('-sess_out s').ended;
    const session = readSession(readFileSync(join(folder, 's')));
    writeFileSync(join(folder, 's'), sessionToPem({ ...session, maxEarlyData: 16_384 }));
    expect(await sClient('-sess_in s -early_data ca.pem').ended).toMatch(
      /^Reused, [^]*Early data was rejected[^]*hello/m,
    );
    expect(received).toEqual([]);
  });

  it('is understood when it refuses our certificate before its keys are in place', async () => {
    const { sClient, server } = await ourServer();
    sClient('-verify_hostname other.test');
    expect((await once(server, 'tlsClientError'))[0]).toMatchObject({
      code: 'ERR_TLS_ALERT',
      alert: 'bad_certificate',
    });
  });

  it('speaks TLS 1.0 with us in both roles, with its empty records', async () => {
    const flags = '-tls1 -cipher ECDHE-RSA-AES128-SHA:@SECLEVEL=0';
    expect(
      String(
        await exchange((await sServer(`-rev ${flags}`, rsa)).dial({ ...LEGACY, ciphers: 'ALL:@SECLEVEL=1' }), 'abc\n'),
      ),
    ).toBe('cba\n');
    expect(await (await ourServer({ ...LEGACY, ...rsa.pem })).sClient(flags).ended).toContain('hello from');
  });

  const ourList = (text) => parseCipherString(text).suites.map(({ name }) => name);
  const theirList = (text) =>
    String(openssl(['ciphers', text]))
      .trim()
      .split(':');
  let lists;
  const inBoth = (name) => (lists ??= [ourList('ALL'), theirList('ALL')]).every((list) => list.includes(name));

  it.each([
    'DEFAULT',
    'ALL',
    'HIGH:!aNULL:!MD5',
    'ECDHE+AESGCM:ECDHE+CHACHA20:!aECDSA:+AES256',
    'kRSA:-AES256:AES256+SHA256:@STRENGTH',
    'EECDH+AES128:EDH+aRSA:!SHA1',
    'ALL:-ECDHE:+kRSA:ECDHE+aRSA',
    'COMPLEMENTOFDEFAULT',
    'FIPS',
    'TLSv1.2+aDSS,SSLv3 TLSv1',
    'AES128:AES256:@STRENGTH:!AESCCM8',
  ])('orders the suites of %s as we do', (text) => {
    expect(ourList(text).filter(inBoth)).toEqual(theirList(text).filter(inBoth));
  });
});
