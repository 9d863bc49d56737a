import { bigIntToBytes, concatBytes } from '@cipherbay/core/bytes';
import { parseIpAddress } from './ip-address.ts';

/** An address, or `address/length`, as a name constraint holds it: the network and then its mask. */
export function addressRange(text: string): Uint8Array | undefined {
  const [, start = '', length] = /^([^/]*)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const address = parseIpAddress(start);
  const size = 8 * (address?.length ?? 0);
  if (!address || Number(length) > size) return undefined;
  const mask = bigIntToBytes(2n ** BigInt(size) - 2n ** BigInt(size - Number(length ?? size)), address.length);
  return concatBytes([address.map((byte, at) => byte & mask[at]!), mask]);
}

export const isInRange = (address: Uint8Array, range: Uint8Array): boolean =>
  range.length === 2 * address.length &&
  address.every((byte, at) => (byte & range[address.length + at]!) === range[at]);
