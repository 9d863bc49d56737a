import { existsSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createCrl, readCertificate, readRequest } from '@cipherbay/pki';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl } from '../../../test/support/system.ts';
import { registry } from '../../pki/test/verify/hierarchy.ts';
import { cipherbay, expectSame, refusal, run } from './cli.ts';

const CONFIG = `
oid_section = more
[more]
badge = 1.2.3.9
[req]
prompt = no
string_mask = default
default_md = sha384
distinguished_name = dn
attributes = attributes
req_extensions = wanted
[dn]
C = AU
0.OU = a
1.+OU = b_
badge = 7
emailAddress = a@b.test
[attributes]
challengePassword = secret
[wanted]
subjectAltName = email:move, DNS:a.test
`;

describeWith(OPENSSL, 'req, x509 and crl', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'cipherbay-'));
  const env = { PATH: process.env.PATH };
  const words = (line) => line.split(' ');
  const ours = (line, input) => cipherbay(words(line), { cwd, env, input });
  const theirs = (line, input) => openssl(words(line), { cwd, env, input });
  const refused = (line, input) => refusal(words(line), { cwd, env, input });
  const same = (line, input) => expectSame(words(line), { cwd, env, input });
  const read = (name) => readFileSync(join(cwd, name));
  const write = (name, contents) => writeFileSync(join(cwd, name), contents);

  beforeAll(async () => {
    write('req.cnf', CONFIG);
    write('ext.cnf', 'keyUsage = critical, digitalSignature\n');
    theirs('req -x509 -newkey rsa:2048 -nodes -keyout ca.key -subj /O=a/CN=CA -out ca.crt');
    theirs(
      'req -newkey ed25519 -nodes -keyout a.key -subj /CN=a/emailAddress=a@b.test -addext subjectAltName=DNS:a.test -out a.csr',
    );
    theirs('x509 -req -in a.csr -CA ca.crt -CAkey ca.key -copy_extensions copy -out a.crt');
    const signer = { key: await registry.loadKey(read('ca.key')), issuer: readCertificate(read('ca.crt')) };
    for (const count of [1, 2]) {
      const revoked = [{ serialNumber: 1n }, { serialNumber: 2n, reason: 'superseded' }].slice(0, count);
      write(`${count}.crl`, (await createCrl(registry, { ...signer, revoked, crlNumber: BigInt(count) })).toPem());
    }
  });
  afterAll(() => rmSync(cwd, { recursive: true }));

  it.each([
    'x509 -in ca.crt -modulus -issuer_hash_old -enddate -text -serial -dates -next_serial -ocspid -purpose -alias -hash -pubkey',
    'x509 -in a.crt -email -ext subjectAltName -subject -nameopt multiline -dateopt iso_8601 -startdate -SHA384 -fingerprint -nocert',
    'x509 -in a.crt -checkhost a.test -checkemail c@d.test -checkip ::1 -addtrust serverAuth -setalias a -badsig',
    'x509 -in ca.crt -CA ca.crt -CAkey ca.key -set_serial 0x80 -preserve_dates -clrext -extfile ext.cnf -sha512 -outform DER',
    'x509 -in a.crt -key ca.key -subj /CN=b -set_serial -5 -preserve_dates -clrext',
    'x509 -in a.crt -x509toreq -key a.key -copy_extensions copy',
    'req -new -key ca.key -config req.cnf -text -subject -modulus -pubkey -newhdr',
    'req -in a.csr -subj /CN=b -reqopt no_pubkey -text -outform DER',
    'crl -in 2.crl -nextupdate -hash -issuer -crlnumber -sha256 -fingerprint -hash_old -lastupdate -text -badsig',
    'crl -in 1.crl -gendelta 2.crl -key ca.key -sha256 -hash -CAfile ca.crt',
  ])('%s writes what OpenSSL writes', (line) => same(line));

  describe('req', () => {
    it('asks the questions that OpenSSL asks, and again after a bad answer', () => {
      same('req -new -key a.key', 'DEU\nDE\n.\nBerlin\n\n\nme\n\nab\nsecret\n\n');
    });

    it('leaves no key behind when the answers run out', () => {
      expect(refused('req -newkey ed25519 -nodes -keyout lost.key', 'DE\n')).toMatch(/-subj or -batch/);
      expect(existsSync(join(cwd, 'lost.key'))).toBe(false);
    });

    it('makes a CA with no config file, and encrypts its new key', () => {
      ours(
        'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-384 -batch -passout pass:word -keyout both.pem -out both.pem',
      );
      expect(statSync(join(cwd, 'both.pem')).mode & 0o777).toBe(0o600);
      expect(String(read('both.pem'))).toMatch(/^-----BEGIN ENCRYPTED PRIVATE KEY/);
      theirs('x509 -req -in a.csr -CA both.pem -passin pass:word -out under.crt');
      expect(String(theirs('verify -check_ss_sig -CAfile both.pem under.crt'))).toBe('under.crt: OK\n');
    });

    it('signs a request again when it has the key', () => {
      const request = readRequest(ours('req -in a.csr -subj /CN=b -key a.key'));
      expect([request.subject.get('CN'), request.extensions.size]).toEqual(['b', 1]);
      return expect(request.verify(registry)).resolves.toBe(true);
    });

    it('fails on a request that was tampered with', () => {
      const forged = readRequest(read('a.csr')).der.map((byte, at, { length }) =>
        at === length - 9 ? byte ^ 1 : byte,
      );
      expect(refused('req -verify', forged)).toMatch(/verify failure/);
      expect(refused('x509 -req -CA ca.crt -CAkey ca.key', forged)).toMatch(/verify failure/);
    });
  });

  describe('x509', () => {
    const issue = 'x509 -req -in a.csr -CA ca.crt -CAkey ca.key';

    it("warns when it drops a request's subjectAltName, and only then", () => {
      expect(run(words(issue), { cwd }).stderr).toMatch(/warning.*subjectAltName.*-copy_extensions/);
      expect(run(words(`${issue} -copy_extensions copy`), { cwd }).stderr).not.toMatch(/warning/);
    });

    it('advances the serial number file only when it succeeds', () => {
      write('count.srl', '\ufeff0FFF\r\n');
      expect(refused('x509 -req -in a.csr -CA ca.crt -CAkey a.key -CAserial count.srl')).toMatch(/does not match/);
      expect(readCertificate(ours(`${issue} -CAserial count.srl`)).serialNumber).toBe(0x1000n);
      expect(String(read('count.srl'))).toBe('1000\n');
    });

    it('certifies another certificate only if that is self-signed', () => {
      expect(refused('x509 -in a.crt -CA ca.crt -CAkey ca.key')).toMatch(/self-signed/);
    });

    it('shows every certificate of a bundle as JSON', () => {
      const shown = JSON.parse(String(ours('x509 -json', Buffer.concat([read('a.crt'), read('ca.crt')]))));
      expect(shown.map(({ subject }) => subject)).toEqual(['emailAddress=a@b.test,CN=a', 'CN=CA,O=a']);
    });

    it('prints C that holds the certificate, in which no name can end the comment', () => {
      const source = String(ours('x509 -new -subj /O=*/CN=a -key a.key -C'));
      const bytes = /the_certificate\[\d+\] = \{([^}]*)\}/.exec(source)[1].split(',').map(Number);
      expect(Uint8Array.from(bytes)).toEqual(readCertificate(source).der);
      expect(source.split('*/')).toHaveLength(2);
    });
  });

  it('crl fails on a bad signature', () => {
    expect(refused('crl -CAfile ca.crt', theirs('crl -in 1.crl -badsig'))).toMatch(/verify failure/);
  });
});
