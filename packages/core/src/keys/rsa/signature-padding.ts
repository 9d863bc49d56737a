// The paddings whose content can be recovered: EMSA-PKCS1-v1_5 and ANSI X9.31.

import { digests } from '../../algorithms/digests.ts';
import type { DigestInfo } from '../../algorithms/info.ts';
import { checkArgument } from '../../arguments.ts';
import * as der from '../../asn1/der.ts';
import { concatBytes } from '../../bytes/bytes.ts';
import { CipherbayError } from '../../errors.ts';

/** The least padding of PKCS#1 v1.5, for signatures and encryption alike. */
export const PKCS1_OVERHEAD = 11;

export interface RecoverablePadding {
  /** The fewest bytes that the padding adds. */
  readonly overhead: number;
  /** Marks a hash with the digest that made it. */
  label(digest: DigestInfo, hash: Uint8Array): Uint8Array;
  /** The hash inside labelled data, if that is what it is. */
  hashIn(data: Uint8Array, size: number): Uint8Array;
  pad(data: Uint8Array, size: number): Uint8Array;
  /** Where the data would be in a block. Padding it again tells whether the block is well formed. */
  dataIn(block: Uint8Array): Uint8Array;
}

function unusable(digest: string, padding: string): CipherbayError {
  return new CipherbayError('ERR_KEY_USAGE', `${digest} cannot be used in ${padding} signatures; try sha256`);
}

/**
 * The DigestInfo of RFC 8017 section 9.2. `none`, and the `md5-sha1` of TLS 1.1 and earlier, go bare.
 *
 * @example
 * token.signPkcs1(digestInfo('sha256', hash));
 */
export function digestInfo(digest: string | DigestInfo, hash: Uint8Array): Uint8Array {
  checkArgument(digest, 'digest', 'string', 'object');
  checkArgument(hash, 'hash', 'bytes');
  const name = typeof digest === 'string' ? digest : digest.name;
  if (name === 'none' || name === 'md5-sha1') return hash;
  const oid = (typeof digest === 'string' ? digests.find((info) => info.name === name) : digest)?.oid;
  if (!oid) throw unusable(name, 'PKCS#1 v1.5');
  return der.sequence(der.sequence(der.oid(oid), der.nullValue()), der.octets(hash));
}

const X931_HASH_IDS: Partial<Record<string, number>> = {
  sha1: 0x33,
  sha256: 0x34,
  sha512: 0x35,
  sha384: 0x36,
  sha224: 0x38,
};

export const recoverablePaddings: Record<'rsa-pkcs1' | 'rsa-x931', RecoverablePadding> = {
  'rsa-pkcs1': {
    overhead: 11,
    label: digestInfo,
    hashIn: (data, size) => data.subarray(-size),
    pad(data, size) {
      const block = new Uint8Array(size).fill(0xff, 2, size - data.length - 1);
      block[1] = 1;
      block.set(data, size - data.length);
      return block;
    },
    dataIn: (block) => block.subarray(block.indexOf(0, 2) + 1),
  },
  'rsa-x931': {
    overhead: 2,
    label({ name }, hash) {
      const id = X931_HASH_IDS[name];
      if (id === undefined) throw unusable(name, 'X9.31');
      return concatBytes([hash, Uint8Array.of(id)]);
    },
    hashIn: (data, size) => data.subarray(0, size),
    pad(data, size) {
      // In nibbles: 6, as many Bs as fill the block, A, the data, CC.
      const start = size - data.length - 1;
      const block = new Uint8Array(size).fill(0xbb, 0, start);
      block[0] = 0x6b;
      block[start - 1]! &= 0xfa;
      block.set(data, start);
      block[size - 1] = 0xcc;
      return block;
    },
    dataIn: (block) => block.subarray(block.findIndex((byte) => (byte & 0xf) === 0xa) + 1, -1),
  },
};
