import { createPrivateKey } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { der } from '@cipherbay/core/asn1';
import { describeWith, OPENSSL, openssl } from '../../../test/support/system.ts';
import { folderWithFiles } from '../../pki/test/pkcs12/identity.ts';
import { cipherbay, refusal, run } from './cli.ts';

const words = (line) => line.split(' ');

/** A key as Java can export it, with zeros for all but the modulus and the private exponent. */
function bareRsaKey(exponent) {
  const pem = openssl(
    words(`genpkey -algorithm RSA -pkeyopt rsa_keygen_bits:1024 -pkeyopt rsa_keygen_pubexp:${exponent}`),
  );
  const { n, d } = createPrivateKey(pem).export({ format: 'jwk' });
  const [modulus, secret] = [n, d].map((text) => BigInt(`0x${Buffer.from(text, 'base64url').toString('hex')}`));
  return { pem, input: der.sequence(...[0, modulus, 0, secret, 0, 0, 0, 0, 0].map((value) => der.integer(value))) };
}

describeWith(OPENSSL, 'messages that say what helps', () => {
  it('name the issuer that verify lacks', () => {
    const { status, stderr } = run(words('verify -CAfile root.pem leaf.pem'), { cwd: folderWithFiles() });
    expect([status, stderr]).toEqual([2, expect.stringContaining('the missing issuer is CN=middle')]);
  });

  it('suggest -md md5 for a file from OpenSSL 1.0', () => {
    const body = openssl(words('enc -aes-256-cbc -md md5 -k word -S 0102030405060708'), {
      input: 'A short message.\n',
    });
    const input = Buffer.concat([Buffer.from('Salted__\x01\x02\x03\x04\x05\x06\x07\x08'), body]);
    expect(refusal(words('enc -d -aes-256-cbc -k word'), { input })).toContain('-md md5');
    expect(refusal(words('enc -d -aes-256-cbc -k word -md sha512'), { input })).not.toContain('-md md5');
    expect(String(cipherbay(words('enc -d -aes-256-cbc -k word -md md5'), { input }))).toBe('A short message.\n');
  });

  it.each(['req -x509 -subj /CN=a', 'x509 -in leaf.pem'])('warn once when %s issues a negative serial', (line) => {
    const { status, stderr } = run(words(`${line} -key key.pem -set_serial -5`), { cwd: folderWithFiles() });
    expect([status, stderr.match(/serial number is negative/g)?.length]).toEqual([0, 1]);
  });

  it('say that the first of several keys in a PEM file was taken', () => {
    const cwd = folderWithFiles();
    const keys = [0, 1].map(() => openssl(words('genpkey -algorithm ed25519')));
    writeFileSync(join(cwd, 'both.pem'), Buffer.concat(keys));
    const { stdout, stderr } = run(words('pkey -in both.pem'), { cwd });
    expect([stdout, stderr]).toEqual([keys[0], expect.stringContaining('holds 2 keys; the first is used')]);
  });

  it("find an RSA key's missing public exponent, or name it", () => {
    const { pem, input } = bareRsaKey(65_537);
    expect(cipherbay(words('pkey -pubout'), { input })).toEqual(openssl(words('pkey -pubout'), { input: pem }));
    expect(refusal(['pkey'], { input: bareRsaKey(257).input })).toContain('public exponent');
  });
});
