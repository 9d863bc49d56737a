// PKCS#11 URIs, RFC 7512. A URI may hold a PIN, so no message here quotes a value.

import { isAbsolute } from 'node:path';
import { CipherbayError } from '@cipherbay/core';
import { decodeUtf8, encodeUtf8, toHex } from '@cipherbay/core/bytes';
import { suggest } from '@cipherbay/core/engine/base';

export const OBJECT_TYPES = ['private', 'public', 'cert', 'secret-key', 'data'] as const;
export type ObjectType = (typeof OBJECT_TYPES)[number];

/** The attributes that pick a token, with the size in bytes of the field that each is compared to. */
const TOKEN_ATTRIBUTES: Readonly<Record<string, number>> = {
  'library-manufacturer': 32,
  'library-description': 32,
  'library-version': Infinity,
  'slot-manufacturer': 32,
  'slot-description': 64,
  'slot-id': Infinity,
  model: 16,
  manufacturer: 32,
  serial: 16,
  token: 32,
};
const PATH_ATTRIBUTES = [...Object.keys(TOKEN_ATTRIBUTES), 'id', 'object', 'type'];
const QUERY_ATTRIBUTES = ['pin-value', 'pin-source', 'module-name', 'module-path'];
const STRAY_ATTRIBUTE = /* @__PURE__ */ new RegExp(
  `[;?](?:${[...PATH_ATTRIBUTES, ...QUERY_ATTRIBUTES].join('|')})=`,
  'i',
);

/** The part of a URI that says which objects are meant. */
export interface Selector {
  /** Library, slot and token attributes, by name. */
  readonly token: Readonly<Record<string, string>>;
  readonly id?: Uint8Array;
  readonly object?: string;
  readonly type?: ObjectType;
}

export interface Pkcs11Uri extends Selector {
  readonly pinValue?: Uint8Array;
  readonly pinSource?: string;
  readonly moduleName?: string;
  readonly modulePath?: string;
}

const invalid = (why: string): CipherbayError => new CipherbayError('ERR_MALFORMED', `invalid pkcs11 URI: ${why}`);

function percentDecode(name: string, value: string): Uint8Array {
  if (/%(?![\da-f]{2})/i.test(value)) throw invalid(`${name} has a "%" without two hex digits; write "%" as %25`);
  const pieces = value.split(/%(..)/);
  return Uint8Array.from(pieces.flatMap((piece, i) => (i % 2 ? Number.parseInt(piece, 16) : [...encodeUtf8(piece)])));
}

function readAttributes(path: string, query: string): Map<string, Uint8Array> {
  const values = new Map<string, Uint8Array>();
  let afterPin = false;
  const read = (pair: string, inPath: boolean): void => {
    const [, name, value] = /^([\w-]+)=(.*)$/s.exec(pair) ?? [];
    if (name === undefined || value === undefined) throw invalid('an attribute is not of the form name=value');
    const known = name.toLowerCase();
    // The query's attributes are taken in the path too, where drafts of the RFC had them and many scripts still do.
    if (!QUERY_ATTRIBUTES.includes(known) && !PATH_ATTRIBUTES.includes(known)) {
      if (!inPath) return;
      // An unknown path attribute matches nothing (section 2.5). After a PIN it may be the rest of that PIN.
      throw invalid(
        afterPin ? 'an attribute is unknown' : `unknown attribute ${name}${suggest(name, PATH_ATTRIBUTES)}`,
      );
    }
    if (!inPath && PATH_ATTRIBUTES.includes(known)) throw invalid(`${known} belongs before the "?"`);
    if (values.has(known)) throw invalid(`${known} is given twice`);
    // A PIN after the wrong separator would become part of a label or path, and so of messages.
    if (known !== 'pin-value' && /pin-value=/i.test(value)) {
      throw invalid('pin-value follows "?", or "&" after another query attribute');
    }
    // And an attribute after the wrong separator would become part of the PIN, which costs a try.
    if (known === 'pin-value' && STRAY_ATTRIBUTE.test(value)) {
      throw invalid('only "&" and a query attribute may follow pin-value');
    }
    afterPin ||= known === 'pin-value';
    values.set(known, percentDecode(known, value));
  };
  for (const pair of path.split(';')) if (pair) read(pair, true);
  for (const pair of query.split('&')) if (pair) read(pair, false);
  return values;
}

/** Numbers are compared as numbers (section 2.6), so they are brought to one spelling. */
function tokenAttribute(name: string, bytes: Uint8Array): string {
  const value = decodeUtf8(bytes);
  // Bytes that are not UTF-8 are let through for modules that cut a label inside a character. We print them as U+FFFD.
  const length = Math.min(bytes.length, encodeUtf8(value.normalize().replaceAll('\ufffd', '?')).length);
  if (length > TOKEN_ATTRIBUTES[name]!) throw invalid(`${name} is longer than ${TOKEN_ATTRIBUTES[name]} bytes`);
  if (name === 'slot-id') {
    if (!/^\d{1,20}$/.test(value) || BigInt(value) >= 2n ** 64n)
      throw invalid('slot-id is not a decimal number of up to 64 bits');
    return String(BigInt(value));
  }
  if (name !== 'library-version') return value;
  const [major, minor = 0] = value.split('.').map(Number);
  if (!/^\d+(\.\d+)?$/.test(value) || major! > 255 || minor > 255) throw invalid('library-version is not M or M.N');
  return `${major}.${minor}`;
}

export function parseUri(text: string): Pkcs11Uri {
  const [, path, query = ''] = /^pkcs11:([^?]*)(?:\?(.*))?$/is.exec(text) ?? [];
  if (path === undefined) throw invalid('it does not start with "pkcs11:"');
  const values = readAttributes(path, query);
  const textOf = (name: string): string | undefined => values.get(name) && decodeUtf8(values.get(name)!);

  const type = OBJECT_TYPES.find((known) => known === textOf('type')?.toLowerCase());
  if (values.has('type') && !type) throw invalid(`type is not one of ${OBJECT_TYPES.join(', ')}`);
  if (values.has('pin-value') && values.has('pin-source')) throw invalid('it has both pin-value and pin-source');
  const modulePath = textOf('module-path');
  if (modulePath !== undefined && !isAbsolute(modulePath)) throw invalid('module-path is not an absolute path');
  const token = [...values].filter(([name]) => name in TOKEN_ATTRIBUTES);
  return {
    token: Object.fromEntries(token.map(([name, value]) => [name, tokenAttribute(name, value)])),
    id: values.get('id'),
    object: textOf('object'),
    type,
    pinValue: values.get('pin-value'),
    pinSource: textOf('pin-source'),
    moduleName: textOf('module-name'),
    modulePath,
  };
}

const escapeBytes = (bytes: Uint8Array): string => (bytes.length > 0 ? `%${toHex(bytes, '%').toUpperCase()}` : '');
/** Only unreserved characters stay, so a label from a token can do nothing to a terminal. */
const escapeText = (text: string): string => text.replace(/[^\w.~-]+/g, (run) => escapeBytes(encodeUtf8(run)));

/** Writes a URI without its PIN. */
export function formatUri({ token, id, object, type, moduleName, modulePath }: Pkcs11Uri): string {
  const path = Object.entries(token).map(([name, value]) => `${name}=${escapeText(value)}`);
  if (id) path.push(`id=${escapeBytes(id)}`);
  if (object !== undefined) path.push(`object=${escapeText(object)}`);
  if (type) path.push(`type=${type}`);
  const query: string[] = [];
  if (moduleName !== undefined) query.push(`module-name=${escapeText(moduleName)}`);
  if (modulePath !== undefined) query.push(`module-path=${escapeText(modulePath).replaceAll('%2F', '/')}`);
  return `pkcs11:${path.join(';')}${query.length > 0 ? '?' : ''}${query.join('&')}`;
}

/** Compares after Unicode normalisation, as section 2.5 advises. */
export function sameText(wanted: string, found: string | undefined): boolean {
  return wanted.normalize() === found?.normalize();
}
