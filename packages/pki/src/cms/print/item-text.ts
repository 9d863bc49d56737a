// The structures that are files of their own, as `asn1parse -item` prints them.

import { contextTag, openAsn1 } from '@cipherbay/core/asn1';
import { styleOf } from '../../text/style.ts';
import { shapeText } from './message-text.ts';
import {
  algorithm,
  attributes,
  certificate,
  cmsShape,
  crl,
  fields,
  pkcs7Shape,
  type Shape,
  signedBy,
  version,
} from './shapes.ts';

const requestInfo = fields(version, ['subject', 'name'], ['pubkey', 'key'], ['attributes', attributes, contextTag(0)]);

/** By the names of OpenSSL's templates. */
export const items = {
  X509: certificate,
  X509_CRL: crl,
  X509_REQ: signedBy(['req_info', requestInfo]),
  X509_PUBKEY: 'key',
  X509_ALGOR: algorithm,
  X509_SIG: fields(['algor', algorithm], ['digest', 'octets']),
  PKCS8_PRIV_KEY_INFO: fields(
    version,
    ['pkeyalg', algorithm],
    ['pkey', 'octets'],
    ['attributes', attributes, contextTag(0)],
  ),
  PKCS7: pkcs7Shape,
  CMS_ContentInfo: cmsShape,
} as const satisfies Record<string, Shape>;

/** Every field of the first element, which is one of the {@link items}. `escape` is applied to the text of strings. */
export function itemText(der: Uint8Array, name: keyof typeof items, escape?: (text: string) => string): string {
  const place = { indent: 0, style: styleOf({ names: 'compat' }), escape };
  return shapeText(openAsn1(der, { name: `the ${name}` }).next(), name, items[name], place);
}
