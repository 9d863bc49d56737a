import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer as createPlainServer, connect } from 'node:net';
import { createServer } from 'node:tls';
import { describe, expect, it } from 'vitest';
import { describeWith, OPENSSL } from '../../../../test/support/system.ts';
import { site } from '../../../ssl/test/support/identities.ts';
import { listen } from '../../../ssl/test/support/sockets.ts';
import { BIN, refusal } from '../cli.ts';
import { as, at, dialing, finish, get, serve, start } from './support.ts';

/** Without what differs from one connection to the next. */
const steady = (text) =>
  text
    .replaceAll(/^ {4}[\da-f]{4} - .*\n/gm, '')
    .replaceAll(/[\dA-F]{40,}|\d+ bytes|Time: \d+/g, '*')
    .replace(/HTTP\/1\.0 200[^]*<\/HTML>\s*/, '');

const onLoopback = async (server) => ({ address: `127.0.0.1:${await listen(server)}` });

describeWith(OPENSSL, "s_client against OpenSSL's server", () => {
  it.each(['-tls1_3 -showcerts -status', '-tls1_2 -nameopt RFC2253', '-tls1_2 -nameopt multiline'])(
    'prints what OpenSSL prints for %s',
    async (flags) => {
      const server = await serve('openssl', `${as('rsa')} -www -groups P-256 -alpn h2`);
      const all = `${flags} -servername localhost -alpn h2 -keymatexport label -groups P-256 -verify_hostname localhost`;
      const [ours, theirs] = [await get('cipherbay', server, all), await get('openssl', server, all)];
      expect(steady(ours.stdout)).toBe(steady(theirs.stdout));
      expect(ours.output.match(/^(depth|verify).*/gm)).toEqual(theirs.output.match(/^(depth|verify).*/gm));
    },
  );

  it('reports a failed verification and goes on, unless told not to', async () => {
    const server = await serve('openssl', `${as('site')} -www`);
    const lenient = await get('cipherbay', server, '-verify_hostname other.test');
    expect(lenient).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/code: 62 \(hostname mismatch\)[^]*200 ok/),
    });
    const strict = await get('cipherbay', server, '-verify_hostname other.test -verify_return_error');
    expect(strict).toMatchObject({ status: 1, stdout: expect.stringContaining('Certificate chain') });
    expect(strict.stdout).not.toMatch(/200 ok|BEGIN CERTIFICATE/);
  });

  it.each(['-tls1_3', '-tls1_2'])('trades session files with OpenSSL under %s', async (version) => {
    const server = await serve('openssl', `${as('site')} -www ${version}`);
    await get('cipherbay', server, '-sess_out ours.pem');
    expect(statSync(at('ours.pem')).mode & 0o077).toBe(0);
    expect((await get('openssl', server, '-sess_in ours.pem')).stdout).toMatch(/^Reused, /m);
    await get('openssl', server, '-sess_out theirs.pem');
    expect((await get('cipherbay', server, '-sess_in theirs.pem')).stdout).toMatch(/^Reused, /m);
    const misnamed = await get('cipherbay', server, '-sess_in theirs.pem -verify_hostname x.test -verify_return_error');
    expect(misnamed.status).toBe(1);
    for (const flags of ['-text -cert', '-context abc -outform DER', '-outform NSS']) {
      const [ours, theirs] = await Promise.all(
        ['cipherbay', 'openssl'].map((it) => finish(`${it} sess_id -in theirs.pem ${flags}`)),
      );
      expect(ours).toEqual(theirs);
    }
  });

  it.each([
    ['there is no common version', '-tls1_3', '-tls1_2'],
    ['the server wants a certificate', '-tls1_2 -Verify 2 -CAfile root.crt', '-sigalgs RSA+SHA256:ECDSA+SHA256'],
    ['that follows a DHE exchange', '-tls1_2 -Verify 2', '-sigalgs RSA+SHA256:ECDSA+SHA256 -cipher kDHE+AESGCM'],
    ['TLS 1.2 meets the wrong name', '-tls1_2', '-verify_hostname x.test -verify_return_error'],
    ['TLS 1.3 meets the wrong name', '-tls1_3', '-verify_hostname x.test -verify_return_error'],
  ])('prints what OpenSSL prints of a handshake that fails because %s', async (_, serving, flags) => {
    const server = await serve('openssl', `${as('rsa')} -www -groups P-256 ${serving}`);
    const [ours, theirs] = [await get('cipherbay', server, flags), await get('openssl', server, flags)];
    // Below TLS 1.3, OpenSSL's session says 0 (ok) of the chain that it has just refused.
    const expected = flags.includes('x.test')
      ? theirs.stdout.replace('0 (ok)', '62 (hostname mismatch)')
      : theirs.stdout;
    expect([ours.status, steady(ours.stdout)]).toEqual([1, steady(expected.replace(/(?<=Master-Key: )\w+/, ''))]);
  });

  it('prints what OpenSSL prints for -brief and -reconnect', async () => {
    const server = await serve('openssl', `${as('rsa')} -www -tls1_2 -no_ticket -groups P-256`);
    for (const flags of ['-brief -verify 2', '-reconnect -verify_quiet']) {
      const line = (program) => dialing(program, server, `${flags} -servername localhost -verify_hostname localhost`);
      const [ours, theirs] = [await finish(line('cipherbay')), await finish(line('openssl'))];
      expect(steady(ours.output).split('\n').sort()).toEqual(steady(theirs.output).split('\n').sort());
    }
  });

  it('shows a certificate with a bad date, and says that it fails', async () => {
    const der = Buffer.from(site.certificates[0].der);
    der.write('13', der.indexOf('170d', 'hex') + 4);
    writeFileSync(at('dated.crt'), der);
    const server = await serve('openssl', '-cert dated.crt -key site.key -cert_chain mid.crt -www');
    const { stdout } = await get('cipherbay', server, '-showcerts');
    expect(stdout).toMatch(/NotBefore: Bad time value;[^]*(BEGIN CERTIFICATE[^]*){2}Verification error/);
    expect((await get('cipherbay', server, '-verify_return_error')).status).toBe(1);
  });

  it('wants a status under -ocsp_check_leaf', async () => {
    const server = await serve('openssl', `${as('site')} -www`);
    expect((await get('cipherbay', server, '-verify_return_error')).status).toBe(0);
    expect((await get('cipherbay', server, '-verify_return_error -ocsp_check_leaf')).status).toBe(1);
  });

  it('leaves standard input alone under -no-interactive', async () => {
    const client = start(dialing('cipherbay', await serve('openssl', `${as('site')} -www`), '-no-interactive'));
    expect([await client.ended, client.stdout]).toEqual([0, expect.stringContaining('Verification: OK')]);
  });

  it('resumes five times under -reconnect', async () => {
    const { stdout } = await finish(dialing('cipherbay', await serve('openssl', `${as('site')} -www`), '-reconnect'));
    expect(stdout.match(/^(New|Reused)(?=, )/gm)).toEqual(['New', ...Array(5).fill('Reused')]);
  });

  it.each([
    ['K', '-tls1_3', /<<< .*KeyUpdate/],
    ['R', '-tls1_2 -client_renegotiation', /(ClientHello[^]*){2}Finished/],
  ])('obeys the letter %s, and sends a word that begins with it', async (letter, flags, effect) => {
    const server = await serve('openssl', `${as('site')} -msg ${flags}`);
    const client = start(dialing('cipherbay', server));
    client.type(`${letter}\n`);
    await server.until(effect);
    client.type(`${letter}CPT TO\n`);
    await server.until(/CPT TO/);
    client.type('Q\n');
    expect(await client.ended).toBe(0);
  });

  it('exports the keying material and logs the secrets that the server has', async () => {
    const flags = '-keymatexport label -keymatexportlen 32 -keylogfile';
    const server = await serve('openssl', `${as('site')} ${flags} theirs.log`);
    const { stdout } = await finish(dialing('cipherbay', server, `${flags} ours.log`));
    const [material] = await server.until(/Keying material: \w{64}/);
    expect(stdout).toContain(material);
    const secrets = (name) =>
      readFileSync(at(name), 'utf8')
        .match(/^\w+_SECRET.*/gm)
        .sort();
    expect(secrets('ours.log')).toEqual(secrets('theirs.log'));
  });

  it('takes a legacy suite only when it is named', async () => {
    const server = await serve('openssl', `${as('rsa')} -www -tls1_2 -cipher AES128-SHA`);
    expect((await get('cipherbay', server, '-cipher HIGH')).output).toContain('handshake failure');
    expect((await get('cipherbay', server, '-cipher HIGH:AES128-SHA')).stdout).toContain('200 ok');
  });

  it('reads -ssl_config from the config file', async () => {
    const config = 'openssl_conf=a\n[a]\nssl_conf=b\n[b]\nold=c\n[c]\nMaxProtocol=TLSv1.2\nOptions=-SessionTicket\n';
    writeFileSync(at('ssl.cnf'), config);
    const line = dialing('cipherbay', await serve('openssl', `${as('site')} -www`), '-ssl_config old');
    const { stdout } = await finish(line, '', { env: { ...process.env, CIPHERBAY_CONF: 'ssl.cnf' } });
    expect(stdout).toContain('Protocol  : TLSv1.2');
    expect(stdout).not.toContain('session ticket');
  });

  it('times resumed connections with s_time', async () => {
    const { address } = await serve('openssl', `${as('site')} -www`);
    const { stdout } = await finish(`cipherbay s_time -connect ${address} -reuse -time 1 -www /`);
    expect(stdout).toMatch(/starting\nr+\n\n\d+ connections in .* bytes read [1-9]/);
  });

  it.each(['-V -stdname kRSA+AESGCM:ECDHE+AES128+SHA', '-convert TLS_RSA_WITH_AES_128_CBC_SHA', '-s -tls1_3'])(
    'lists the same ciphers for %s',
    async (flags) =>
      expect(await finish(`cipherbay ciphers ${flags}`)).toEqual(await finish(`openssl ciphers ${flags}`)),
  );
});

/** A server that speaks first, answers each thing it hears, and after its last answer goes on in TLS. */
function upgrading([greeting, ...answers], heard = []) {
  const secure = createServer(site.pem, (socket) => socket.end('inside TLS\n'));
  return createPlainServer((socket) => {
    const upgrade = () => secure.emit('connection', socket.removeAllListeners('data').pause());
    socket.on('error', () => {}).write(greeting, 'latin1');
    if (answers.length === 0) {
      // MySQL's client sends a request of 36 bytes, and begins TLS without an answer.
      socket.once('readable', () => (heard.push(socket.read(36).toString('latin1')), upgrade()));
      return;
    }
    socket.on('data', (chunk) => {
      heard.push(chunk.toString('latin1'));
      // OpenSSL writes telnet's WILL START_TLS apart from the request that follows it.
      if (heard.at(-1) === '\xff\xfb\x2e') return;
      socket.write(answers.shift(), 'latin1');
      if (answers.length === 0) upgrade();
    });
  });
}

const XMPP = "xmlns='urn:ietf:params:xml:ns:xmpp-tls'";
const SCRIPTS = {
  smtp: ['220-mail\r\n220 ready\r\n', '250-mail\r\n250 STARTTLS\r\n', '220 go\r\n'],
  imap: ['* OK ready\r\n', '* CAPABILITY STARTTLS\r\n. OK done\r\n', '. OK go\r\n'],
  pop3: ['+OK ready\r\n', '+OK go\r\n'],
  ftp: ['220-files\r\n more\r\n220 ready\r\n', '234 go\r\n'],
  postgres: ['', 'S'],
  nntp: ['200 ready\r\n', '101 list\r\nSTARTTLS\r\n.\r\n', '382 go\r\n'],
  sieve: ['"STARTTLS"\r\nOK\r\n', 'OK\r\n'],
  irc: ['', ':irc.test 670 * :go\r\n'],
  xmpp: ['', `<stream:features><starttls ${XMPP}/></stream:features>`, `<proceed ${XMPP}/>`],
  ldap: ['', '\x30\x0c\x02\x01\x01\x78\x07\x0a\x01\x00\x04\x00\x04\x00'],
  mysql: ['\x17\0\0\0\x0a8.0\0\x01\0\0\0saltsalt\0\xff\xff\x21\x02\0'],
  telnet: ['\xff\xfd\x2e', '\xff\xfa\x2e\x01\xff\xf0'],
};

const upgrade = async (program, protocol, script, heard) =>
  finish(dialing(program, await onLoopback(upgrading(script, heard)), `-quiet -starttls ${protocol}`));

describeWith(OPENSSL, 's_client -starttls', () => {
  it.each(Object.keys(SCRIPTS))('says in %s what OpenSSL says', async (protocol) => {
    const [ours, theirs] = [[], []];
    const { stdout } = await upgrade('cipherbay', protocol, SCRIPTS[protocol], ours);
    expect(stdout).toBe('inside TLS\n');
    await upgrade('openssl', protocol, SCRIPTS[protocol], theirs);
    expect(ours.join('')).toBe(theirs.join(''));
  });

  it.each(['smtp', 'postgres'])('carries no plaintext across the upgrade of %s', async (protocol) => {
    const script = SCRIPTS[protocol].with(-1, `${SCRIPTS[protocol].at(-1)}250 injected\r\n`);
    const result = await upgrade('cipherbay', protocol, script);
    expect(result).toMatchObject({ status: 1, stdout: '', output: expect.stringContaining('more plaintext') });
  });

  it('stops when the server declines, and quotes it harmlessly', async () => {
    const { status, output } = await upgrade('cipherbay', 'pop3', ['+OK\r\n', '-ERR \x1b[2Jno\r\n']);
    expect([status, output]).toEqual([1, 'cipherbay s_client: the server declined to start TLS: -ERR \\x1b[2Jno\n']);
  });
});

describe('s_client', () => {
  it('goes through a proxy, with a password', async () => {
    const port = await listen(createServer(site.pem, (socket) => socket.end('far side')));
    let request;
    const proxy = createPlainServer((socket) =>
      socket.once('data', (chunk) => {
        request = String(chunk);
        socket.write('HTTP/1.1 200 OK\r\n\r\n');
        socket.pipe(connect(port, '127.0.0.1')).pipe(socket);
      }),
    );
    const flags = `-quiet -proxy ${(await onLoopback(proxy)).address} -proxy_user me -proxy_pass pass:secret`;
    expect((await finish(dialing('cipherbay', { address: `localhost:${port}` }, flags))).stdout).toBe('far side');
    expect(request).toMatch(new RegExp(`^CONNECT localhost:${port} [^]*Basic ${btoa('me:secret')}\r\n`));
  });

  it('describes a connection as JSON', async () => {
    const { stdout } = await finish(dialing('cipherbay', await onLoopback(createServer(site.pem)), '-json'));
    expect(JSON.parse(stdout)).toMatchObject({
      version: 'TLSv1.3',
      verification: { trusted: true },
      certificates: [{}, {}],
    });
  });

  it('delivers the data of a close without close_notify, and then fails', async () => {
    let raw;
    const port = await listen(createServer(site.pem, (socket) => socket.on('error', () => {}).write('part')));
    const front = createPlainServer((socket) => {
      raw = socket.on('error', () => {});
      const inner = connect(port, '127.0.0.1').on('error', () => {});
      socket.pipe(inner);
      inner.on('data', (chunk) => socket.write(chunk));
    });
    const client = start(dialing('cipherbay', await onLoopback(front), '-quiet'));
    await client.until(/part/);
    raw.end();
    expect(await client.ended).toBe(1);
    expect(client.output).toContain('without close_notify');
  });

  it.each([
    ['-ssl3', 'SSLv3'],
    ['-min_protocol SSLv3', 'SSLv3'],
    ['-cipher EXP-RC4-MD5', 'export'],
    ['-comp', 'compression'],
    ['-dtls1_2', 'DTLS'],
    ['-psk 00', 'PSK'],
    ['-proxy 127.0.0.1:1', '-unix cannot'],
    ['-ct', 'transparency'],
    ['-tls1_2 -tls1_3', 'together'],
  ])('refuses %s by name', (flags, words) => {
    expect(refusal(['s_client', '-unix', at('absent'), ...flags.split(' ')])).toContain(words);
  });
});

describeWith({ bsdutils: 'script' }, 's_client on a terminal', () => {
  it("shows the server's control characters as text", async () => {
    const { address } = await onLoopback(createServer(site.pem, (socket) => socket.end('a\x1b[2J\rb é\r\n')));
    writeFileSync(
      at('visit'),
      `${process.execPath} ${BIN} s_client -quiet -ignore_unexpected_eof -connect ${address}`,
      { mode: 0o700 },
    );
    const terminal = start('script -qec ./visit /dev/null');
    expect(await terminal.ended, terminal.output).toBe(0);
    expect(terminal.output).toContain('a\\x1b[2J\\x0db é\r');
  });
});
