// IP addresses and AS numbers, RFC 3779.

import { type Asn1Element, contextTag, Tag } from '@cipherbay/core/asn1';
import { ipv6Groups } from '../../names/ip-address.ts';
import { integerText } from '../characters.ts';
import type { Printer } from './printer.ts';

const SUBFAMILIES: Partial<Record<number, string>> = {
  1: 'Unicast',
  2: 'Multicast',
  3: 'Unicast/Multicast',
  4: 'MPLS',
  64: 'Tunnel',
  65: 'VPLS',
  66: 'BGP MDT',
  128: 'MPLS-labeled VPN',
};

/** An address whose missing bits are those of `fill`, and the number of bits that were there. */
function expand(element: Asn1Element, size: number, fill: number): [text: string, bits: number] {
  const { bytes, unusedBits } = element.bitString();
  if (bytes.length > size) throw element.error('the address is too long');
  const whole = new Uint8Array(size).fill(fill);
  whole.set(bytes);
  const mask = (1 << unusedBits) - 1;
  if (mask) whole[bytes.length - 1] = (bytes.at(-1)! & ~mask) | (fill & mask);
  const text =
    size === 4
      ? whole.join('.')
      : ipv6Groups(whole)
          .join(':')
          .replace(/(?:^0)?(?::0)+$/, '::');
  return [text, 8 * bytes.length - unusedBits];
}

function addresses(item: Asn1Element, size: number): string {
  if (item.tag === Tag.BIT_STRING) return expand(item, size, 0).join('/');
  return item.sequence(
    (range) => `${expand(range.next('min'), size, 0)[0]}-${expand(range.next('max'), size, 0xff)[0]}`,
  );
}

export const addressBlocks: Printer = (element, pad) =>
  element
    .map((family) =>
      family.sequence((fields) => {
        const [high, low, subfamily] = fields.next('addressFamily').octets();
        if (high !== 0 || (low !== 1 && low !== 2)) throw family.error('the address family is not IPv4 or IPv6');
        const detail = subfamily === undefined ? '' : ` (${SUBFAMILIES[subfamily] ?? `Unknown SAFI ${subfamily}`})`;
        const title = `${pad}IPv${low === 1 ? 4 : 6}${detail}:`;
        const choice = fields.next('ipAddressChoice');
        if (choice.tag === Tag.NULL) return `${title} inherit\n`;
        return `${title}\n${choice.map((item) => `${pad}  ${addresses(item, low === 1 ? 4 : 16)}\n`).join('')}`;
      }),
    )
    .join('');

function numbers(title: string, tagged: Asn1Element | undefined, pad: string): string {
  if (!tagged) return '';
  const choice = tagged.explicit();
  const bound = (item: Asn1Element): string => integerText(item.integer());
  const range = (item: Asn1Element): string => (item.constructed ? item.map(bound).join('-') : bound(item));
  const lines = choice.tag === Tag.NULL ? ['inherit'] : choice.map(range);
  return `${pad}${title}:\n${lines.map((line) => `${pad}  ${line}\n`).join('')}`;
}

export const autonomousSystems: Printer = (element, pad) =>
  element.sequence(
    (fields) =>
      numbers('Autonomous System Numbers', fields.optional('asnum', contextTag(0)), pad) +
      numbers('Routing Domain Identifiers', fields.optional('rdi', contextTag(1)), pad),
  );
