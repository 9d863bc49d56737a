import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { der, parseAsn1 } from '@cipherbay/core/asn1';
import { parseConfig } from '@cipherbay/core/config';
import { generateKey } from '@cipherbay/core/keys';
import { issueCertificate } from '@cipherbay/pki';
import { ExtensionBuilder } from '@cipherbay/pki/config';
import { encodeText } from '@cipherbay/pki/text';
import { expect } from 'vitest';
import { openssl } from '../../../../test/support/system.ts';
import { registry } from '../verify/hierarchy.ts';

export { registry };

export const key = await generateKey(registry, { type: 'ed25519' });
export const root = await issueCertificate(registry, {
  key,
  subject: '/O=Example/CN=Root',
  names: ['ca.test'],
  ca: true,
});

export const CASES_FILE = fileURLToPath(new URL('../fixtures/extensions.cnf', import.meta.url));
export const cases = parseConfig(readFileSync(CASES_FILE));
export const caseNames = [...cases.sections.keys()].filter((name) => name.startsWith('case_'));

/** A certificate with the extensions of one section of the fixture. */
export function certificateOfCase(name, subject = root.subject) {
  const context = { config: cases, subject, publicKey: key.publicKey, issuer: root };
  const built = new ExtensionBuilder(registry, context).addSection(name).addKeyIdentifiers();
  const { extensions } = built;
  return issueCertificate(registry, {
    issuer: root,
    publicKey: key.publicKey,
    key,
    subject: built.subject,
    extensions,
    defaultExtensions: false,
  });
}

export const failsWith = (code, pattern = /./) =>
  expect.objectContaining({ code, message: expect.stringMatching(pattern) });

/** Checks that text is, byte for byte, what OpenSSL prints for the object. */
export function expectPrinted(text, command, object, ...flags) {
  const printed = openssl([command, '-inform', 'DER', '-noout', ...flags], { input: object.der });
  expect(Buffer.from(encodeText(text)).toString('latin1')).toBe(printed.toString('latin1'));
}

/** The encoding of a signed object after `edit` has changed the list of its signed fields. */
export function edited(object, edit) {
  const [content, algorithm, signature] = parseAsn1(object.der);
  return der.sequence(
    der.sequenceOf(edit(Array.from(content, ({ bytes }) => bytes))),
    algorithm.bytes,
    signature.bytes,
  );
}
