import { der, parseAsn1, Tag } from '@cipherbay/core/asn1';
import {
  Certificate,
  CertificateRequest,
  createCrl,
  createRequest,
  Crl,
  issueCertificate,
  Name,
  verifyCertificate,
} from '@cipherbay/pki';
import { certificateJson, certificateText, crlText, requestText } from '@cipherbay/pki/text';
import { describe, expect, it } from 'vitest';
import { mutations } from '../../../../test/support/mutate.ts';
import { describeWith, OPENSSL } from '../../../../test/support/system.ts';
import { edited, expectPrinted, key, registry, root } from './support.ts';

const { sequence, primitive } = der;
const utf8 = (text) => der.string(text);
const empty = (tag) => primitive(tag, new Uint8Array(0));
const utcTime = (text) => primitive(Tag.UTC_TIME, Buffer.from(text));
const FEBRUARY_30 = utcTime('230230120000Z');

const issue = (options) =>
  issueCertificate(registry, { key, issuer: root, publicKey: key.publicKey, subject: '/CN=leaf', ...options });
const leaf = await issue();
const revoked = [{ serialNumber: leaf.serialNumber, date: new Date(0) }];
const [cleanCrl, revokingCrl] = [
  await createCrl(registry, { key, issuer: root }),
  await createCrl(registry, { key, issuer: root, revoked }),
];

/** The object with one of its signed fields replaced, and signed again, so that only the field is wrong. */
async function withField(Kind, object, index, field) {
  const [content, algorithm] = parseAsn1(edited(object, (fields) => fields.with(index, field)));
  return new Kind(
    sequence(content.bytes, algorithm.bytes, der.bitString(await key.sign({ scheme: 'eddsa' }, content.bytes))),
  );
}

const textOfCrl = (crl) => [...crlText(crl)].join('');
const failureOf = async (certificate, options) =>
  (await verifyCertificate(registry, certificate, { trust: [root], ...options })).failure?.reason;

describeWith(OPENSSL, 'a bad date', () => {
  it.each(['230229120000Z', '20400101120000Z', '231231235960Z', ''])(
    'of %j is printed, and fails validation',
    async (text) => {
      const certificate = await withField(Certificate, leaf, 4, sequence(utcTime('200101000000Z'), utcTime(text)));
      expectPrinted(certificateText(certificate), 'x509', certificate, '-text');
      expect(certificateJson(registry, certificate)).toMatchObject({ notAfter: null, subject: 'CN=leaf' });
      expect(await failureOf(certificate)).toBe('bad-not-after');
    },
  );

  it.each([
    ['thisUpdate', cleanCrl, 3, FEBRUARY_30],
    ['nextUpdate', cleanCrl, 4, FEBRUARY_30],
    ['an entry', revokingCrl, 5, sequence(sequence(der.integer(leaf.serialNumber), FEBRUARY_30))],
  ])('in %s of a CRL is printed, and clears nothing', async (_, original, index, field) => {
    const crl = await withField(Crl, original, index, field);
    expectPrinted(textOfCrl(crl), 'crl', crl, '-text');
    expect([await failureOf(leaf, { crls: [cleanCrl] }), await failureOf(leaf, { crls: [crl] })]).toEqual([
      undefined,
      expect.any(String),
    ]);
  });
});

describe('a field that cannot be read', () => {
  it.each([
    ['serial number', 1, empty(Tag.INTEGER)],
    ['algorithm', 2, sequence()],
    ['issuer', 3, sequence(sequence())],
    ['key', 6, sequence()],
    ['extension', 7, der.explicit(3, sequence(sequence(der.oid('2.5.29.19'))))],
  ])('hides nothing else, and fails validation: the %s', async (_, index, field) => {
    const certificate = await withField(Certificate, leaf, index, field);
    for (const part of ['<Parse Error>', 'Subject: CN = leaf', 'Signature Value'])
      expect(certificateText(certificate)).toContain(part);
    expect(await failureOf(certificate)).toBeDefined();
  });

  it('never stops the text of a certificate that has its outline', () => {
    let printed = 0;
    for (const bytes of mutations(leaf.der, 600)) {
      let certificate;
      try {
        certificate = new Certificate(bytes);
      } catch {
        continue;
      }
      expect(certificateText(certificate)).toContain('Validity');
      printed++;
    }
    expect(printed).toBeGreaterThan(100);
  });
});

const someone = der.explicit(4, Name.from('/CN=Chamber').der);
const naming = sequence(der.oid('1.2.3'), der.string('http://a.test', Tag.IA5_STRING), utf8('Register'));
const profession = sequence(
  der.explicit(0, naming),
  sequence(utf8('Ärztin'), utf8('Surgeon')),
  sequence(der.oid('1.2.276.0.76.4.30'), der.oid('2.5.4.3')),
  der.string('1-2', Tag.PRINTABLE_STRING),
  der.octets(Uint8Array.of(1)),
);
const admission = sequence(
  der.explicit(0, someone),
  der.explicit(1, naming),
  sequence(profession, sequence(sequence())),
);
const noBits = der.bitString(new Uint8Array(0));

describeWith(OPENSSL, 'rare and empty things print as in OpenSSL', () => {
  it.each([
    ['admissions', [['1.3.36.8.3.3', sequence(someone, sequence(admission, sequence(sequence())))]]],
    [
      'signing tools',
      [
        ['1.2.643.100.111', utf8('Средство')],
        ['1.2.643.100.112', sequence(...['Подпись', 'b', 'c', ''].map(utf8))],
      ],
    ],
    ['empty lists', [16, 17, 19, 30, 31, 32, 33, 35, 36, 37].map((arc) => [`2.5.29.${arc}`, sequence()])],
    [
      'empty strings',
      [
        ['2.5.29.15', noBits],
        ['2.16.840.1.113730.1.1', noBits],
        ['2.16.840.1.113730.1.13', empty(Tag.IA5_STRING)],
      ],
    ],
    ['empty qualifiers', [['2.5.29.32', sequence(sequence(der.oid('1.2.3'), sequence()))]]],
    [
      'a CPS that ends in a zero',
      [
        [
          '2.5.29.32',
          sequence(
            sequence(
              der.oid('1.2.3'),
              sequence(sequence(der.oid('1.3.6.1.5.5.7.2.1'), der.string('http://a.test\0', Tag.IA5_STRING))),
            ),
          ),
        ],
      ],
    ],
    ['a negative path length', [['2.5.29.19', sequence(der.boolean(true), der.integer(-1))]]],
    ['a value with padding after it', [['2.5.29.19', Uint8Array.of(0x30, 0, 0)]]],
    ['an unknown reason', [['2.5.29.21', der.integer(7, Tag.ENUMERATED)]]],
    ["a CRL's identity", [['1.3.6.1.5.5.7.48.1.3', sequence(der.explicit(1, der.integer(5)))]]],
  ])('%s', async (_, extensions) => {
    const list = sequence(...extensions.map(([oid, value]) => sequence(der.oid(oid), der.octets(value))));
    const certificate = await withField(Certificate, leaf, 7, der.explicit(3, list));
    expectPrinted(certificateText(certificate), 'x509', certificate, '-text');
  });

  it('a request with no field for attributes', async () => {
    const whole = await createRequest(registry, { key, subject: '/CN=a' });
    const request = new CertificateRequest(edited(whole, (fields) => fields.slice(0, 3)));
    expectPrinted(requestText(request), 'req', request, '-text');
  });
});
