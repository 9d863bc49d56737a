import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toHex } from '@cipherbay/core/bytes';
import { parseConfig } from '@cipherbay/core/config';
import { generateKey } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { createRequest, Name, readCertificate } from '@cipherbay/pki';
import { configuredOids, ExtensionBuilder } from '@cipherbay/pki/config';
import { describe, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../../test/support/system.ts';
import { caseNames, cases, CASES_FILE, failsWith, key, registry, root } from './support.ts';

const listed = (extensions) => Array.from(extensions, ({ oid, critical, value }) => [oid, critical, toHex(value)]);

describeWith(OPENSSL, "OpenSSL's extension syntax", () => {
  it.each(caseNames)('encodes %s as OpenSSL does', async (section) => {
    const subjectKey = await generateKey(registry, { type: 'ed25519' });
    const subject = Name.from('/CN=leaf/emailAddress=leaf@a.test');
    const request = await createRequest(registry, { key: subjectKey, subject });
    const ca = join(scratchFolder(), 'ca.pem');
    writeFileSync(ca, root.toPem() + Buffer.from(await writePrivateKey(registry, key)).toString());
    const args = ['x509', '-req', '-CA', ca, '-extfile', CASES_FILE, '-extensions', section];
    const theirs = readCertificate(openssl(args, { input: request.toPem() }));

    const context = { config: cases, subject, publicKey: subjectKey.publicKey, issuer: root };
    const ours = new ExtensionBuilder(registry, context).addSection(section).addKeyIdentifiers();
    expect(listed(ours.extensions)).toEqual(listed(theirs.extensions));
    expect(ours.subject.der).toEqual(theirs.subject.der);
  });
});

describe('ExtensionBuilder', () => {
  const builder = () => new ExtensionBuilder(registry, { config: cases });

  it('lets a later line replace an earlier one, unless it is copied without replacing', () => {
    const built = builder().add('nsComment', 'a').add('nsComment', 'b');
    built.copy(builder().add('nsComment', 'c').extensions, { replace: false });
    expect(built.extensions.get('nsComment')).toBe('b');
  });

  it('takes the length of a prefix for a mask', () => {
    const subnet = (mask) => listed(builder().add('nameConstraints', `permitted;IP:10.0.0.0/${mask}`).extensions);
    expect(subnet('9')).toEqual(subnet('255.128.0.0'));
  });

  it("knows the OIDs that a config's oid_section names", () => {
    const oids = configuredOids(parseConfig('oid_section = more\n[more]\nbadge = Badge Holder, 1.2.3.9'));
    const { extensions } = new ExtensionBuilder(registry, { oids }).add('extendedKeyUsage', 'badge, Badge Holder');
    expect(extensions.get('extendedKeyUsage')).toEqual(['1.2.3.9', '1.2.3.9']);
  });

  it.each([
    ['subjectAltNme', 'DNS:a', /subjectAltName/],
    ['subjectAltName', 'a.test', /not one of DNS/],
    ['subjectAltName', 'DNS:a,,DNS:b', /empty item/],
    ['subjectAltName', 'DNS:', /needs a value/],
    ['subjectAltName', 'DNS:bücher.test', /xn--/],
    ['subjectAltName', 'IP:1.2.3', /not an IP address/],
    ['subjectAltName', '@absent', /no section \[absent\]/],
    ['keyUsage', 'digitalSignatur', /digitalSignature/],
    ['keyUsage', 'keyCertSign.cRLSign', /not one of/],
    ['basicConstraints', 'CA:maybe', /TRUE or FALSE/],
    ['basicConstraints', 'CA:true, pathlen:-1', /zero or more/],
    ['nameConstraints', 'permitted;IP:10.0.0.0/ffff::', /mixes/],
    ['nameConstraints', 'DNS:a.test', /permitted;/],
    ['authorityKeyIdentifier', 'keyid', /no issuer/],
    ['certificatePolicies', '@notice', /not one of policyIdentifier/],
    ['tlsfeature', '65536', /not a TLS extension/],
    ['1.2.3.4', 'text', /DER:/],
    ['1.2.3.4', 'DER:0', /odd/],
  ])('refuses %s = %s', (name, value, reason) => {
    expect(() => builder().add(name, value)).toThrow(failsWith('ERR_CONFIG', reason));
  });
});
