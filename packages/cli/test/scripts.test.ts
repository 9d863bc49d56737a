import { spawnSync } from 'node:child_process';
import { checkPrimeSync } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl } from '../../../test/support/system.ts';
import { BIN, cipherbay, expectSame, refusal, run } from './cli.ts';

describeWith(OPENSSL, 'command lines from scripts', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'cipherbay-'));
  const env = { PATH: process.env.PATH };
  const ours = (line, input) => String(cipherbay(line.split(' '), { cwd, env, input }));
  const theirs = (line, input) => String(openssl(line.split(' '), { cwd, env, input }));
  const refused = (line, input) => refusal(line.split(' '), { cwd, env, input });
  const same = (line, input) => expectSame(line.split(' '), { cwd, env, input });
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  const shell = (script, tool = `"${process.execPath}" "${BIN}"`) =>
    spawnSync('bash', ['--norc', '-c', `tool() { ${tool} "$@"; }; ${script}`], { cwd, env, encoding: 'utf8' });

  beforeAll(() => {
    theirs('req -x509 -newkey ed25519 -nodes -subj /CN=a -keyout a.key -out a.crt');
    theirs('req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=b -keyout b.key -out b.crt');
    theirs('req -new -key a.key -subj /CN=a -out a.csr');
    theirs('genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048 -out dh.param');
    theirs('genpkey -paramfile dh.param -out dh.key');
    for (const name of ['b', 'dh']) theirs(`pkey -in ${name}.key -pubout -out ${name}.pub`);
  });
  afterAll(() => rmSync(cwd, { recursive: true }));

  it.each([
    'cat a.crt b.crt | while tool x509 -noout -subject; do :; done',
    'cat a.crt a.key a.csr b.pub b.crt >all; { tool pkey; tool req; tool pkey -pubin; cat; } <all',
  ])('leaves the rest of standard input for the next program: %s', (script) => {
    const { stdout } = shell(script);
    expect(stdout).toMatch(/CN = b|CERTIFICATE-----\n$/);
    expect(stdout).toBe(shell(script, 'openssl').stdout);
  });

  it('takes a key and a certificate from standard input in either order, however much text comes first', () => {
    for (const parts of [
      [read('a.key'), read('a.crt')],
      ['some text\n'.repeat(30_000), read('a.crt'), read('a.key')],
    ])
      expect(ours('x509 -key - -noout -subject', parts.join(''))).toBe('subject=CN = a\n');
  });

  it.each(['dgst -sign -', 'pkeyutl -sign -inkey -', 'cms -sign -signer b.crt -inkey -'])(
    'refuses to take both the key and the data from standard input: %s',
    (line) => expect(refused(line, read('b.key'))).toMatch(/standard input is used twice/),
  );

  it('takes a certificate and its key from one pipe', () => {
    const { stdout } = shell('tool x509 -req -in a.csr -CA <(cat b.key b.crt) -noout -issuer');
    expect(stdout).toBe('issuer=CN = b\n');
  });

  it.each(['s_client', 's_server'])('reads a -CAfile that is a pipe only once in %s', (command) => {
    const { stderr } = shell(`tool ${command} -unix absent/socket -cert b.crt -key b.key -CAfile <(cat a.crt)`);
    expect(stderr).toMatch(/cannot (connect to|listen on) absent/);
  });

  it('prints the fields of a structure by name', () => {
    for (const [file, item] of Object.entries({
      'b.crt': 'X509',
      'a.csr': 'X509_REQ',
      'b.pub': 'X509_PUBKEY',
      'b.key': 'PKCS8_PRIV_KEY_INFO',
    }))
      same(`asn1parse -in ${file} -item ${item}`);
    expect(refused('asn1parse -in a.csr -item X509')).toMatch('the X509');
    expect(refused('asn1parse -in a.csr -item SXNET')).toMatch('there are X509,');
  });

  it('reads a config from standard input', () => {
    same('req -new -key a.key -config -', '[req]\nprompt=no\ndistinguished_name=dn\n[dn]\nCN=piped\n');
    expect(ours('x509 -req -in a.csr -key a.key -extfile - -text', 'subjectAltName=DNS:x.test')).toMatch('DNS:x.test');
  });

  it.each([String.raw`tool dgst -hmac $'\xe9' a.crt`, String.raw`P=$'\xe9' tool enc -aes128 -pass env:P -in a.crt`])(
    'refuses a secret whose bytes are lost on the way in: %s',
    (script) => expect(shell(script)).toMatchObject({ status: 1, stderr: expect.stringMatching('is not UTF-8') }),
  );

  it('words system errors plainly', () => {
    expect(refused(`x509 -in ${'n'.repeat(300)}`)).toMatch(/n: name too long\n$/);
    expect(refused('x509 -in ')).toMatch('a file name is empty');
  });

  it('writes version 3 where every extension is none', () => {
    const none = ['subject', 'authority'].map((name) => `-addext ${name}KeyIdentifier=none`).join(' ');
    expect(ours(`req -x509 -key a.key -subj /CN=a -config /dev/null ${none} -text`)).toMatch('Version: 3');
    expect(ours('x509 -req -in a.csr -key a.key -extfile - -text', 'subjectKeyIdentifier=none')).toMatch('Version: 3');
  });

  it('writes no key under a cipher that OpenSSL could not read it with', () =>
    expect(refused('pkey -in a.key -aes-256-gcm -passout pass:word')).toMatch('AEAD ciphers are not supported'));

  it('takes a format by its first letter, and a digest by the name of its RSA signature', () => {
    same('x509 -in a.crt -inform p -outform D');
    same('dgst -RSA-SHA256 a.crt');
    same('dgst -sha384WithRSAEncryption a.crt');
    same('RSA-SHA256 a.crt');
    same('enc -aes128 -pbkdf2 -md RSA-SHA512 -k word -S 0011223344556677 -P');
    writeFileSync(join(cwd, 'md.cnf'), '[req]\ndefault_md = sha384WithRSAEncryption');
    expect(ours('req -new -key b.key -subj /CN=b -config md.cnf -noout -text')).toContain('ecdsa-with-SHA384');
    ours('pkcs12 -export -in b.crt -inkey b.key -macalg RSA-SHA512 -passout pass: -out b.p12');
    expect(shell('tool pkcs12 -in b.p12 -passin pass: -info -noout', 'openssl').stderr).toContain('MAC: sha512');
  });

  it('succeeds when the reader of short output leaves early, and fails when that of long output does', () => {
    const mail = (size) =>
      `set -o pipefail; head -c ${size} /dev/zero | tool smime -sign -binary -signer b.crt -inkey b.key | head -n 1`;
    for (let round = 0; round < 3; round++) expect(shell(mail(100)).status).toBe(0);
    expect(shell(mail(1 << 20)).stderr).toContain('broken pipe');
  });

  it("knows the names that the oid_section of the environment's config gives", () => {
    writeFileSync(
      join(cwd, 'oids.cnf'),
      'openssl_conf = init\n[init]\noid_section = oids\n[oids]\nmine = My name, 1.2.3.5',
    );
    theirs('req -x509 -key a.key -subj /CN=a -addext 1.2.3.5=DER:0500 -addext extendedKeyUsage=1.2.3.5 -out oid.crt');
    const ca = '[ca]\ndefault_ca = it\n[it]\ndatabase = oid.txt\ndefault_md = sha256\ndefault_crl_days = 1';
    writeFileSync(join(cwd, 'oid-ca.cnf'), ca);
    writeFileSync(join(cwd, 'oid.txt'), '');
    ours('req -x509 -key a.key -subj /1.2.3.5=a -out oid-ca.crt');
    theirs('ca -config oid-ca.cnf -gencrl -cert oid-ca.crt -keyfile a.key -out oid.crl');
    for (const line of [
      'asn1parse -genstr OID:mine',
      'crl -in oid.crl -noout -issuer -text',
      'x509 -in oid.crt -text -addtrust mine',
      'x509 -in oid.crt -noout -ext mine,extendedKeyUsage',
      'x509 -new -key a.key -subj /mine=a -noout -subject',
    ])
      expectSame(line.split(' '), { cwd, env: { ...env, OPENSSL_CONF: 'oids.cnf' } });
  });

  it('takes the config of an old template: RANDFILE, an absent oid_file and a string_mask for attributes', () => {
    const sections = '[dn]\nCN = a_b\n[more]\nchallengePassword = pass_word\nunstructuredName = a@b';
    const settings = 'prompt = no\nstring_mask = nombstr\ndistinguished_name = dn\nattributes = more';
    writeFileSync(join(cwd, 'old.cnf'), `RANDFILE = seed\noid_file = absent\n[req]\n${settings}\n${sections}`);
    const request = ours('req -new -key a.key -config old.cnf');
    expect(readFileSync(join(cwd, 'seed'))).toHaveLength(1024);
    expect(request).toBe(theirs('req -new -key a.key -config old.cnf'));
  });

  it('copies extensions from one request to another only when asked', () => {
    const request = theirs('req -new -key a.key -subj /CN=a -addext subjectAltName=DNS:a.test');
    for (const more of ['', ' -copy_extensions copy']) same(`x509 -req -x509toreq -key a.key${more}`, request);
  });

  it.each([
    ['enc -aes-256-xts', 'does not have that algorithm'],
    ['verify -CAfile /dev/null a.crt', 'is empty; a certificate'],
    ['version -engine ./engine.so', 'not a shared library'],
  ])('names the cause for %s', (line, cause) => {
    writeFileSync(join(cwd, 'engine.so'), '\x7fELF');
    expect(refused(line)).toMatch(cause);
  });

  it('keeps the serial number of a certificate that it signs again, unless a CA does', () => {
    same('x509 -in a.crt -key a.key -preserve_dates');
    expect(ours('x509 -in a.crt -CA b.crt -CAkey b.key -noout -serial')).not.toBe(
      ours('x509 -in a.crt -noout -serial'),
    );
  });

  it('names the mask that an RSA-PSS key is restricted to', () => {
    theirs('genpkey -algorithm RSA-PSS -pkeyopt rsa_pss_keygen_md:sha256 -out pss.key');
    ours('req -x509 -key pss.key -subj /CN=pss -out pss.crt');
    expect(theirs('verify -check_ss_sig -CAfile pss.crt pss.crt')).toBe('pss.crt: OK\n');
  });

  it('takes the block length of the one-step KDF under KMAC', () =>
    same('kdf -keylen 64 -mac KMAC-128 -kdfopt maclen:20 -kdfopt key:secret -kdfopt salt:pepper SSKDF'));

  it('verifies a request against -key', () => {
    same('req -in a.csr -verify -key a.key');
    expect(refused('req -in a.csr -verify -key b.key')).toMatch('does not match the request');
  });

  it('does not take a text that starts with a hex digit for a serial number file', () => {
    writeFileSync(join(cwd, 'notes'), 'A note\n');
    expect(refused('x509 -req -in a.csr -CA b.crt -CAkey b.key -CAserial notes')).toMatch('does not hold a serial');
    expect(read('notes')).toBe('A note\n');
  });

  it('reads the certificate of a PKCS#12 file whose key it cannot use', () => {
    theirs('req -x509 -newkey ec -pkeyopt ec_paramgen_curve:sect283k1 -nodes -subj /CN=c -keyout c -out c');
    theirs('pkcs12 -export -in c -passout pass:word -out c.p12');
    expect(ours('x509 -in c.p12 -noout -subject', 'word\n')).toBe('subject=CN = c\n');
    expect(refused('req -new -subj /CN=c -key c.p12 -passin pass:word')).toMatch('sect283k1');
  });

  it('applies the KDFs and lengths of pkeyutl', () => {
    const options = (...list) => list.map((option) => `-pkeyopt ${option}`).join(' ');
    const kdf = options('kdf-digest:sha256', 'kdf-outlen:16', 'hexkdf-ukm:0102');
    same(`pkeyutl -derive -inkey b.key -peerkey b.pub ${options('kdf-type:X963KDF')} ${kdf}`);
    same(
      `pkeyutl -derive -inkey dh.key -peerkey dh.pub ${options('kdf-type:X942KDF-ASN1', 'cekalg:AES-128-WRAP')} ${kdf}`,
    );
    same('pkeyutl -derive -inkey b.key -peerkey b.pub -kdflen 16');
    same(`pkeyutl -kdf HKDF -kdflen 48 ${options('md:sha256', 'key:k', 'mode:EXTRACT_ONLY')}`);
    expect(refused(`pkeyutl -derive -inkey b.key -peerkey b.pub ${kdf}`)).toMatch('without kdf-type');
  });

  it('prints and checks parameters of any type', () => {
    same('pkeyparam -in dh.param -text -check');
    same('pkeyparam -text', theirs('ecparam -name P-384'));
    expect(ours('pkeyparam -in dh.param -check -json')).toBe(ours('dhparam -in dh.param -json'));
    expect(JSON.parse(ours('pkeyparam -json', theirs('ecparam -name P-384')))).toMatchObject({ curve: 'p-384' });
  });

  it('tests primes', () => same(`prime 0 1 2 255 ${2n ** 127n - 1n} 3825123056546413051`));

  it.each([3, 40, 128])('generates a safe prime of %i bits', (bits) => {
    const prime = BigInt(ours(`prime -generate -safe -bits ${bits}`));
    expect([prime.toString(2).length, checkPrimeSync(prime), checkPrimeSync(prime >> 1n)]).toEqual([bits, true, true]);
  });

  it('tells whether a command is absent', () => {
    same('no-such');
    const { status, stdout } = run(['no-rsa']);
    expect([status, String(stdout)]).toEqual([1, 'rsa\n']);
  });
});
