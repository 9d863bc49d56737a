import { CipherbayError } from '@cipherbay/core';
import { checkItems } from '@cipherbay/core/internal';
import { parseIpAddress } from '@cipherbay/pki';
import { addressRange, isInRange, toAsciiHost } from '@cipherbay/pki/internal';
import { type Identifier, identifier } from '../protocol/identifiers.ts';

const ranges = (...list: string[]): Uint8Array[] => list.map((text) => addressRange(text)!);

/**
 * Link-local addresses, where clouds keep their metadata services, and such services elsewhere; then what is
 * unspecified, and so reaches this machine, and multicast.
 */
const FORBIDDEN = [
  ...ranges('169.254.0.0/16', 'fe80::/10'),
  ...ranges('fd00:ec2::254', 'fd20:ce::254', '100.100.100.200', '168.63.129.16', '192.0.0.192'),
  ...ranges('0.0.0.0/8', '::', '224.0.0.0/3', 'ff00::/8'),
];
/** IPv6 addresses that end in an IPv4 address, and lead to it: RFC 4291 section 2.5.5 and RFC 6052. */
const EMBEDDING = ranges('::ffff:0:0/96', '64:ff9b::/96');

/** Whether validation must not connect to this address, whatever name led to it. */
export function isForbidden(text: string): boolean {
  const address = parseIpAddress(text);
  if (!address) return true;
  const target = EMBEDDING.some((range) => isInRange(address, range)) ? address.subarray(12) : address;
  return FORBIDDEN.some((range) => isInRange(target, range));
}

/** The names that a server certifies: `a.example`, `*.example` for all below it at any depth, and address ranges. */
export class AllowList {
  readonly #hosts = new Set<string>();
  readonly #ranges: Uint8Array[] = [];

  constructor(rules: readonly string[] | undefined) {
    if (!rules?.length)
      throw new CipherbayError(
        'ERR_INVALID_ARGUMENT',
        'an ACME server needs allow, a list of the names that it certifies',
      );
    checkItems(rules, 'allow', 'string');
    for (const rule of rules) {
      const range = addressRange(rule);
      const host = range ? undefined : identifier('dns', toAsciiHost(rule) ?? '');
      if (range) this.#ranges.push(range);
      else if (host) this.#hosts.add(host.value);
      else {
        const forms = 'write a.example, *.example or 192.0.2.0/24';
        throw new CipherbayError('ERR_INVALID_ARGUMENT', `"${rule}" cannot be an allowed name; ${forms}`);
      }
    }
  }

  allows({ type, value }: Identifier): boolean {
    if (type === 'ip')
      return !isForbidden(value) && this.#ranges.some((range) => isInRange(parseIpAddress(value)!, range));
    const parents = Array.from(value.matchAll(/\./g), ({ index }) => `*${value.slice(index)}`);
    return [value, ...parents].some((name) => this.#hosts.has(name));
  }
}
