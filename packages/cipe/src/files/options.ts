import { isIPv4 } from 'node:net';
import { CipherbayError } from '@cipherbay/core';
import { fromHex, toHex, wipe } from '@cipherbay/core/bytes';
import { checkArgument, checkOptionNames, checkOptions, suggest } from '@cipherbay/core/internal';
import type { SocketAddress } from '@cipherbay/core/node';
import { readFileBytes } from '@cipherbay/core/node/internal';
import { decodeText } from '@cipherbay/core/pem';
import { formatEndpoint, parseEndpoint } from './endpoint.ts';
import { checkPrivate } from './permissions.ts';

/** What `ciped` takes. docs/tunnel.md describes each. */
export interface LinkOptions {
  readonly device?: string;
  readonly protocol?: number;
  readonly ipaddr?: string;
  readonly ptpaddr?: string;
  readonly mask?: string;
  readonly hwaddr?: string;
  readonly mtu?: number;
  readonly me?: SocketAddress;
  readonly peer?: SocketAddress;
  readonly dynip?: boolean;
  readonly key?: Uint8Array;
  readonly cipher?: string;
  readonly ping?: number;
  readonly maxerr?: number;
}

export const DEFAULTS = {
  device: 'cipe%d',
  protocol: 3,
  mtu: 1400,
  cipher: 'chacha20-poly1305',
  ping: 0,
  maxerr: 8,
} as const;

interface OptionType<T> {
  readonly expected: string;
  parse(text: string): T | undefined;
  format(value: T): string;
}

const text = (expected: string, isValid: (value: string) => boolean): OptionType<string> => ({
  expected,
  parse: (value) => (isValid(value) ? value : undefined),
  format: String,
});

const integer = (min: number, max: number): OptionType<number> => ({
  expected: `a whole number from ${min} to ${max}`,
  parse: (value) => (/^-?\d+$/.test(value) && Number(value) >= min && Number(value) <= max ? Number(value) : undefined),
  format: String,
});

const isNetmask = (value: string): boolean =>
  isIPv4(value) &&
  /^1*0*$/.test(
    value
      .split('.')
      .map((part) => Number(part).toString(2).padStart(8, '0'))
      .join(''),
  );
const address = text('an IPv4 address', isIPv4);
const endpoint: OptionType<SocketAddress> = { expected: 'address:port', parse: parseEndpoint, format: formatEndpoint };

const types: { readonly [Name in keyof Required<LinkOptions>]: OptionType<Required<LinkOptions>[Name]> } = {
  device: text(
    'a name of up to 15 letters and digits',
    (value) => /^\w[\w.-]*(?:%d)?$/.test(value) && value.length <= 15,
  ),
  protocol: integer(3, 4),
  ipaddr: address,
  ptpaddr: address,
  mask: text('a netmask such as 255.255.255.0', isNetmask),
  hwaddr: text('an Ethernet address such as 02:00:00:00:00:01', (value) =>
    /^[\da-f]{2}(?::[\da-f]{2}){5}$/i.test(value),
  ),
  mtu: integer(68, 65_000),
  me: endpoint,
  peer: endpoint,
  dynip: {
    expected: 'yes or no',
    parse: (value) => (/^(?:yes|no)$/.test(value) ? value === 'yes' : undefined),
    format: (value) => (value ? 'yes' : 'no'),
  },
  key: {
    expected: '128 bits or more, in hex',
    parse: (value) => (/^(?:[\da-f]{2}){16,}$/i.test(value) ? fromHex(value) : undefined),
    format: (value) => toHex(value),
  },
  cipher: text('the name of an AEAD', (value) => /^[\w.-]+$/.test(value)),
  ping: integer(0, 86_400),
  maxerr: integer(-1, 1_000_000),
};

const typeOf = (name: string): OptionType<unknown> | undefined =>
  Object.hasOwn(types, name) ? types[name as keyof LinkOptions] : undefined;

function parseLine(line: string, where: string): [string, unknown] {
  const [, name = '', equals, value = ''] = /^([^\s=]*)\s*(=)?\s*(.*)$/s.exec(line)!;
  const type = typeOf(name);
  // A stray line may be a key, so only a short name is quoted, and a value never.
  if (!type)
    throw new CipherbayError(
      'ERR_CONFIG',
      `${where}: unknown option${name.length < 16 ? ` "${name}"` : ''}${suggest(name, Object.keys(types))}`,
    );
  // A name alone turns an option on, as in CIPE. With `=` and no value, a script's variable was probably unset.
  const parsed = type.parse(value === '' && !equals && type === types.dynip ? 'yes' : value);
  if (parsed === undefined) throw new CipherbayError('ERR_CONFIG', `${where}: ${name} must be ${type.expected}`);
  return [name, parsed];
}

/** Reads lines of `name=value` or `name value`, with `#` comments. The last of a name counts. */
export function parseLinkOptions(lines: string, given: { readonly source?: string } = {}): LinkOptions {
  checkArgument(lines, 'lines', 'string');
  checkOptions(given, { source: 'string' });
  const { source = 'the options' } = given;
  const entries = lines.split(/\r\n?|\n/).flatMap((raw, index) => {
    const line = raw.replace(/#.*/s, '').trim();
    return line === '' ? [] : [parseLine(line, `${source}, line ${index + 1}`)];
  });
  return Object.fromEntries(entries);
}

/** The text of a file that only its owner can read or write. */
export function readPrivateText(path: string): string {
  checkPrivate(path);
  const bytes = readFileBytes(path, { maxSize: 1 << 20 });
  try {
    return decodeText(bytes);
  } finally {
    wipe(bytes);
  }
}

/** Reads an options file, unless others can read or write it. */
export function readLinkOptionsFile(path: string): LinkOptions {
  return parseLinkOptions(readPrivateText(path), { source: path });
}

export function optionTexts(options: LinkOptions): [name: string, value: string][] {
  return Object.entries(options).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, typeOf(name)!.format(value)]],
  );
}

/** The contents of an options file. */
export function formatLinkOptions(options: LinkOptions): string {
  checkArgument(options, 'options', 'object');
  checkOptions(options, {
    device: 'string',
    me: 'object',
    peer: 'object',
    dynip: 'boolean',
    key: 'bytes',
    cipher: 'string',
  });
  checkOptionNames('link', options, types);
  const lines = optionTexts(options).map(([name, value]) => {
    if (typeOf(name)!.parse(value) === undefined)
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `${name} must be ${typeOf(name)!.expected}`);
    return `${name}=${value}\n`;
  });
  return lines.join('');
}
