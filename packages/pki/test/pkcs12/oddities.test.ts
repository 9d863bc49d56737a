import { der } from '@cipherbay/core/asn1';
import { readPkcs12 } from '@cipherbay/pki';
import { expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl } from '../../../../test/support/system.ts';
import { leaf, registry } from './identity.ts';

const PKCS = '1.2.840.113549.1';
const typed = (oid, value, ...more) => der.sequence(der.oid(`${PKCS}.${oid}`), der.explicit(0, value), ...more);
const data = (bytes) => typed('7.1', der.octets(bytes));
const padded = (bytes, count = 0) => Buffer.concat([bytes, Buffer.alloc(count)]);
const attribute = (oid, value) => der.sequence(der.oid(`${PKCS}.${oid}`), der.setOf([value]));

/** A file with one certificate and no protection. */
function fileOf({ afterCertificate, afterContents, attributes = [] }) {
  const certificate = typed('9.22.1', der.octets(padded(leaf.certificate.der, afterCertificate)));
  const bags = der.sequence(typed('12.10.1.3', certificate, der.setOf(attributes)));
  return der.sequence(der.integer(3), data(padded(der.sequence(data(bags)), afterContents)));
}

describeWith(OPENSSL, 'an odd PKCS#12 file that OpenSSL reads', () => {
  it.each([
    ['padding after a certificate', { afterCertificate: 2 }],
    ['padding after its contents', { afterContents: 5 }],
    ['a name that is no string', { attributes: [attribute('9.20', der.octets(Uint8Array.of(1)))] }],
    ['a key identifier that is a number', { attributes: [attribute('9.21', der.integer(1))] }],
  ])('is read despite %s', async (_, oddity) => {
    const input = fileOf(oddity);
    expect(String(openssl(['pkcs12', '-passin', 'pass:'], { input }))).toContain(leaf.certificate.toPem());
    expect((await readPkcs12(registry, input)).certificates[0].toPem()).toBe(leaf.certificate.toPem());
  });
});
