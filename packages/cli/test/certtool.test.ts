import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished, vi } from 'vitest';
import { CHROMIUM, launchChromium } from '../../../test/browser/chromium.ts';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { PIN, SOFTHSM, SOFTHSM_MODULE, tokenWith, uri } from '../../engine-hw/test/pkcs11/softhsm.ts';
import { BIN, cipherbay, refusal, run } from './cli.ts';

function workspace() {
  const cwd = scratchFolder();
  return {
    cwd,
    certtool: (line) => String(cipherbay(['certtool', ...line.split(' ')], { cwd })),
    refused: (line) => refusal(['certtool', ...line.split(' ')], { cwd }),
    peer: (line, folder = '.') => String(openssl(line.split(' '), { cwd: join(cwd, folder) })),
    read: (name) => readFileSync(join(cwd, name), 'utf8'),
  };
}

/** A server with what `certtool issue` makes in an empty folder. */
async function issuedServer() {
  const { cwd, certtool, read } = workspace();
  certtool('issue localhost 127.0.0.1');
  const server = createServer({ key: read('localhost.key'), cert: read('localhost.crt') }, (_, reply) =>
    reply.end('hi'),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { cwd, server };
}

describeWith({ ...CHROMIUM, 'libnss3-tools': 'certutil' }, 'certtool issue, in a browser', () => {
  it('makes what Chromium accepts once given the root', async () => {
    const { cwd, server } = await issuedServer();
    mkdirSync(join(cwd, '.pki/nssdb'), { recursive: true });
    const certutil = (line) => execFileSync('certutil', ['-d', 'sql:.pki/nssdb', ...line.split(' ')], { cwd });
    certutil('-N --empty-password');
    certutil('-A -n root -t C,, -i ca/cacert.pem');
    vi.stubEnv('HOME', cwd);
    const browser = await launchChromium().finally(() => vi.unstubAllEnvs());
    onTestFinished(() => browser.close());
    const response = await (await browser.newPage()).goto(`https://127.0.0.1:${server.address().port}/`);
    expect(await response.text()).toBe('hi');
  });
});

describeWith({ curl: 'curl' }, 'certtool issue', () => {
  it('makes, in an empty folder, what curl accepts by name and by address once given the root', async () => {
    const { cwd, server } = await issuedServer();
    const get = (host, ...flags) =>
      promisify(execFile)('curl', ['-4sS', '--noproxy', '*', ...flags, `https://${host}:${server.address().port}`], {
        cwd,
      });
    for (const host of ['localhost', '127.0.0.1'])
      expect((await get(host, '--cacert', 'ca/cacert.pem')).stdout).toBe('hi');
    await expect(get('localhost')).rejects.toThrow(/certificate/);
    for (const name of ['localhost.key', 'ca/private/cakey.pem'])
      expect(statSync(join(cwd, name)).mode & 0o777).toBe(0o600);
  });
});

describeWith(OPENSSL, 'certtool', () => {
  it('runs a root and an intermediate that OpenSSL can verify and go on with', () => {
    const { certtool, peer, read } = workspace();
    certtool('root Root -passout pass:secret');
    certtool('intermediate Issuing -passin pass:secret -type p-384');
    peer('req -new -newkey ed25519 -noenc -keyout k -subj /CN=a.test -addext basicConstraints=CA:true -out a.csr');
    certtool('sign a.csr -ca Issuing');
    const verify = 'verify -x509_strict -verify_hostname a.test -purpose sslserver -CAfile';
    expect(peer(`${verify} ca/cacert.pem -untrusted a.crt a.crt`)).toBe('a.crt: OK\n');
    expect(certtool('view a.crt')).toMatch(/CA:FALSE.*CA:TRUE/s);
    expect(read('Issuing/chain.pem')).toBe(read('Issuing/cacert.pem') + read('ca/cacert.pem'));
    peer('ca -config openssl.cnf -batch -in ../a.csr', 'Issuing');
    certtool('revoke a.crt -ca Issuing -reason keyCompromise');
    certtool('crl -ca Issuing');
    expect(() => peer(`${verify} Issuing/chain.pem -crl_check -CRLfile Issuing/crl.pem a.crt`)).toThrow(/revoked/);
    expect(JSON.parse(certtool('list -ca Issuing -json')).map(({ status }) => status)).toEqual(['revoked', 'valid']);
  });

  // Every later release must open stored/ca, so it never changes.
  it('goes on with a CA that the first release made', () => {
    const { cwd, certtool, peer, read } = workspace();
    cpSync(new URL('stored/ca', import.meta.url), join(cwd, 'ca'), { recursive: true });
    const [index, next] = [read('ca/index.txt'), read('ca/serial')];
    const [kept, lost] = JSON.parse(certtool('list -json'));
    expect([kept, lost]).toMatchObject([
      { status: 'valid', subject: '/CN=kept.test' },
      { status: 'revoked', subject: '/CN=lost.test', revocation: { reason: 'keyCompromise' } },
    ]);
    certtool('issue new.test -passin pass:stored');
    certtool('crl -passin pass:stored');
    expect(read('ca/index.txt').slice(0, index.length)).toBe(index);
    expect(peer('x509 -in new.test.crt -noout -serial')).toBe(`serial=${next}`);
    expect(peer('crl -in ca/crl.pem -noout -crlnumber')).toBe('crlNumber=0x02\n');
    const verify = (file) => peer(`verify -no_check_time -CAfile ca/chain.pem -crl_check -CRLfile ca/crl.pem ${file}`);
    for (const file of ['new.test.crt', `ca/newcerts/${kept.serialNumber}.pem`]) expect(verify(file)).toMatch(/OK/);
    expect(() => verify(`ca/newcerts/${lost.serialNumber}.pem`)).toThrow(/revoked/);
  });

  it('makes requests and self-signed certificates, and hashes them', () => {
    const { certtool, peer } = workspace();
    certtool('request *.a.test -subject /O=Example/CN=a');
    expect(peer('req -in _wildcard.a.test.csr -verify -text')).toMatch(/O = Example, CN = a.*DNS:\*\.a\.test/s);
    certtool('selfsigned b.test -key _wildcard.a.test.key');
    certtool('hash');
    expect(peer('verify -CApath . -verify_hostname b.test b.test.crt')).toBe('b.test.crt: OK\n');
  });

  it('says when the CA ends before the certificate does', () => {
    const { cwd, certtool } = workspace();
    certtool('root -days 5');
    expect(run(['certtool', 'issue', 'a.test'], { cwd }).stderr).toMatch(/but a CA above it only until \d{4}-/);
  });

  it('replaces a key only with -force', () => {
    const { cwd, certtool, refused, read } = workspace();
    certtool('issue a.test');
    const [key, index] = [read('a.test.key'), read('ca/index.txt')];
    for (const line of ['issue a.test', 'crl -out a.test.key'])
      expect(refused(line)).toMatch(/a.test.key already exists/);
    expect(refused('root')).toMatch(/never overwritten/);
    expect([read('a.test.key'), read('ca/index.txt')]).toEqual([key, index]);
    expect(readdirSync(cwd).sort()).toEqual(['a.test.crt', 'a.test.key', 'ca']);
    certtool('issue a.test -force');
    expect(read('a.test.key')).not.toBe(key);
  });

  it.each([
    ['isue a', /did you mean.*issue/i],
    ['crl', /no CA in ca/],
    ['revoke 01 -reason removeFromCRL', /is not revoked/],
    ['view a -days 3', /view does not take -days/],
    ['-ca ca', /the menu needs a terminal/],
  ])('explains what is wrong with %s', (line, message) => {
    expect(workspace().refused(line)).toMatch(message);
  });
});

describeWith({ ...OPENSSL, ...SOFTHSM }, 'a CA whose key is in a token', () => {
  const copyToken = tokenWith(['p256']);

  it('signs through certtool and ca, and keeps no key or PIN on the disk', () => {
    const cwd = copyToken();
    const env = { ...process.env, PKCS11_MODULE_PATH: SOFTHSM_MODULE };
    const passin = ['-passin', `pass:${PIN}`];
    cipherbay(['certtool', 'root', '-key', uri('p256')], { cwd, env });
    cipherbay(['certtool', 'issue', 'a.test', ...passin], { cwd, env });
    cipherbay(['ca', '-config', 'openssl.cnf', '-gencrl', '-out', 'crl', ...passin], { cwd: join(cwd, 'ca'), env });
    const verdict = openssl('verify -CAfile ca/cacert.pem -crl_check -CRLfile ca/crl a.test.crt'.split(' '), { cwd });
    expect(String(verdict)).toBe('a.test.crt: OK\n');
    expect(readdirSync(join(cwd, 'ca'))).not.toContain('private');
    expect(readFileSync(join(cwd, 'ca/openssl.cnf'), 'utf8')).not.toContain(PIN);
  });
});

describeWith({ bsdutils: 'script' }, 'the certtool menu', () => {
  it('issues with the default answers, asks before it replaces the key, and revokes', async () => {
    const { cwd, read } = workspace();
    const command = `stty cols 100 rows 40; "${process.execPath}" "${BIN}" certtool`;
    const terminal = spawn('script', ['-qec', command, '/dev/null'], { cwd });
    onTestFinished(() => void terminal.kill());
    let screen = '';
    terminal.stdout.on('data', (chunk) => (screen += chunk));
    async function see(text) {
      while (!screen.includes(text)) await once(terminal.stdout, 'data');
      screen = screen.slice(screen.indexOf(text) + text.length);
    }
    async function accept(...questions) {
      for (const question of questions) await see(question).then(() => terminal.stdin.write('\r'));
    }
    const issuing = ['Quit', 'Host names', "CA's folder", 'Type of key', 'Password', 'Days'];
    await accept(...issuing);
    await see('Wrote localhost.crt');
    const key = read('localhost.key');
    await accept(...issuing, 'localhost.key already exists');
    await see('Nothing was changed');
    await see('Quit');
    terminal.stdin.write(`${'\x1b[B'.repeat(8)}\r`);
    await accept("CA's folder", '/CN=localhost', 'Why?');
    await see('cannot be undone');
    terminal.stdin.write('y');
    await see('Revoked');
    await see('Quit');
    terminal.stdin.write('\x03');
    expect(await once(terminal, 'exit')).toEqual([0, null]);
    expect(read('localhost.key')).toBe(key);
    expect(read('ca/index.txt')).toMatch(/^R\t.*,superseded\t/);
  });
});
