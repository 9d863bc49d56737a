// CryptoAPI's key blobs and the PVK files that hold them. Every number is little-endian.

import { concatBytes, copyBytes, equalBytes, wipe } from '../../bytes/bytes.ts';
import { bigIntToBytes, bitLength, bytesToBigInt } from '../../bytes/integer.ts';
import { decodeUtf8, encodeUtf8 } from '../../bytes/text.ts';
import { CipherbayError } from '../../errors.ts';
import type { Registry } from '../../registry/registry.ts';
import type { PrivateKeyData, PrivateKeyInput, PublicKeyData } from '../data.ts';

const [PUBLIC_BLOB, PRIVATE_BLOB] = [6, 7];
const [RSA_KEY_EXCHANGE, DSS_SIGNATURE] = [0xa400, 0x2200];
const PVK_MAGIC = Uint8Array.of(0x1e, 0xf1, 0xb5, 0xb0);
/** The blob's type, version and algorithm, which a PVK file does not encrypt. */
const BLOB_HEADER = 8;
const PVK_HEADER = 24;
const DSS_ORDER_LENGTH = 20;
const DSS_SEED_LENGTH = 24;
const MAX_BITS = 65_536;

const little = (value: bigint | number, length = 4): Uint8Array => bigIntToBytes(BigInt(value), length).reverse();
const magicOf = (blob: Uint8Array): string => decodeUtf8(blob.subarray(BLOB_HEADER, BLOB_HEADER + 4));
const truncated = (): CipherbayError =>
  new CipherbayError('ERR_MALFORMED', 'the Microsoft key is truncated or damaged');

function numbersFrom(bytes: Uint8Array, at: number): (length?: number) => bigint {
  return (length = 4) => {
    if (at + length > bytes.length) throw truncated();
    return bytesToBigInt(copyBytes(bytes.subarray(at, (at += length))).reverse());
  };
}

export function microsoftKind(bytes: Uint8Array): 'pvk' | 'private' | 'public' | undefined {
  if (equalBytes(bytes.subarray(0, 4), PVK_MAGIC)) return 'pvk';
  if (bytes[1] !== 2) return undefined;
  if (bytes[0] === PRIVATE_BLOB && /^(?:RSA|DSS)2$/.test(magicOf(bytes))) return 'private';
  return bytes[0] === PUBLIC_BLOB && /^(?:RSA|DSS)1$/.test(magicOf(bytes)) ? 'public' : undefined;
}

export function decodeBlob(blob: Uint8Array): PublicKeyData | PrivateKeyInput {
  const isPublic = blob[0] === PUBLIC_BLOB;
  const next = numbersFrom(blob, BLOB_HEADER + 4);
  const bits = Number(next());
  if (bits > MAX_BITS) throw truncated();
  const [whole, half] = [Math.ceil(bits / 8), Math.ceil(bits / 16)];
  if (magicOf(blob).startsWith('DSS')) {
    const parameters = { p: next(whole), q: next(DSS_ORDER_LENGTH), g: next(whole) };
    return isPublic
      ? { type: 'dsa', parameters, y: next(whole) }
      : { type: 'dsa', parameters, x: next(DSS_ORDER_LENGTH) };
  }
  const key = { type: 'rsa', e: next(), n: next(whole) } as const;
  return isPublic
    ? key
    : { ...key, p: next(half), q: next(half), dp: next(half), dq: next(half), qInv: next(half), d: next(whole) };
}

export function encodeBlob(key: PublicKeyData | PrivateKeyData): Uint8Array {
  const isPrivate = 'd' in key || 'x' in key;
  const blob = (algorithm: number, name: string, bits: number, fields: Uint8Array[]): Uint8Array => {
    const header = [Uint8Array.of(isPrivate ? PRIVATE_BLOB : PUBLIC_BLOB, 2, 0, 0), little(algorithm)];
    return concatBytes([...header, encodeUtf8(`${name}${isPrivate ? 2 : 1}`), little(bits), ...fields]);
  };
  if (key.type === 'rsa' && key.e < 2n ** 32n && !('otherPrimes' in key && key.otherPrimes?.length)) {
    const bits = bitLength(key.n);
    const [whole, half] = [Math.ceil(bits / 8), Math.ceil(bits / 16)];
    const halves = 'd' in key ? [key.p, key.q, key.dp, key.dq, key.qInv].map((value) => little(value, half)) : [];
    const exponent = 'd' in key ? [little(key.d, whole)] : [];
    return blob(RSA_KEY_EXCHANGE, 'RSA', bits, [little(key.e), little(key.n, whole), ...halves, ...exponent]);
  }
  if (key.type === 'dsa' && bitLength(key.parameters.q) === 8 * DSS_ORDER_LENGTH) {
    const { p, q, g } = key.parameters;
    const whole = Math.ceil(bitLength(p) / 8);
    const value = 'x' in key ? little(key.x, DSS_ORDER_LENGTH) : little(key.y, whole);
    const noSeed = new Uint8Array(DSS_SEED_LENGTH).fill(0xff);
    const fields = [little(p, whole), little(q, DSS_ORDER_LENGTH), little(g, whole), value, noSeed];
    return blob(DSS_SIGNATURE, 'DSS', bitLength(p), fields);
  }
  throw new CipherbayError('ERR_UNSUPPORTED', "Microsoft's formats hold only two-prime RSA, and DSA with a 160-bit q");
}

/** Encrypts or decrypts. The weak form keeps 40 bits of the key. */
function scramble(
  registry: Registry,
  blob: Uint8Array,
  salt: Uint8Array,
  password: Uint8Array,
  weak: boolean,
): Uint8Array {
  const hash = registry.digest('sha1').create().update(salt).update(password).final();
  const key = hash.subarray(0, 16).fill(0, weak ? 5 : 16);
  const body = registry.cipher('rc4').encrypt(key, undefined, blob.subarray(BLOB_HEADER));
  wipe(hash);
  return concatBytes([blob.subarray(0, BLOB_HEADER), body]);
}

/** The salt is empty unless the blob is encrypted. */
export function splitPvk(bytes: Uint8Array): { salt: Uint8Array; blob: Uint8Array } {
  const next = numbersFrom(bytes, PVK_HEADER - 8);
  const start = PVK_HEADER + Number(next());
  const end = start + Number(next());
  if (end > bytes.length) throw truncated();
  const parts = { salt: bytes.subarray(PVK_HEADER, start), blob: bytes.subarray(start, end) };
  if (parts.salt.length === 0 && microsoftKind(parts.blob) !== 'private') throw truncated();
  return parts;
}

/** The blob, or nothing if the password is wrong. */
export function decryptPvk(registry: Registry, bytes: Uint8Array, password: Uint8Array): Uint8Array | undefined {
  const { salt, blob } = splitPvk(bytes);
  const attempts = [false, true].map((weak) => scramble(registry, blob, salt, password, weak));
  return attempts.find((plain) => microsoftKind(plain) === 'private');
}

export function encodePvk(registry: Registry, key: PrivateKeyData, password?: Uint8Array, weak = false): Uint8Array {
  const plain = encodeBlob(key);
  const salt = registry.randomBytes(password ? 16 : 0);
  const blob = password ? scramble(registry, plain, salt, password, weak) : plain;
  const header = [0, key.type === 'rsa' ? 1 : 2, password ? 1 : 0, salt.length, blob.length].map((value) =>
    little(value),
  );
  const file = concatBytes([PVK_MAGIC, ...header, salt, blob]);
  wipe(plain);
  return file;
}
