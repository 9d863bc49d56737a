// OpenSSL has two spellings of a GeneralName: one in lists such as subjectAltName, and one on a line of its own.

import { parseAsn1, Tag } from '@cipherbay/core/asn1';
import type { GeneralName } from '../names/general-name.ts';
import { ipv6Groups } from '../names/ip-address.ts';
import type { Name } from '../names/name.ts';
import { fieldText, narrowText } from './characters.ts';
import { rdnsText, slashName } from './name.ts';
import { type Style, styleOf } from './style.ts';

type OtherName = Extract<GeneralName, { type: 'otherName' }>['value'];

const OTHER_NAMES: Partial<Record<string, string>> = {
  '1.3.6.1.5.5.7.8.5': 'XmppAddr',
  '1.3.6.1.5.5.7.8.7': 'SRVName',
  '1.3.6.1.5.5.7.8.8': 'NAIRealm',
  '1.3.6.1.5.5.7.8.9': 'SmtpUTF8Mailbox',
  '1.3.6.1.4.1.311.20.2.3': 'UPN',
};

const LABELS = { dns: 'DNS', email: 'email', uri: 'URI', x400Address: 'X400Name', ediPartyName: 'EdiPartyName' };
const UNSUPPORTED = '<unsupported>';

function otherNameValue({ der }: OtherName): string {
  const element = parseAsn1(der, { name: 'otherName' });
  const isText = element.tag === Tag.UTF8_STRING || element.tag === Tag.IA5_STRING;
  return isText ? fieldText(element.octets(element.tag)) : UNSUPPORTED;
}

export function addressText(bytes: Uint8Array): string {
  if (bytes.length === 16) return ipv6Groups(bytes).join(':').toUpperCase();
  return bytes.length === 4 ? bytes.join('.') : `<invalid length=${bytes.length}>`;
}

/** RDNs inside an extension are always in the `oneline` style. */
export function oneLine(rdns: Name['rdns'], { oids }: Style): string {
  return rdnsText(rdns, styleOf({ oids }));
}

export function listedName(name: GeneralName, { oids }: Style): string {
  switch (name.type) {
    case 'otherName':
      return `othername: ${OTHER_NAMES[name.value.oid] ?? oids.longName(name.value.oid)}::${otherNameValue(name.value)}`;
    case 'directoryName':
      return `DirName:${slashName(name.value, oids)}`;
    case 'ip':
      return `IP Address:${addressText(name.value)}`;
    case 'registeredId':
      return `Registered ID:${oids.longName(name.value)}`;
    default:
      return `${LABELS[name.type]}:${typeof name.value === 'string' ? narrowText(name.value) : UNSUPPORTED}`;
  }
}

export function nameOnItsLine(name: GeneralName, style: Style): string {
  if (name.type === 'directoryName') return `DirName:${oneLine(name.value.rdns, style)}`;
  if (name.type !== 'otherName') return listedName(name, style);
  const label = OTHER_NAMES[name.value.oid];
  return `othername:${label ? `${label}:${otherNameValue(name.value)}` : UNSUPPORTED}`;
}
