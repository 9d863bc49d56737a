import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl } from '../../../test/support/system.ts';
import { cipherbay, expectSame, refusal, run } from './cli.ts';

describeWith(OPENSSL, 'storeutl on files', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'cipherbay-'));
  const at = (name) => join(cwd, name);
  const words = (line) => line.split(' ');
  const storeutl = (line) => String(cipherbay(['storeutl', ...words(line)], { cwd }));
  afterAll(() => rmSync(cwd, { recursive: true }));
  beforeAll(() => {
    writeFileSync(at('index'), '');
    writeFileSync(at('ca.cnf'), '[ca]\ndefault_ca=d\n[d]\ndatabase=index\ndefault_md=sha256\n');
    for (const line of [
      'ecparam -name prime256v1 -out params',
      'req -x509 -newkey ec:params -nodes -keyout key -out cert -subj /CN=a/O=b -set_serial 16',
      'req -x509 -key key -out other -subj /CN=other',
      'pkey -in key -pubout -out pub',
      'ec -in key -aes128 -passout pass:secret -out locked',
      'ca -config ca.cnf -gencrl -cert cert -keyfile key -crldays 1 -out crl',
      'pkcs12 -export -in cert -inkey key -certfile other -passout pass:secret -out p12',
    ]) {
      openssl(words(line), { cwd });
    }
    writeFileSync(
      at('all'),
      words('cert locked pub params crl other')
        .map((name) => readFileSync(at(name)))
        .join(''),
    );
    mkdirSync(at('folder/inner'), { recursive: true });
    for (const name of ['cert', 'other', 'crl']) copyFileSync(at(name), at(`folder/${name}.pem`));
    copyFileSync(at('key'), at('folder/inner/key'));
    writeFileSync(at('folder/notes'), 'no key here\n');
    openssl(['rehash', 'folder'], { cwd });
  });

  it('fails on a damaged PKCS#12 file, wherever the damage is', () => {
    const good = readFileSync(at('p12'));
    const changed = (index) => good.map((byte, i) => (i === index ? byte ^ 0x55 : byte));
    const files = { cut: good.subarray(0, -9), long: changed(2), inner: changed(200), 'start.p12': changed(0) };
    for (const [name, bytes] of Object.entries(files)) {
      writeFileSync(at(name), bytes);
      expect(refusal(['storeutl', '-passin', 'pass:secret', name], { cwd })).toContain(name);
    }
  });

  it.each([
    '-passin pass:secret -text all',
    '-passin pass:secret p12',
    '-r folder/',
    '-certs -subject /CN=a/O=b folder',
    `-noout file://${cwd}/folder`,
  ])('prints what OpenSSL prints for %s', (line) => {
    expectSame(['storeutl', ...words(line)], { cwd });
  });

  it('writes a private key with mode 600, and the headings to standard output', () => {
    expect(storeutl('-out written key')).toBe('0: Pkey\n');
    expect(readFileSync(at('written'), 'utf8')).toBe(`${readFileSync(at('key'), 'utf8')}Total found: 1\n`);
    expect(statSync(at('written')).mode & 0o777).toBe(0o600);
  });

  it('searches a file by issuer and serial or by fingerprint, with no password for the key that it passes over', () => {
    const subjects = (line) =>
      JSON.parse(storeutl(`-json -certs ${line} all`)).map(({ certificate }) => certificate.subject);
    expect(subjects('-issuer /CN=a/O=b -serial 0x10')).toEqual(['O=b,CN=a']);
    const fingerprint = String(openssl(words('x509 -in other -noout -fingerprint'), { cwd }))
      .trim()
      .split('=')[1];
    expect(subjects(`-fingerprint ${fingerprint}`)).toEqual(['CN=other']);
  });

  it('goes on past a damaged file and a loop of links, and then fails', () => {
    mkdirSync(at('rough'));
    writeFileSync(at('rough/cut'), readFileSync(at('cert')).subarray(0, 200));
    copyFileSync(at('crl'), at('rough/\u001b[31m'));
    symlinkSync('.', at('rough/loop'));
    const { status, stdout, stderr } = run(words('storeutl -r -noout rough'), { cwd });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/truncated/)]);
    expect(String(stdout)).toContain('rough/\\x1b[31m\n  0: CRL\n');
  });

  it.each([
    ['-certs -keys all', /only one of/],
    ['-serial 1 all', /go together/],
    ['-delete cert', /URI of an object on a token/],
  ])('refuses %s', (line, message) => {
    expect(refusal(['storeutl', ...words(line)], { cwd })).toMatch(message);
  });
});
