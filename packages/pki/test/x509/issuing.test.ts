import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRegistry } from '@cipherbay/core';
import { der, Tag } from '@cipherbay/core/asn1';
import { toHex } from '@cipherbay/core/bytes';
import { externalKey, generateKey } from '@cipherbay/core/keys';
import { jsEngine } from '@cipherbay/engine-js';
import { CertificateRequest, createCrl, createRequest, extension, issueCertificate, Name } from '@cipherbay/pki';
import { certificateText, crlText, requestText } from '@cipherbay/pki/text';
import { describe, expect, it } from 'vitest';
import { describeWithNode24, runInNode24 } from '../../../../test/support/node24.ts';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../../test/support/system.ts';
import { edited, expectPrinted, failsWith, key, registry, root } from './support.ts';

const rsa = await generateKey(registry, { type: 'rsa' });
const issue = (options) =>
  issueCertificate(registry, { key, issuer: root, publicKey: key.publicKey, subject: '/CN=a', ...options });

describe('issueCertificate', () => {
  it.each([
    [[0x00, 0x00, 0x12], `021212${'11'.repeat(17)}`],
    [[0x00, 0x80], `02140080${'11'.repeat(18)}`],
    [[0x80, 0x01], `021301${'11'.repeat(18)}`],
    [[0xff], `02147f${'11'.repeat(19)}`],
    [Array.from({ length: 20 }, () => 0), '020101'],
  ])('writes a minimal, positive serial from random bytes that start %j', async (start, encoding) => {
    const rigged = createRegistry([
      { id: 'rigged', name: 'Rigged', random: (out) => out.fill(0x11).set(start) },
      jsEngine(),
    ]);
    const certificate = await issueCertificate(rigged, { key, subject: '/CN=a' });
    expect(toHex(certificate.der)).toContain(`a003020102${encoding}30`);
  });

  it('changes from UTCTime to GeneralizedTime in 2050', async () => {
    const certificate = await issue({ notBefore: new Date('2049-12-31T23:59:59Z'), notAfter: new Date('2050-01-01Z') });
    expect(Buffer.from(certificate.der).toString('latin1')).toContain('\x17\x0d491231235959Z\x18\x0f20500101000000Z');
    expect(new X509Certificate(certificate.der).validTo).toBe('Jan  1 00:00:00 2050 GMT');
  });

  it("copies the issuer's name byte for byte, even where it is not DER", async () => {
    const pair = (oid, text, tag) => der.sequence(der.oid(oid), der.string(text, tag));
    const unsorted = [pair('2.5.4.10', 'Größer als', Tag.BMP_STRING), pair('2.5.4.3', 'é', Tag.T61_STRING)];
    const subject = new Name(der.sequence(der.constructed(Tag.SET, unsorted)));
    const issuer = await issueCertificate(registry, { key, subject, ca: true });
    expect((await issue({ issuer })).issuer.der).toEqual(subject.der);
    expect((await createCrl(registry, { issuer, key })).issuer.der).toEqual(subject.der);
  });

  it('tells kinds of names apart, and allows the purposes that they imply', async () => {
    const names = ['*.bücher.test', '::1', 'a@b.test', 'spiffe://c.test/d'];
    const certificate = new X509Certificate((await issue({ subject: undefined, names })).der);
    expect(certificate.subject).toBe('CN=*.xn--bcher-kva.test');
    expect(certificate.subjectAltName).toBe(
      'DNS:*.xn--bcher-kva.test, IP Address:0:0:0:0:0:0:0:1, email:a@b.test, URI:spiffe://c.test/d',
    );
    expect(certificate.keyUsage).toEqual([1, 2, 4].map((arc) => `1.3.6.1.5.5.7.3.${arc}`));
    expect(certificate.ca).toBe(false);
  });

  it('makes subjectAltName critical where the subject is empty', async () => {
    const { subject, extensions } = await issue({ subject: undefined, names: ['urn:example:a'] });
    expect([subject.rdns.length, extensions.find('subjectAltName').critical]).toEqual([0, true]);
  });

  it('lets an extension replace its default', async () => {
    const { extensions } = await issue({
      extensions: [extension('keyUsage', ['nonRepudiation'], { critical: false })],
    });
    expect([extensions.get('keyUsage'), extensions.find('keyUsage').critical]).toEqual([['nonRepudiation'], false]);
  });

  it("takes a request's subject and key, but not its extensions", async () => {
    const request = await createRequest(registry, {
      key: rsa,
      names: ['a.test'],
      extensions: [extension('basicConstraints', { ca: true })],
    });
    const certificate = await issueCertificate(registry, { key, issuer: root, request });
    expect(certificate.subject.toString()).toBe('CN=a.test');
    expect(certificate.publicKey(registry).equals(rsa.publicKey)).toBe(true);
    expect([certificate.extensions.get('basicConstraints').ca, certificate.extensions.get('subjectAltName')]).toEqual([
      false,
      undefined,
    ]);
    const forged = new CertificateRequest(edited(request, (fields) => fields.with(1, Name.from('/CN=b').der)));
    await expect(issueCertificate(registry, { key, issuer: root, request: forged })).rejects.toThrow(
      failsWith('ERR_BAD_SIGNATURE'),
    );
  });

  it('signs with whatever scheme a remote signer has', async () => {
    const sign = (params, message) => rsa.sign(params, message);
    const remote = externalKey(registry, { publicKey: rsa.publicKey, schemes: ['rsa-pss'], sign });
    const certificate = await issueCertificate(registry, { key: remote, subject: '/CN=a' });
    const theirs = new X509Certificate(certificate.der);
    expect([certificate.signatureParams.scheme, theirs.verify(theirs.publicKey)]).toEqual(['rsa-pss', true]);
  });

  it('needs an opt-in to make or accept a SHA-1 signature', async () => {
    const options = { key: rsa, subject: '/CN=a', digest: 'SHA-1' };
    await expect(issueCertificate(registry, options)).rejects.toThrow(failsWith('ERR_INSECURE'));
    const certificate = await issueCertificate(registry, { ...options, unsafeAllowWeakDigest: true });
    await expect(certificate.isSignedBy(rsa.publicKey)).rejects.toThrow(failsWith('ERR_INSECURE'));
  });

  it.each([
    ["a key that is not the issuer's", { key: rsa }, 'ERR_KEY_MISMATCH'],
    ['no key to certify', { publicKey: undefined }, 'ERR_INVALID_ARGUMENT'],
    ['no name at all', { subject: undefined }, 'ERR_INVALID_ARGUMENT'],
    ['a host name with a space', { names: ['a b.test'] }, 'ERR_INVALID_ARGUMENT'],
    ['a mistyped IP address', { names: ['10.0.0.256'] }, 'ERR_INVALID_ARGUMENT'],
    ['a serial number of zero', { serialNumber: 0n }, 'ERR_INVALID_ARGUMENT'],
    ['an end before the start', { days: -1 }, 'ERR_INVALID_ARGUMENT'],
    ['an end after the year 9999', { days: 1e9 }, 'ERR_INVALID_ARGUMENT'],
    ['a negative path length', { ca: { pathLength: -1 } }, 'ERR_INVALID_ARGUMENT'],
    [
      'one extension twice',
      { extensions: [extension('nsComment', 'a'), extension('nsComment', 'b')] },
      'ERR_INVALID_ARGUMENT',
    ],
  ])('refuses %s', async (_, options, code) => {
    await expect(issue(options)).rejects.toThrow(failsWith(code));
  });
});

describeWith(OPENSSL, 'what is issued, under OpenSSL', () => {
  const restrictions = { digest: 'sha384', mgfDigest: 'sha256', minSaltLength: 40 };
  const dsaKey = () => registry.loadKey(openssl(['dsaparam', '-genkey', '-noout', '1024']));

  it.each([
    ['RSA', () => rsa],
    ['restricted RSA-PSS', () => generateKey(registry, { type: 'rsa-pss', restrictions })],
    ['P-256', () => generateKey(registry, { type: 'ec', curve: 'p-256' })],
    ['P-521', () => generateKey(registry, { type: 'ec', curve: 'p-521' })],
    ['Ed448', () => generateKey(registry, { type: 'ed448' })],
    ['DSA', dsaKey],
  ])('passes strict verification and prints alike, with %s', async (_, makeKey) => {
    const signer = await makeKey();
    const issuer = await issueCertificate(registry, { key: signer, subject: '/CN=Root', ca: { pathLength: 0 } });
    const request = await createRequest(registry, { key: signer, names: ['a.test'] });
    const leaf = await issueCertificate(registry, { key: signer, issuer, publicKey: rsa.publicKey, names: ['a.test'] });
    const crl = await createCrl(registry, {
      key: signer,
      issuer,
      revoked: [{ serialNumber: 5n, reason: 'superseded' }],
    });
    const trust = join(scratchFolder(), 'trust');
    writeFileSync(trust, issuer.toPem() + crl.toPem());
    const checks = [
      '-x509_strict',
      '-check_ss_sig',
      '-crl_check',
      '-purpose',
      'sslserver',
      '-verify_hostname',
      'a.test',
    ];
    expect(String(openssl(['verify', '-CAfile', trust, ...checks], { input: leaf.toPem() }))).toBe('stdin: OK\n');
    expectPrinted(certificateText(issuer), 'x509', issuer, '-text');
    expectPrinted(requestText(request), 'req', request, '-text');
    expectPrinted([...crlText(crl)].join(''), 'crl', crl, '-text');
  });
});

describeWithNode24('what is issued, under OpenSSL 3.5', () => {
  it('verifies with ML-DSA, over a certificate for ML-KEM', async () => {
    const [signer, { publicKey }] = await Promise.all(
      ['ml-dsa-65', 'ml-kem-768'].map((type) => generateKey(registry, { type })),
    );
    const issuer = await issueCertificate(registry, { key: signer, subject: '/CN=Root', ca: true });
    const leaf = await issueCertificate(registry, { key: signer, issuer, publicKey, names: ['a.test'] });
    expect(leaf.extensions.get('keyUsage')).toEqual(['keyEncipherment']);
    const check = new URL('../fixtures/check-issued.js', import.meta.url);
    expect(runInNode24(check, [issuer.toPem(), leaf.toPem()])).toBe(true);
  });
});
