import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { der, parseAsn1 } from '@cipherbay/core/asn1';
import { encodePem } from '@cipherbay/core/pem';
import {
  Certificate,
  createCrl,
  createRequest,
  extension,
  issueCertificate,
  readCertificate,
  readCertificates,
  readCrls,
  readRequest,
} from '@cipherbay/pki';
import { extensionList } from '@cipherbay/pki/internal';
import { certificateJson, certificateText } from '@cipherbay/pki/text';
import { describe, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../../test/support/system.ts';
import { certificateOfCase, edited, failsWith, key, registry, root } from './support.ts';

const [SERIAL, ALGORITHM, KEY, EXTENSIONS] = [1, 2, 6, 7];
const changed = (position, bytes) => new Certificate(edited(root, (fields) => fields.with(position, bytes)));

describe('reading a certificate', () => {
  it("agrees with node:crypto on Node's roots, whose signatures all verify", async () => {
    for (const pem of rootCertificates) {
      const [ours, theirs] = [readCertificate(pem), new X509Certificate(pem)];
      expect(ours.serialNumber).toBe(BigInt(`0x${theirs.serialNumber}`));
      expect([ours.notBefore, ours.notAfter]).toEqual([new Date(theirs.validFrom), new Date(theirs.validTo)]);
      expect(ours.subject.get('CN')).toBe([theirs.toLegacyObject().subject.CN].flat().at(-1));
      expect(await ours.isSignedBy(ours.publicKey(registry), { unsafeAllowWeakDigest: true })).toBe(true);
    }
  });

  it('takes an unknown key type, and fails only when the key is used', () => {
    const certificate = changed(KEY, der.sequence(der.sequence(der.oid('1.2.3.4')), der.bitString(Uint8Array.of(1))));
    expect(certificate.subject.get('CN')).toBe('Root');
    expect(certificateText(certificate)).toContain('Unable to load Public Key');
    expect(certificateJson(registry, certificate).publicKey.algorithm).toBe('1.2.3.4');
    expect(() => certificate.publicKey(registry)).toThrow(failsWith('ERR_UNSUPPORTED', /1\.2\.3\.4/));
  });

  it('takes negative, zero and padded serial numbers', () => {
    const serials = [[0x80], [0], [0, 0, 5]].map((bytes) => changed(SERIAL, der.primitive(2, Uint8Array.from(bytes))));
    expect(serials.map(({ serialNumber }) => serialNumber)).toEqual([-128n, 0n, 5n]);
  });

  it('is a view of its input', () => {
    const input = new Uint8Array(root.der);
    expect(readCertificate(input).subject.der.buffer).toBe(input.buffer);
  });

  it('refuses to choose between two extensions of one type', () => {
    const twice = [true, false].map((ca) => extension('basicConstraints', { ca }));
    const { extensions } = changed(EXTENSIONS, der.explicit(3, extensionList.write(twice)));
    expect(() => extensions.get('basicConstraints')).toThrow(failsWith('ERR_MALFORMED', /twice/));
  });

  it('names the field that is damaged', () => {
    expect(() => changed(4, der.sequence(der.time(new Date())))).toThrow(
      failsWith('ERR_MALFORMED', /validity\.notAfter/),
    );
  });

  it('gives extensions as typed values', async () => {
    const { extensions } = await certificateOfCase('case_basic');
    expect(extensions.get('basicConstraints')).toEqual({ ca: true, pathLength: 1 });
    expect(extensions.get('extendedKeyUsage')).toEqual([
      'serverAuth',
      'clientAuth',
      '1.3.6.1.4.1.311.10.3.4',
      '1.2.3.4',
      'OCSPSigning',
    ]);
    expect(extensions.get('authorityInfoAccess')[0]).toEqual({
      method: 'OCSP',
      location: { type: 'uri', value: 'http://ocsp.test/' },
    });
    expect(extensions.get('policyConstraints')).toEqual({ requireExplicitPolicy: 3, inhibitPolicyMapping: 0 });
    expect(extensions.get('nameConstraints')).toBeUndefined();
    const [, { qualifiers }] = (await certificateOfCase('case_policies')).extensions.get('certificatePolicies');
    expect(qualifiers[3]).toEqual({ type: 'userNotice', value: { text: 'Grüße' } });
  });

  it('says what the input holds instead', async () => {
    const request = await createRequest(registry, { key, names: ['a.test'] });
    expect(() => readCertificate(request.der)).toThrow(failsWith('ERR_WRONG_OBJECT', /certificate request/));
    expect(() => readRequest(root.toPem())).toThrow(failsWith('ERR_WRONG_OBJECT', /holds a certificate/));
  });
});

describe('checking a signature', () => {
  it('covers the received bytes, even where they are not DER', async () => {
    const [content, algorithm] = parseAsn1(root.der);
    const padded = Uint8Array.of(
      0x30,
      0x83,
      0,
      content.content.length >> 8,
      content.content.length,
      ...content.content,
    );
    const signedAs = (signature) => new Certificate(der.sequence(padded, algorithm.bytes, der.bitString(signature)));
    expect(await signedAs(await key.sign({ scheme: 'eddsa' }, padded)).isSignedBy(key.publicKey)).toBe(true);
    expect(await signedAs(root.signature).isSignedBy(key.publicKey)).toBe(false);
  });

  it('fails where the inner algorithm differs from the outer', async () => {
    const { signedBytes } = changed(ALGORITHM, der.sequence(der.oid('1.3.101.113')));
    const signature = der.bitString(await key.sign({ scheme: 'eddsa' }, signedBytes));
    const certificate = new Certificate(der.sequence(signedBytes, der.sequence(der.oid('1.3.101.112')), signature));
    expect(await certificate.isSignedBy(key.publicKey)).toBe(false);
  });

  it('fails where the signature claims unused bits', async () => {
    const bytes = root.der.with(-65, 1);
    expect(await new Certificate(bytes).isSignedBy(key.publicKey)).toBe(false);
  });

  it('fails with a key of another type', async () => {
    expect(await root.isSignedBy(readCertificate(rootCertificates[0]).publicKey(registry))).toBe(false);
  });
});

describeWith(OPENSSL, "reading OpenSSL's containers", () => {
  it('finds the certificates and CRLs of a PKCS#7 bundle, whatever its label', async () => {
    const leaf = await issueCertificate(registry, { key, issuer: root, publicKey: key.publicKey, names: ['a.test'] });
    const crl = await createCrl(registry, { key, issuer: root });
    const chain = join(scratchFolder(), 'chain');
    writeFileSync(chain, leaf.toPem() + root.toPem());
    const bundle = openssl(['crl2pkcs7', '-certfile', chain, '-outform', 'DER'], { input: crl.toPem() });
    for (const input of [bundle, encodePem('PKCS7', bundle), encodePem('CERTIFICATE', bundle)]) {
      expect(readCertificates(input).map((found) => found.toPem())).toEqual([leaf.toPem(), root.toPem()]);
    }
    expect(readCrls(bundle)[0].equals(crl)).toBe(true);
    expect(() => readCertificate(openssl(['crl2pkcs7', '-nocrl']))).toThrow(
      failsWith('ERR_WRONG_OBJECT', /no certificate/),
    );
  });

  it('keeps the settings of a TRUSTED CERTIFICATE apart from the certificate', () => {
    const flags = ['-addtrust', 'serverAuth', '-addreject', '1.2.3', '-setalias', 'mine'];
    const pem = String(openssl(['x509', ...flags], { input: root.toPem() }));
    const certificate = readCertificate(pem);
    expect(certificate.trust).toEqual({ trusted: ['serverAuth'], rejected: ['1.2.3'], alias: 'mine' });
    expect([certificate.toPem(), certificate.toPem({ trusted: true })]).toEqual([root.toPem(), pem]);
  });
});
