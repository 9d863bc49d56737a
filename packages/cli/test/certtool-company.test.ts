import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { POSTGRES, startPostgres } from '../../../test/support/postgres.js';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { refusal, run } from './cli.ts';

function workspace() {
  const cwd = scratchFolder();
  const peer = (line) => String(openssl(line.split(' '), { cwd }));
  function certtool(line, expected = 0) {
    const { status, stdout, stderr } = run(['certtool', ...line.split(' ')], { cwd });
    expect(status, stderr).toBe(expected);
    return String(stdout) + stderr;
  }
  return {
    path: (name) => join(cwd, name),
    certtool,
    peer,
    refused: (line) => refusal(['certtool', ...line.split(' ')], { cwd }),
    text: (file) => peer(`x509 -noout -text -in ${file}`),
    serial: (file) => peer(`x509 -noout -serial -in ${file}`).slice(7, -1),
    hours: (file) =>
      peer(`x509 -noout -dates -in ${file}`)
        .split('\n', 2)
        .map((line) => Date.parse(line.split('=')[1]))
        .reduce((from, to) => Math.round((to - from) / 3_600_000)),
  };
}

describeWith(OPENSSL, "certtool as a company's CA", () => {
  it('obeys its config, with flags over it', () => {
    const { certtool, text, path, hours, peer } = workspace();
    certtool('root -crl_url http://pki.test/a,b.crl -ocsp_url http://pki.test/ocsp -issuer_url http://pki.test/$x#y');
    const config = readFileSync(path('ca/openssl.cnf'), 'utf8');
    writeFileSync(
      path('ca/openssl.cnf'),
      config.replace('days = 365', 'days = 2').replace('crl_days = 30', 'crl_hours = 5'),
    );
    certtool('issue a.test');
    expect(text('a.test.crt')).toMatch(
      /Server Authentication[^]*a%2Cb.crl[^]*OCSP - URI:http:..pki.test.ocsp\s+CA Issuers - URI:http:..pki.test.\$x#y/,
    );
    expect(hours('a.test.crt')).toBe(48);
    certtool('issue b.test -hours 6 -purpose client -ocsp_url http://other.test/');
    expect(text('b.test.crt')).toMatch(
      /Usage: \s+TLS Web Client Authentication\n[^]*URI:http:..other.test.\s+CA Issuers/,
    );
    expect(hours('b.test.crt')).toBe(6);
    certtool('crl');
    const [from, to] = peer('crl -noout -lastupdate -nextupdate -in ca/crl.pem')
      .split('\n')
      .map((line) => Date.parse(line.split('=')[1]));
    expect(to - from).toBe(5 * 3_600_000);
  });

  it("lets an offline root sign an intermediate's request, within constraints", () => {
    const { certtool, refused, peer } = workspace();
    certtool('root');
    certtool('request Issuing -intermediate');
    expect(refused('sign Issuing.csr -pathlen 0')).toMatch(/add -intermediate/);
    certtool(
      'sign Issuing.csr -intermediate -pathlen 0 -permit example.test -permit 192.0.2.0/24 -exclude no.example.test',
    );
    certtool('intermediate Issuing -cert Issuing.crt -key Issuing.key');
    function verdict(name) {
      certtool(`issue ${name} -ca Issuing`);
      return () => peer(`verify -CAfile ca/cacert.pem -untrusted ${name}.crt ${name}.crt`);
    }
    for (const name of ['a.example.test', '192.0.2.9']) expect(verdict(name)).not.toThrow();
    expect(verdict('no.example.test')).toThrow(/excluded subtree/);
    expect(verdict('other.test')).toThrow(/permitted subtree/);
    expect(refused('intermediate Below -ca Issuing')).toMatch(/path length/);
  });

  it('lists every name, and what expires until it is renewed', () => {
    const { certtool, refused, text, serial, hours, peer, path } = workspace();
    certtool('issue a.test b.test 192.0.2.1 -days 5 -purpose server');
    certtool('issue c.test');
    expect(certtool('list')).toMatch(/CN=a.test {2}a.test, b.test, 192.0.2.1\n/);
    expect(JSON.parse(certtool('list -json')).map(({ names }) => names.length)).toEqual([3, 1]);
    expect(certtool('list -expiring 4')).toBe('');
    expect(certtool('list -expiring 10', 1)).toMatch(/^valid.*a.test.*\n$/);
    const [old, key] = [serial('a.test.crt'), peer('x509 -noout -pubkey -in a.test.crt')];
    certtool('renew a.test.crt');
    expect([serial('a.test.crt') === old, hours('a.test.crt'), peer('x509 -noout -pubkey -in a.test.crt')]).toEqual([
      false,
      120,
      key,
    ]);
    expect(text('a.test.crt')).toMatch(/Server Authentication\n/);
    expect(text('a.test.crt')).toMatch(/DNS:b.test, IP Address:192.0.2.1/);
    certtool('renew a.test.crt -days 6');
    expect(certtool('list -expiring 10', 1)).toMatch(new RegExp(`^valid.*${serial('a.test.crt')}.*\n$`));
    certtool('renew a.test.crt -days 90');
    expect(certtool('list -expiring 10')).toBe('');
    appendFileSync(path('c.test.crt'), readFileSync(path('c.test.key')));
    expect(refused('renew c.test.crt')).toMatch(/more than certificates/);
  });

  it('lists an entry whose copy is damaged, and says that its names are missing', () => {
    const { certtool, serial, path } = workspace();
    for (const name of ['a.test', 'b.test']) certtool(`issue ${name} -days 5`);
    writeFileSync(path(`ca/newcerts/${serial('a.test.crt')}.pem`), '');
    const expected = /CN=a.test\n.*CN=b.test {2}b.test\n.*names are missing.*is empty/;
    expect(certtool('list')).toMatch(expected);
    expect(certtool('list -expiring 10', 1)).toMatch(expected);
  });

  it("names a compromised key's other certificates, and certifies it no more", () => {
    const { certtool, refused, serial } = workspace();
    certtool('issue a.test');
    certtool('issue b.test -key a.test.key');
    expect(certtool('revoke a.test.crt -reason keyCompromise')).toContain(serial('b.test.crt'));
    expect(refused('renew a.test.crt')).toMatch(/is revoked/);
    for (const line of ['renew b.test.crt', 'issue c.test -key a.test.key'])
      expect(refused(line)).toMatch(/compromised/);
  });
});

describeWith({ ...OPENSSL, ...POSTGRES }, 'certtool on PostgreSQL', () => {
  it('keeps no index in the folder, and moves to files that OpenSSL goes on with', async () => {
    const { url, stop } = await startPostgres({ settings: { fsync: 'off' } });
    onTestFinished(stop);
    const { certtool, path, serial } = workspace();
    expect(certtool(`root -database ${url}&password=s3cret`)).not.toContain('s3cret');
    certtool('issue a.test');
    certtool('revoke a.test.crt');
    expect([existsSync(path('ca/index.txt')), readFileSync(path('ca/openssl.cnf'), 'utf8').includes('s3cret')]).toEqual(
      [false, false],
    );
    const gencrl = ['ca', '-config', 'openssl.cnf', '-gencrl'];
    const listed = (crl) => String(openssl(['crl', '-noout', '-text'], { input: crl }));
    expect(listed(run(gencrl, { cwd: path('ca') }).stdout)).toContain(serial('a.test.crt'));
    certtool('migrate');
    expect(listed(openssl(gencrl, { cwd: path('ca') }))).toMatch(
      new RegExp(`CRL Number: \\s+2\\n[^]*${serial('a.test.crt')}`),
    );
    certtool(`migrate -database ${url}`);
    expect(certtool('list')).toMatch(/^revoked .* a.test\n$/);
  });
});
