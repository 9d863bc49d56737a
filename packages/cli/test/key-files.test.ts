import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { pkcs8, spki } from '../../core/test/formats/samples.ts';
import { folderWithFiles, keyPem, leaf } from '../../pki/test/pkcs12/identity.ts';
import { cipherbay, expectSame, refusal, run } from './cli.ts';

const words = (line) => line.split(' ');

describeWith(OPENSSL, 'the commands that convert keys', () => {
  it.each([
    ['pkey -check -text -traditional', 'rsa'],
    ['pkey -outform DER -ec_conv_form compressed -ec_param_enc explicit', 'p-256'],
    ['pkey -pubout -text_pub', 'ed448'],
    ['rsa -text -modulus -check -RSAPublicKey_out', 'rsa'],
    ['dsa -text -modulus', 'dsa'],
    ['ec -text -no_public -conv_form hybrid', 'p-521'],
    ['ec -param_out', 'explicit p-384'],
    ['ecparam -name P-256 -param_enc explicit -no_seed -text', 'p-256'],
    ['pkcs8 -nocrypt -outform DER', 'rsa'],
    ['asn1parse -i -strparse 22', 'rsa'],
  ])('%s prints what OpenSSL prints', (line, name) => {
    expectSame(words(line), { input: pkcs8(name) });
  });

  it('encrypts a key in place, with mode 600, and leaves it alone on a wrong password', () => {
    const cwd = scratchFolder();
    const path = join(cwd, 'k');
    writeFileSync(path, pkcs8('p-256'), { mode: 0o644 });
    cipherbay(words('pkcs8 -topk8 -scrypt_N 16 -in k -out k -passout pass:word'), { cwd });
    expect(statSync(path).mode & 0o777).toBe(0o600);
    expect(refusal(words('pkey -in k -out k -passin pass:other'), { cwd })).toMatch(/k: the password is wrong/);
    expect(String(openssl(words('pkey -in k -passin pass:word'), { cwd }))).toBe(pkcs8('p-256'));
  });

  it.each([
    ['rsa', () => pkcs8('p-256'), /not an RSA key/],
    ['pkey', () => spki('rsa'), /holds a public key/],
    ['ec -outform DER -aes128 -passout pass:word', () => pkcs8('p-256'), /cannot be encrypted/],
    ['ecparam -genkey -name sect163k1', () => '', /not supported/],
  ])('%s refuses what it cannot do, by name', (line, input, message) => {
    expect(refusal(words(line), { input: input() })).toMatch(message);
  });

  it('shows no secret in JSON', () => {
    const json = JSON.parse(cipherbay(words('pkey -json'), { input: pkcs8('ed25519') }));
    const publicKey = spki('ed25519', 'der').subarray(-32).toString('hex');
    expect(json).toEqual({ private: true, type: 'ed25519', bits: 256, publicKey, spkiSha256: expect.any(String) });
  });
});

describeWith(OPENSSL, 'pkcs12', () => {
  it.each([
    '-in leaf.pem -chain -CAfile root.pem -untrusted middle.pem -name wéb -caname one -CSP csp -LMK -keysig',
    '-in all.pem -legacy -descert -iter 7 -nomaciter -macalg sha384',
  ])('-export %s holds what OpenSSL puts there, and reads the same', (flags) => {
    const cwd = folderWithFiles();
    const line = words(`pkcs12 -export -inkey key.pem -passout pass:word ${flags}`);
    const reading = words('pkcs12 -noenc -passin pass:word');
    const theirs = openssl(line, { cwd });
    const expected = openssl(reading, { input: theirs });
    expect(openssl(reading, { input: cipherbay(line, { cwd }) })).toEqual(expected);
    expect(cipherbay(reading, { input: theirs })).toEqual(expected);
  });

  it('gives other commands a key and a certificate, and asks for the password once', () => {
    const cwd = folderWithFiles();
    openssl(words('pkcs12 -export -in all.pem -inkey key.pem -passout pass:word -out a.p12'), { cwd });
    expect(String(cipherbay(words('pkey -in a.p12 -passin pass:word'), { cwd }))).toBe(keyPem);
    cipherbay(words('pkcs12 -export -in a.p12 -passout pass:new -out b.p12'), { cwd, input: 'word\n' });
    expect(String(cipherbay(words('pkcs12 -in b.p12 -password pass:new -clcerts -nokeys'), { cwd }))).toMatch(
      new RegExp(`^Bag[^-]*${leaf.certificate.toPem().replaceAll('+', '\\+')}$`),
    );
  });

  it('warns of a missing MAC, encrypts the key it writes, and keeps a name on its line', () => {
    const cwd = folderWithFiles();
    const input = openssl(
      [...words('pkcs12 -export -in leaf.pem -inkey key.pem -passout pass:word -nomac -name'), 'a\nsubject=b'],
      { cwd },
    );
    const { stderr } = run(words('pkcs12 -passin pass:word -passout pass:new -out out.pem'), { cwd, input });
    expect(stderr).toMatch(/MAC is absent/);
    expect(readFileSync(join(cwd, 'out.pem'), 'utf8')).toMatch(
      /friendlyName: a\\x0asubject=b\n[^]*ENCRYPTED PRIVATE KEY/,
    );
    expect(String(openssl(words('pkey -in out.pem -passin pass:new'), { cwd }))).toBe(keyPem);
  });
});
