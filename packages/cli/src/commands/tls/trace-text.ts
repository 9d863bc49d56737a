// What -msg, -state, -debug and -tlsextdebug print, in OpenSSL's words.

import { toHex } from '@cipherbay/core/bytes';
import { hexDump } from '@cipherbay/core/internal';
import type { ConnectionInfo, MessageTrace } from '@cipherbay/ssl';
import { extensionTypes } from '@cipherbay/ssl/internal';

export type Role = 'client' | 'server';

const CONTENT_TYPES = { handshake: 'Handshake', alert: 'Alert', change_cipher_spec: 'ChangeCipherSpec' };
const ROW = 16;

const alertLevel = ({ bytes }: MessageTrace): string => (bytes[0] === 1 ? 'warning' : 'fatal');

/** `newest` stands for the version until one is agreed. */
export function messageText(message: MessageTrace, newest: string): string {
  const { direction, contentType, name, bytes, version = newest } = message;
  const protocol = `TLS ${version === 'TLSv1' ? '1.0' : version.slice(4)}`;
  const length = bytes.length.toString(16).padStart(4, '0');
  const detail = { handshake: `, ${name}`, alert: `, ${alertLevel(message)} ${name}`, change_cipher_spec: '' };
  let text = `${direction === 'sent' ? '>>>' : '<<<'} ${protocol}, ${CONTENT_TYPES[contentType]} [length ${length}]`;
  text += `${detail[contentType]}\n`;
  for (let at = 0; at < bytes.length; at += ROW) text += `    ${toHex(bytes.subarray(at, at + ROW), ' ')}\n`;
  return text;
}

/** Those of OpenSSL's states that are not a message's name in plain words. */
const STATES: Partial<Record<string, string>> = {
  'client read Certificate': 'server certificate',
  'client read CertificateRequest': 'server certificate request',
  'client read NewSessionTicket': 'server session ticket',
  'client write Certificate': 'client certificate',
  'server read Certificate': 'client certificate',
  'server write ServerKeyExchange': 'key exchange',
  'server write NewSessionTicket': 'session ticket',
  'server write ServerHelloDone': 'server done',
  'client read ServerHelloDone': 'server done',
  'client read CertificateVerify': 'server certificate verify',
  'server write CertificateVerify': 'server certificate verify',
};

export const stateLine = (role: Role, state: string): string =>
  `SSL_${role === 'client' ? 'connect' : 'accept'}:${state}\n`;

export function stateText(role: Role, message: MessageTrace): string {
  const { direction, contentType, name } = message;
  const verb = direction === 'sent' ? 'write' : 'read';
  if (contentType === 'alert') return `SSL3 alert ${verb}:${alertLevel(message)}:${name.replaceAll('_', ' ')}\n`;
  const words = STATES[`${role} ${verb} ${name}`] ?? name.replaceAll(/\B(?=[A-Z])/g, ' ').toLowerCase();
  const isNew = /encrypted|server certificate verify|key update/.test(words);
  return stateLine(role, `${isNew ? 'TLSv1.3' : 'SSLv3/TLS'} ${verb} ${words}`);
}

export function trafficText(verb: 'read from' | 'write to', peer: string, bytes: Uint8Array): string {
  const { length } = bytes;
  return `${verb} ${peer} (${length} bytes => ${length} (0x${length.toString(16).toUpperCase()}))\n${hexDump(bytes)}`;
}

const EXTENSION_NAMES: Partial<Record<string, string>> = {
  ec_point_formats: 'EC point formats',
  padding: 'TLS padding',
  encrypt_then_mac: 'encrypt-then-mac',
  pre_shared_key: 'psk',
  psk_key_exchange_modes: 'psk kex modes',
  supported_groups: 'supported_groups',
  renegotiation_info: 'renegotiation info',
};

export function extensionsText(peer: Role, { peerExtensions }: ConnectionInfo): string {
  const described = peerExtensions.map(({ type, data }) => {
    const [name = 'unknown'] = Object.entries(extensionTypes).find(([, known]) => known === type) ?? [];
    const title = EXTENSION_NAMES[name] ?? name.replaceAll('_', ' ');
    return `TLS ${peer} extension "${title}" (id=${type}), len=${data.length}\n${hexDump(data)}`;
  });
  return described.join('');
}
