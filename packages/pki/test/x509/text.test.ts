import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { der } from '@cipherbay/core/asn1';
import {
  Certificate,
  createCrl,
  createRequest,
  extension,
  fitsPurpose,
  issueCertificate,
  readCertificate,
} from '@cipherbay/pki';
import { purposes } from '@cipherbay/pki/internal';
import {
  certificateJson,
  certificateText,
  crlJson,
  crlText,
  encodeText,
  nameText,
  requestText,
} from '@cipherbay/pki/text';
import { describe, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../../test/support/system.ts';
import { caseNames, certificateOfCase, edited, expectPrinted, failsWith, key, registry, root } from './support.ts';

const ROOTS = '/usr/share/ca-certificates/mozilla';
const selfSigned = (extensions) =>
  issueCertificate(registry, { key, subject: '/CN=a', extensions, defaultExtensions: false });

describeWith({ ...OPENSSL, 'ca-certificates': ROOTS }, "Debian's roots", () => {
  // One run of pkcs7 prints them all, as `x509 -text -nameopt compat` would, and another their names in the usual style.
  it('print as in OpenSSL', () => {
    const roots = readdirSync(ROOTS).map((file) => readCertificate(readFileSync(join(ROOTS, file))));
    const bundle = join(scratchFolder(), 'roots');
    writeFileSync(bundle, roots.map((item) => item.toPem()).join(''));
    const input = openssl(['crl2pkcs7', '-nocrl', '-certfile', bundle]);
    const printed = (...flags) => openssl(['pkcs7', '-print_certs', '-noout', ...flags], { input }).toString('latin1');
    const ours = (print) =>
      Buffer.from(encodeText(roots.map((item) => `${print(item)}\n`).join(''))).toString('latin1');
    expect(ours((item) => certificateText(item, { names: 'compat' }))).toBe(printed('-text'));
    expect(ours(({ subject, issuer }) => `subject=${nameText(subject)}\nissuer=${nameText(issuer)}\n`)).toBe(printed());
  });
});

describeWith(OPENSSL, 'text against OpenSSL', () => {
  it.each(caseNames)('prints the extensions of %s', async (name) => {
    const certificate = await certificateOfCase(name);
    expectPrinted(certificateText(certificate), 'x509', certificate, '-text');
  });

  it.each([
    'ext_dump',
    'ext_parse',
    'ext_error',
    'ext_dump,ext_default',
    'ca_default',
    'no_serial,no_signame,no_validity,no_subject,no_sigdump',
    'no_extensions,no_pubkey,-no_pubkey',
    'no_header,compatible',
  ])('prints -certopt %s', async (fields) => {
    const value = der.sequence(der.string('a text of more than one row'), der.octets(Uint8Array.of(1, 2)));
    const certificate = await selfSigned([
      { oid: '1.2.3', value },
      { oid: '2.5.29.15', value },
    ]);
    expectPrinted(certificateText(certificate, { fields }), 'x509', certificate, '-text', '-certopt', fields);
  });

  it.each([0n, -1n, -129n, 2n ** 63n - 1n, 2n ** 63n, -(2n ** 63n), -(2n ** 70n)])(
    'prints the serial number %s',
    (serial) => {
      const certificate = new Certificate(edited(root, (fields) => fields.with(1, der.integer(serial))));
      expectPrinted(certificateText(certificate), 'x509', certificate, '-text');
    },
  );

  it('prints unique identifiers, an unknown version and trust settings', () => {
    const ids = [1, 2].map((tag) => der.implicit(tag, der.bitString(new Uint8Array(20).fill(tag))));
    const bytes = edited(root, (fields) => fields.with(0, der.explicit(0, der.integer(7))).toSpliced(7, 0, ...ids));
    const certificate = new Certificate(bytes, { rejected: ['clientAuth'], alias: 'é', keyId: Uint8Array.of(1, 0xab) });
    expect(certificateText(certificate)).toBe(
      String(openssl(['x509', '-noout', '-text'], { input: certificate.toPem({ trusted: true }) })),
    );
  });

  it.each(['compat', 'multiline'])('prints requests and CRLs with -nameopt %s', async (names) => {
    const attributes = [
      { oid: '1.2.840.113549.1.9.7', values: [der.string('secret')] },
      { oid: '1.2.3', values: [der.integer(1)] },
    ];
    const request = await createRequest(registry, {
      key,
      subject: '/C=AU/O=a+OU=b/title=c',
      names: ['a.test'],
      attributes,
    });
    const crl = await createCrl(registry, { key, issuer: root, defaultExtensions: false });
    expectPrinted(requestText(request, { names }), 'req', request, '-text', '-nameopt', names);
    expectPrinted([...crlText(crl, { names })].join(''), 'crl', crl, '-text', '-nameopt', names);
  });

  it.each([
    {},
    { keyUsage: ['keyCertSign'] },
    { keyUsage: ['keyAgreement', 'cRLSign'], basicConstraints: { ca: true } },
    { keyUsage: ['nonRepudiation'], extendedKeyUsage: ['timeStamping'] },
    { extendedKeyUsage: ['clientAuth', 'emailProtection'], basicConstraints: { ca: true } },
    { extendedKeyUsage: ['2.16.840.1.113730.4.1'], keyUsage: ['keyEncipherment'] },
    { extendedKeyUsage: ['anyExtendedKeyUsage'] },
    { nsCertType: ['client', 'emailCA'] },
    { nsCertType: ['server', 'sslCA'] },
  ])('finds the purposes of %j', async (values) => {
    const certificate = await selfSigned(
      Object.entries(values).map(([name, value]) => extension(name, value, { critical: true })),
    );
    const verdicts = String(openssl(['x509', '-noout', '-purpose'], { input: certificate.toPem() })).match(
      /(?<= : )\w+/g,
    );
    const ours = Object.keys(purposes).flatMap((purpose) =>
      [false, true].map((ca) => fitsPurpose(certificate, purpose, { ca })),
    );
    expect(ours).toEqual(verdicts.map((verdict) => verdict === 'Yes'));
  });
});

describe('text', () => {
  it('escapes what could forge a line or drive a terminal', async () => {
    const certificate = await selfSigned([extension('subjectAltName', [{ type: 'dns', value: 'a\0\n\x1b[2J.test' }])]);
    expect(certificateText(certificate)).toContain('DNS:a\\x00\\x0A\\x1B[2J.test\n');
  });

  it('suggests the option that was meant', () => {
    expect(() => certificateText(root, { names: 'multilin' })).toThrow(failsWith('ERR_INVALID_ARGUMENT', /multiline/));
  });
});

describe('JSON', () => {
  const parsed = (value) => JSON.parse(JSON.stringify(value));

  it('has typed values where it can, and the encoding where it cannot', async () => {
    const names = extension('subjectAltName', [
      { type: 'ip', value: Uint8Array.of(10, 0, 0, 1) },
      { type: 'directoryName', value: root.subject },
    ]);
    const certificate = await selfSigned([names, { oid: '2.5.29.15', critical: true, value: Uint8Array.of(1) }]);
    expect(parsed(certificateJson(registry, certificate))).toMatchObject({
      subject: 'CN=a',
      notAfter: certificate.notAfter.toISOString(),
      publicKey: { type: 'ed25519' },
      extensions: [
        { name: 'subjectAltName', value: [{ type: 'ip', value: '10.0.0.1' }, { value: 'CN=Root,O=Example' }] },
        { name: 'keyUsage', critical: true, der: '01' },
      ],
    });
  });

  it('lists the entries of a CRL', async () => {
    const crl = await createCrl(registry, {
      key,
      issuer: root,
      revoked: [{ serialNumber: 255n, reason: 'superseded' }],
    });
    expect(parsed(crlJson(crl)).revoked).toMatchObject([{ serialNumber: 'FF', extensions: [{ value: 'superseded' }] }]);
  });
});
