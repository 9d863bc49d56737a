import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect as connectPlain } from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import { connect } from 'node:tls';
import { describe, expect, it, onTestFinished } from 'vitest';
import { describeWith, OPENSSL } from '../../../../test/support/system.ts';
import { ca } from '../../../ssl/test/support/identities.ts';
import { listen, to } from '../../../ssl/test/support/sockets.ts';
import { as, at, dialing, finish, get, serve, start } from './support.ts';

async function open({ port }, options) {
  const socket = connect({ ...to(Number(port)), ca, ...options });
  onTestFinished(() => socket.destroy());
  await once(socket, 'secureConnect');
  return socket;
}

async function fetchPath(server, path, read = text) {
  const socket = await open(server);
  socket.write(`GET ${path} HTTP/1.0\r\nHost: localhost\r\n\r\n`);
  return read(socket);
}

describe('s_server', () => {
  it('serves many clients at once, whatever the others do', async () => {
    const server = await serve('cipherbay', `${as('site')} -rev -naccept 22`);
    const [silent, rude] = [0, 1].map(() => connectPlain(server.port, '127.0.0.1').resume());
    rude.end('GET / HTTP/1.0\r\n\r\n');
    const sockets = await Promise.all(Array.from({ length: 20 }, () => open(server)));
    const answers = sockets.map((socket, number) => (socket.write(`${number % 10} olleh\r\nCLOSE\n`), text(socket)));
    expect(await Promise.all(answers)).toEqual(sockets.map((_, number) => `hello ${number % 10}\n`));
    silent.destroy();
    expect(await server.ended).toBe(0);
    expect(server.output).toContain('  20 server accepts that finished');
  });

  it('serves the files of its folder, and nothing outside it or secret', async () => {
    mkdirSync(at('www/sub'), { recursive: true });
    const big = Buffer.alloc(3_000_001, 'abcdefg');
    writeFileSync(at('www/sub/big'), big);
    writeFileSync(at('www/a.html'), '<p>');
    writeFileSync(at('www/own.key'), readFileSync(at('site.key')));
    symlinkSync(at('alice.key'), at('www/link'));
    symlinkSync('..', at('www/up'));
    symlinkSync('own.key', at('www/alias'));
    const server = await serve('cipherbay', '-cert ../site.crt -key own.key -cert_chain ../mid.crt -WWW', {
      cwd: at('www'),
    });
    expect(await fetchPath(server, '/a.html')).toBe('HTTP/1.0 200 ok\r\nContent-type: text/html\r\n\r\n<p>');
    expect((await fetchPath(server, '/sub/big', buffer)).subarray(-big.length).equals(big)).toBe(true);
    const paths = ['../alice.key', 'sub/../../alice.key', '%2e%2e/alice.key', at('alice.key'), 'link', 'up/alice.key'];
    for (const path of [...paths, 'own.key', './own.key', 'alias', 'sub', 'a\0b']) {
      expect(await fetchPath(server, `/${path}`)).toMatch(/\r\n\r\n(Error opening )?'[^\n]*\r\n$/);
    }
  });

  it('sends a file as it is under -HTTP', async () => {
    writeFileSync(at('reply'), 'HTTP/1.0 404 no\r\n\r\n');
    expect(await fetchPath(await serve('cipherbay', `${as('site')} -HTTP`), '/reply')).toBe('HTTP/1.0 404 no\r\n\r\n');
  });

  it('keeps its password off the status page', async () => {
    const page = await fetchPath(await serve('cipherbay', `${as('site')} -www -pass pass:hunter2`), '/');
    expect(page).toMatch(/New, TLSv1\.3, Cipher is [^]*no client certificate available/);
    expect(page).not.toContain('hunter2');
  });

  it('picks a certificate by name and by type of key', async () => {
    const second = '-dcert rsa.crt -dkey rsa.key -dcert_chain mid.crt';
    const named = '-servername alice.test -servername_fatal -cert2 alice.crt -key2 alice.key -CAfile mid.crt';
    const server = await serve('cipherbay', `${as('site')} ${second} ${named} -www`);
    const peer = async (options) => (await open(server, options)).getPeerX509Certificate();
    expect((await peer({ servername: 'alice.test' })).subjectAltName).toBe('DNS:alice.test');
    expect((await peer({ servername: '', sigalgs: 'RSA-PSS+SHA256' })).publicKey.asymmetricKeyType).toBe('rsa');
    await expect(peer({ servername: 'other.test' })).rejects.toThrow('unrecognized name');
  });

  it('prints what clients send, sends what is typed, and ends at Q', async () => {
    const server = await serve('cipherbay', `${as('site')} -crlf`);
    const sockets = [await open(server), await open(server)];
    for (const [number, socket] of sockets.entries()) socket.write(`from ${number}\n`);
    await Promise.all([server.until(/from 0/), server.until(/from 1/)]);
    server.type('K\nto all\n');
    for (const socket of sockets) expect(String(await once(socket, 'data'))).toBe('to all\r\n');
    server.type('Q\n');
    expect(await server.ended).toBe(0);
  });

  it('keeps serving when it has no standard input', async () => {
    const server = await serve('cipherbay', as('site'), { stdio: ['ignore', 'pipe', 'pipe'] });
    for (const word of ['first', 'second']) {
      await once((await open(server)).end(word).resume(), 'close');
      expect((await server.until(new RegExp(`${word}DONE`)))[0]).toBe(`${word}DONE`);
    }
  });

  it('refuses early data by name', async () => {
    const result = await finish(`cipherbay s_server -accept 127.0.0.1:0 ${as('site')} -max_early_data 1024`);
    expect(result).toMatchObject({ status: 1, output: expect.stringContaining('early data (0-RTT)') });
  });

  it('does not start with a key that belongs to another certificate', async () => {
    const result = await finish('cipherbay s_server -accept 127.0.0.1:0 -cert site.crt -key alice.key');
    expect(result).toMatchObject({ status: 1, output: expect.stringContaining('does not belong') });
  });
});

describeWith(OPENSSL, "s_server against OpenSSL's client", () => {
  it('refuses an untrusted client only under -verify_return_error', async () => {
    const flags = `${as('site')} -www -Verify 2 -CAfile root.crt`;
    const [lenient, strict] = [
      await serve('cipherbay', flags),
      await serve('cipherbay', `${flags} -verify_return_error`),
    ];
    const stranger = '-cert stranger.crt -key stranger.key';
    expect((await get('openssl', lenient, stranger)).stdout).toMatch(/CA names\nCN = Test Root\n[^]*<pre>[^]*code: 21/);
    expect((await get('openssl', strict, stranger)).output).toContain('unknown ca');
    expect((await get('openssl', strict, as('alice'))).stdout).toContain('DNS:alice.test');
  });

  it.each([
    ['c', '-enable_pha'],
    ['R', '-tls1_2'],
  ])('asks for a certificate at the letter %s', async (letter, flags) => {
    const server = await serve('cipherbay', `${as('site')} -CAfile root.crt`);
    start(dialing('openssl', server, `${as('alice')} ${flags}`));
    await server.until(/CIPHER is/);
    server.type(`${letter}\n`);
    await server.until(/Client certificate\n/);
    expect(server.output).toContain('depth=2 CN = Test Root');
  });

  it('lets a client renegotiate only under -client_renegotiation', async () => {
    const outcomes = [];
    for (const flag of ['', '-client_renegotiation']) {
      const server = await serve('cipherbay', `${as('site')} -state ${flag}`);
      start(dialing('openssl', server, '-tls1_2')).type('R\n');
      outcomes.push((await server.until(/successfully[^]*(successfully|needs -client)/))[1]);
    }
    expect(outcomes).toEqual(['needs -client', 'successfully']);
  });

  it.each([
    ['/reneg', 'no client certificate available'],
    ['/renegcert', 'DNS:alice.test'],
  ])('renegotiates for %s under -www', async (path, words) => {
    const server = await serve('cipherbay', `${as('site')} -www -CAfile root.crt`);
    const { status, stdout } = await get('openssl', server, `${as('alice')} -tls1_2`, path);
    expect([status, stdout]).toEqual([0, expect.stringContaining(words)]);
    expect(stdout).toContain('   1 server renegotiates');
    expect((await get('openssl', server, '-tls1_3', path)).stdout).toContain('200 ok');
  });

  it.each(['', '-www'])('is not drawn into a renegotiation in the mode "%s"', async (mode) => {
    const client = start(dialing('openssl', await serve('cipherbay', `${as('site')} ${mode}`), '-tls1_2'));
    client.type('R\n');
    expect(await client.ended).toBe(1);
  });

  it('sends text outside TLS at the letter P, so that the client gives up', async () => {
    const server = await serve('cipherbay', as('site'));
    const client = start(dialing('openssl', server));
    await server.until(/CIPHER is/);
    server.type('P\n');
    expect(await client.ended).toBe(1);
    expect(client.output).toContain('wrong version number');
  });

  it.each([
    ['ffdhe3072', 3072],
    ['modp_1536', 2048],
  ])('with %s after its certificate, uses DH parameters of %i bits', async (group, bits) => {
    const { stdout } = await finish(`openssl genpkey -genparam -algorithm DH -pkeyopt group:${group}`);
    writeFileSync(at('with-dh.pem'), readFileSync(at('rsa.crt'), 'utf8') + stdout);
    const server = await serve('cipherbay', '-cert with-dh.pem -key rsa.key -www');
    expect((await get('openssl', server, '-tls1_2 -cipher kDHE')).stdout).toContain(`Temp Key: DH, ${bits} bits`);
  });

  it('asks only for the types of certificate that -client_sigalgs allows', async () => {
    const server = await serve('cipherbay', `${as('site')} -www -verify 2 -client_sigalgs ECDSA+SHA256`);
    expect((await get('openssl', server, '-tls1_2')).stdout).toContain('Certificate Types: ECDSA sign\n');
  });

  it('listens on a Unix-domain socket', async () => {
    const server = start(`cipherbay s_server -unix tls.sock -unlink ${as('site')} -rev`);
    await server.until(/ACCEPT/);
    for (const program of ['openssl', 'cipherbay']) {
      expect((await finish(`${program} s_client -unix tls.sock -quiet`, 'abc\nCLOSE\n')).stdout).toBe('cba\n');
    }
  });

  it('staples a response from a file or a responder, and does without when the responder fails', async () => {
    writeFileSync(at('index.txt'), '');
    const responder = '-index index.txt -CA mid.crt -rsigner mid.crt -rkey mid.key';
    await finish(`openssl ocsp ${responder} -issuer mid.crt -cert site.crt -no_nonce -respout staple.der`);
    const answers = [readFileSync(at('staple.der'))];
    const port = await listen(createServer((_, response) => response.end(answers.shift() ?? 'not OCSP')));
    const staple = async (program, server) =>
      /OCSP response: [^]*?\n---\n/.exec((await get(program, server, '-status')).stdout)[0];

    const fromFile = await serve('cipherbay', `${as('site')} -www -status_file staple.der`);
    const printed = await staple('openssl', fromFile);
    expect(printed).toContain('Cert Status: unknown');
    expect(await staple('cipherbay', fromFile)).toBe(printed);
    const fromResponder = await serve('cipherbay', `${as('site')} -www -status_url http://127.0.0.1:${port}/`);
    expect(await staple('openssl', fromResponder)).toBe(printed);
    expect(await staple('openssl', fromResponder)).toContain('no response sent');
  });
});

describeWith({ curl: 'curl', 'gnutls-bin': 'gnutls-cli' }, 's_server against other clients', () => {
  it('serves curl, and resumes with GnuTLS', async () => {
    const { port } = await serve('cipherbay', `${as('site')} -www`);
    const curl = await finish(`curl -sS --fail --noproxy * --cacert root.crt https://127.0.0.1:${port}/`);
    expect(curl).toMatchObject({ status: 0, stdout: expect.stringContaining('Cipher is') });
    const gnutls = await finish(`gnutls-cli --x509cafile root.crt --resume --waitresumption -p ${port} 127.0.0.1`);
    expect(gnutls.output).toContain('This is a resumed session');
  });
});

describeWith(OPENSSL, "s_server's console", () => {
  it.each(['-tls1_2', '-tls1_3'])("reports on OpenSSL's offer as OpenSSL does under %s", async (version) => {
    const reportOf = async (program) => {
      const server = await serve(program, `${as('site')} -naccept 1`);
      await finish(dialing('openssl', server, `${version} -requestCAfile root.crt`));
      await server.until(/Secure Renegotiation.*\n/);
      return server.stdout.match(/^(?:Secure|Supported|CIPHER|Acceptable|CN =).*/gm);
    };
    expect(await reportOf('cipherbay')).toEqual(await reportOf('openssl'));
  });
});
