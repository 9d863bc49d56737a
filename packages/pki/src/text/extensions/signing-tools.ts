// The software that made a Russian qualified certificate and its key, RFC 9215 section 5.

import { type Asn1Element, Tag } from '@cipherbay/core/asn1';
import { fieldText, indented } from '../characters.ts';
import { NOTHING, type Printer } from './printer.ts';

const ISSUER_FIELDS = ['signTool', 'cATool', 'signToolCert', 'cAToolCert'];

const textOf = (element: Asn1Element): string => fieldText(element.octets(Tag.UTF8_STRING));

export const subjectSignTool: Printer = (element, pad) => (textOf(element) ? pad + textOf(element) : NOTHING);

export const issuerSignTool: Printer = (element, pad) =>
  element.sequence((fields) =>
    indented(
      pad,
      ISSUER_FIELDS.map((name) => `${name.padEnd(12)}: ${textOf(fields.next(name))}`),
    ),
  );
