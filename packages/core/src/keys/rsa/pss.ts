// EMSA-PSS, RFC 8017 section 9.1. Blocks are as long as the modulus, which may be a byte more than the encoding.

import { concatBytes, equalBytes } from '../../bytes/bytes.ts';
import type { Registry } from '../../registry/registry.ts';
import type { PssParams } from '../schemes.ts';
import { applyMgf1 } from './mgf1.ts';

const encodedLength = (bits: number): number => (bits + 6) >> 3;

/** The bits of the encoding's first byte that are in use. */
const firstByteMask = (bits: number): number => 0xff >> (8 * encodedLength(bits) - bits + 1);

export const maxSaltLength = (bits: number, hashSize: number): number => encodedLength(bits) - hashSize - 2;

function saltedHash(registry: Registry, params: PssParams, hash: Uint8Array, salt: Uint8Array): Uint8Array {
  return registry.digest(params.digest).hash(concatBytes([new Uint8Array(8), hash, salt]));
}

export function encodePss(registry: Registry, params: PssParams, hash: Uint8Array, bits: number): Uint8Array {
  const salt = registry.randomBytes(params.saltLength as number);
  const seed = saltedHash(registry, params, hash, salt);
  const block = new Uint8Array((bits + 7) >> 3);
  const data = block.subarray(-encodedLength(bits), -seed.length - 1);
  data[data.length - salt.length - 1] = 1;
  data.set(salt, data.length - salt.length);
  applyMgf1(registry.digest(params.mgfDigest!), seed, data);
  data[0]! &= firstByteMask(bits);
  block.set(seed, block.length - seed.length - 1);
  block[block.length - 1] = 0xbc;
  return block;
}

/** The length of the salt in a block that encodes `hash`, or -1 if it does not. Overwrites the block. */
export function pssSaltLength(
  registry: Registry,
  params: PssParams,
  hash: Uint8Array,
  bits: number,
  block: Uint8Array,
): number {
  const data = block.subarray(-encodedLength(bits), -hash.length - 1);
  const seed = block.subarray(-hash.length - 1, -1);
  if (block.length > encodedLength(bits) && block[0] !== 0) return -1;
  if (block.at(-1) !== 0xbc || data[0]! > firstByteMask(bits)) return -1;
  applyMgf1(registry.digest(params.mgfDigest!), seed, data);
  data[0]! &= firstByteMask(bits);
  const separator = data.findIndex((byte) => byte !== 0);
  const salt = data.subarray(separator + 1);
  return data[separator] === 1 && equalBytes(seed, saltedHash(registry, params, hash, salt)) ? salt.length : -1;
}
