import { type Asn1Element, parseAsn1, Tag } from '@cipherbay/core/asn1';
import { checkArgument, checkOptions } from '@cipherbay/core/internal';
import { Crl, crlFields } from '../x509/crl.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { hexInteger } from './characters.ts';
import { DAMAGED, orDamaged, timeText } from './damaged.ts';
import { extensionFieldText } from './extensions.ts';
import { embeddedName } from './name.ts';
import { signatureField } from './signature.ts';
import { type Style, styleOf, type TextOptions } from './style.ts';

function entryText(entry: Asn1Element, style: Style): string {
  return entry.sequence((fields) => {
    const [serial, date] = [fields.next('userCertificate'), fields.next('revocationDate')];
    return (
      `    Serial Number: ${orDamaged(() => hexInteger(serial.integer()))}\n` +
      `        Revocation Date: ${timeText(() => date.time())}\n` +
      extensionFieldText('CRL entry extensions', fields.optional('crlEntryExtensions', Tag.SEQUENCE), style)
    );
  });
}

/** What `crl -text` prints, in pieces, since the whole can be longer than a string may be. */
export function* crlText(crl: Crl, options?: TextOptions): Generator<string, void> {
  checkArgument(crl, 'crl', Crl);
  checkOptions(options, {
    names: ['string', 'array'],
    fields: ['string', 'array'],
    oids: 'object',
    registry: 'object',
  });
  const style = styleOf(options);
  const { entries, extensions } = crlFields(parseAsn1(crl.signedBytes, { name: 'CRL' }));
  const version = unlessMalformed(() => crl.version) ?? 0;
  yield 'Certificate Revocation List (CRL):\n';
  yield `        Version ${version === 1 || version === 2 ? `${version} (0x${version - 1})` : `unknown (${version - 1})`}\n`;
  yield `    ${signatureField(crl)}`;
  yield `        Issuer: ${orDamaged(() => embeddedName(crl.issuer, style))}\n`;
  yield `        Last Update: ${timeText(() => crl.thisUpdate)}\n`;
  yield `        Next Update: ${timeText(() => crl.nextUpdate)}\n`;
  yield extensionFieldText('CRL extensions', extensions, style);
  yield entries?.content.length ? 'Revoked Certificates:\n' : 'No Revoked Certificates.\n';
  for (const entry of entries ?? []) yield orDamaged(() => entryText(entry, style), `    ${DAMAGED}\n`);
  yield signatureField(crl, { dump: true });
}
