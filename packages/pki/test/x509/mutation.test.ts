import { readFileSync } from 'node:fs';
import { der, parseAsn1 } from '@cipherbay/core/asn1';
import { decodeUtf8 } from '@cipherbay/core/bytes';
import { parseConfig } from '@cipherbay/core/config';
import { generateKey } from '@cipherbay/core/keys';
import {
  Certificate,
  createCrl,
  createRequest,
  extension,
  fitsPurpose,
  issueCertificate,
  Name,
  readCertificates,
  readCrl,
  readRequest,
} from '@cipherbay/pki';
import { ExtensionBuilder } from '@cipherbay/pki/config';
import {
  certificateJson,
  certificateText,
  crlJson,
  crlText,
  extensionsText,
  nameText,
  requestJson,
  requestText,
} from '@cipherbay/pki/text';
import { describe, expect, it } from 'vitest';
import { survivesMutation } from '../../../../test/support/mutate.ts';
import { extensionList } from '../../src/extensions/extensions.ts';
import { caseNames, CASES_FILE, certificateOfCase, key, registry, root } from './support.ts';

/** A mutation that is never refused would show that the parser did not run. */
async function expectSurvival(sample, parse, count) {
  expect(await survivesMutation(sample, parse, count)).toBeGreaterThan(0);
}

async function useCertificates(bytes) {
  for (const certificate of readCertificates(bytes)) {
    certificateText(certificate, { fields: 'ext_parse' });
    JSON.stringify(certificateJson(registry, certificate));
    fitsPurpose(certificate, 'sslserver');
    await certificate.isSignedBy(certificate.publicKey(registry));
  }
}

describe('damaged input ends in a result or one of our errors', () => {
  it('in a certificate with an RSA-PSS key and signature', async () => {
    const restrictions = { digest: 'sha256', mgfDigest: 'sha256', minSaltLength: 32 };
    const signer = await generateKey(registry, { type: 'rsa-pss', bits: 1024, restrictions });
    await expectSurvival((await issueCertificate(registry, { key: signer, names: ['a.test'] })).der, useCertificates);
  });

  it('in a TRUSTED CERTIFICATE and a PKCS#7 bundle', async () => {
    const trusted = new Certificate(root.der, { trusted: ['serverAuth'], alias: 'a' }).toPem({ trusted: true });
    const signedData = der.sequence(
      der.integer(1),
      der.setOf([]),
      der.sequence(),
      der.explicit(0, root.der),
      der.setOf([]),
    );
    await expectSurvival(trusted, useCertificates);
    await expectSurvival(der.sequence(der.oid('1.2.840.113549.1.7.2'), der.explicit(0, signedData)), useCertificates);
  });

  it.each(caseNames)('in the extensions of %s', async (name) => {
    const sample = extensionList.write([...(await certificateOfCase(name)).extensions]);
    await expectSurvival(sample, (bytes) =>
      extensionsText(extensionList.read(parseAsn1(bytes)), { fields: 'ext_parse' }),
    );
  });

  it('in a request', async () => {
    const attributes = [{ oid: '1.2.840.113549.1.9.7', values: [der.string('secret')] }];
    await expectSurvival((await createRequest(registry, { key, names: ['a.test'], attributes })).der, async (bytes) => {
      const request = readRequest(bytes);
      JSON.stringify([requestText(request), requestJson(registry, request), await request.verify(registry)]);
    });
  });

  it('in a CRL, whose index never misses an entry', async () => {
    const extensions = [extension('certificateIssuer', [{ type: 'directoryName', value: root.subject }])];
    const revoked = [
      { serialNumber: 1n },
      { serialNumber: 200n, reason: 'superseded' },
      { serialNumber: 3n, extensions },
    ];
    const { der: sample } = await createCrl(registry, { key, issuer: root, revoked });
    const use = (bytes) => {
      const crl = readCrl(bytes);
      JSON.stringify([...crlText(crl), crlJson(crl)]);
      const [first] = crl.entries;
      if (first) expect(crl.entries.find(first.serialNumber)).toBeDefined();
    };
    await expectSurvival(sample, use, 600);
  });

  it('in a name, encoded or written', async () => {
    const written = 'CN=a\\2C b+OU=#0c0161,O=Müller,C=DE';
    const use = (name) => [
      name.key,
      ...['oneline', 'compat', 'show_type,dump_nostr'].map((names) => nameText(name, { names })),
    ];
    await expectSurvival(Name.from(written).der, (bytes) => use(new Name(bytes)));
    await expectSurvival(written, (bytes) => use(Name.from(decodeUtf8(bytes))));
    await expectSurvival('/C=DE/O=a\\/b+OU=c', (bytes) => use(Name.from(decodeUtf8(bytes))));
  });

  it('in a config file of extensions', async () => {
    await expectSurvival(
      readFileSync(CASES_FILE),
      (bytes) => {
        const context = { config: parseConfig(bytes), subject: root.subject, publicKey: key.publicKey, issuer: root };
        for (const name of caseNames) new ExtensionBuilder(registry, context).addSection(name);
      },
      120,
    );
  });
});
