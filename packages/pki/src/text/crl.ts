import type { Crl } from '../x509/crl.ts';
import { hexInteger } from './characters.ts';
import { dateText } from './date.ts';
import { extensionSection } from './extensions.ts';
import { embeddedName } from './name.ts';
import { signatureText } from './signature.ts';
import { styleOf, type TextOptions } from './style.ts';

/** What `crl -text` prints, in pieces, since the whole can be longer than a string may be. */
export function* crlText(crl: Crl, options?: TextOptions): Generator<string, void> {
  const style = styleOf(options);
  const { version, nextUpdate, entries } = crl;
  yield 'Certificate Revocation List (CRL):\n';
  yield `        Version ${version === 1 || version === 2 ? `${version} (0x${version - 1})` : `unknown (${version - 1})`}\n`;
  yield `    ${signatureText(crl.signatureAlgorithm)}`;
  yield `        Issuer: ${embeddedName(crl.issuer, style)}\n`;
  yield `        Last Update: ${dateText(crl.thisUpdate)}\n`;
  yield `        Next Update: ${nextUpdate ? dateText(nextUpdate) : 'NONE'}\n`;
  yield extensionSection('CRL extensions', crl.extensions, 8, style);
  yield entries.size > 0 ? 'Revoked Certificates:\n' : 'No Revoked Certificates.\n';
  for (const { serialNumber, revocationDate, extensions } of entries) {
    yield `    Serial Number: ${hexInteger(serialNumber)}\n        Revocation Date: ${dateText(revocationDate)}\n`;
    yield extensionSection('CRL entry extensions', extensions, 8, style);
  }
  yield signatureText(crl.signatureAlgorithm, crl.signature);
}
