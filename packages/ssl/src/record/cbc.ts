import type { Digest, MacKey, Registry } from '@cipherbay/core';
import { concatBytes, copyBytes, equalBytes, wipe } from '@cipherbay/core/bytes';
import type { CbcCipher } from '../protocol/suites.ts';
import { TLS10 } from '../protocol/versions.ts';
import { HEADER_LENGTH, type PlainRecord, pseudoHeader, recordHeader, type RecordProtection } from './record.ts';
import type { RecordOutput } from './record-output.ts';

export interface CbcParameters {
  readonly cipher: CbcCipher;
  readonly macDigest: string;
  readonly version: number;
  /** RFC 7366. */
  readonly encryptThenMac: boolean;
}

export interface CbcKeys {
  readonly macKey: Uint8Array;
  readonly key: Uint8Array;
  /** Used by TLS 1.0 only. */
  readonly iv: Uint8Array;
}

const MAX_PADDING = 256;

/** All ones if `a <= b`, else zero, without a branch. */
const atMost = (a: number, b: number): number => ~((b - a) >> 31);
const isZero = (byte: number): number => (byte - 1) >> 31;

/**
 * The length of the padding with its length byte, and a mask that says if it is well formed. Bad padding counts as one
 * byte, so that the MAC is computed either way (RFC 5246 section 6.2.3.2).
 */
function measurePadding(padded: Uint8Array, macLength: number): { length: number; good: number } {
  const claimed = padded[padded.length - 1]!;
  let difference = 0;
  for (let i = 0; i < Math.min(MAX_PADDING, padded.length); i++) {
    difference |= atMost(i, claimed) & (padded[padded.length - 1 - i]! ^ claimed);
  }
  const good = isZero(difference) & atMost(claimed + 1 + macLength, padded.length);
  return { length: (claimed & good) + 1, good };
}

/** Copies `length` bytes from a secret offset, by reading every offset at which they could be. */
function extractMac(padded: Uint8Array, offset: number, length: number): Uint8Array {
  const mac = new Uint8Array(length);
  for (let start = Math.max(0, padded.length - length - MAX_PADDING); start < padded.length - length; start++) {
    const here = isZero(start ^ offset);
    for (let i = 0; i < length; i++) mac[i]! |= padded[start + i]! & here;
  }
  return mac;
}

/** RFC 5246 section 6.2.3.2. A bad MAC and bad padding cost the same work and get the same answer. */
export class CbcProtection implements RecordProtection {
  readonly maxExpansion = 2048;
  readonly hidesType = false;
  readonly predictableIv: boolean;
  readonly overhead: number;
  sequence = 0;
  readonly #registry: Registry;
  readonly #parameters: CbcParameters;
  readonly #key: Uint8Array;
  readonly #mac: MacKey;
  readonly #digest: Digest;
  /** In TLS 1.0, the last block of the record before. */
  #chainedIv: Uint8Array;

  constructor(registry: Registry, parameters: CbcParameters, { macKey, key, iv }: CbcKeys) {
    this.predictableIv = parameters.version === TLS10;
    this.#registry = registry;
    this.#parameters = parameters;
    this.#key = copyBytes(key);
    this.#chainedIv = copyBytes(iv);
    this.#mac = registry.hmac(parameters.macDigest).withKey(macKey);
    this.#digest = registry.digest(parameters.macDigest);
    this.overhead = 2 * parameters.cipher.blockSize + this.#digest.info.size;
  }

  seal(type: number, fragment: Uint8Array, output: RecordOutput): void {
    const { encryptThenMac, version } = this.#parameters;
    const withMac = (data: Uint8Array): Uint8Array => concatBytes([data, this.#authenticate(type, data)]);
    const body = encryptThenMac ? withMac(this.#encrypt(fragment)) : this.#encrypt(withMac(fragment));
    output.add(recordHeader(type, version, body.length), body);
    this.sequence++;
  }

  open(header: Uint8Array, body: Uint8Array): PlainRecord | undefined {
    const type = header[0]!;
    const fragment = this.#parameters.encryptThenMac
      ? this.#checkThenDecrypt(type, body)
      : this.#decryptThenCheck(type, body);
    if (!fragment) return undefined;
    this.sequence++;
    return { type, fragment };
  }

  destroy(): void {
    wipe(this.#key);
    this.#mac.wipe();
  }

  #checkThenDecrypt(type: number, body: Uint8Array): Uint8Array | undefined {
    const { size } = this.#digest.info;
    const ciphertext = body.subarray(0, -size);
    if (!equalBytes(this.#authenticate(type, ciphertext), body.subarray(-size))) return undefined;
    const padded = this.#decrypt(ciphertext);
    if (!padded) return undefined;
    const padding = measurePadding(padded, 0);
    return padding.good ? padded.subarray(0, -padding.length) : undefined;
  }

  #decryptThenCheck(type: number, body: Uint8Array): Uint8Array | undefined {
    const { size } = this.#digest.info;
    const padded = this.#decrypt(body);
    if (!padded || padded.length <= size) return undefined;
    const padding = measurePadding(padded, size);
    const fragment = padded.subarray(0, padded.length - padding.length - size);
    const matches = equalBytes(this.#authenticate(type, fragment), extractMac(padded, fragment.length, size));
    this.#evenOutHashing(fragment.length, padded.length - 1 - size);
    return Number(matches) & padding.good ? fragment : undefined;
  }

  /** Against Lucky Thirteen: hashes the blocks that the MAC was spared by the padding's length. */
  #evenOutHashing(length: number, longest: number): void {
    const { blockSize } = this.#digest.info;
    const blocks = (bytes: number): number => Math.ceil((8 + HEADER_LENGTH + bytes + 1 + blockSize / 8) / blockSize);
    const filler = new Uint8Array(MAX_PADDING + 2 * blockSize);
    this.#digest.hash(filler.subarray(0, (1 + blocks(longest) - blocks(length)) * blockSize));
  }

  #authenticate(type: number, data: Uint8Array): Uint8Array {
    const header = pseudoHeader(this.sequence, type, this.#parameters.version, data.length);
    return this.#mac.create().update(header).update(data).final();
  }

  #encrypt(plaintext: Uint8Array): Uint8Array {
    const { algorithm, blockSize } = this.#parameters.cipher;
    const count = blockSize - (plaintext.length % blockSize);
    const padded = concatBytes([plaintext, new Uint8Array(count).fill(count - 1)]);
    const iv = this.predictableIv ? this.#chainedIv : this.#registry.randomBytes(blockSize);
    const encryptor = this.#registry.cipher(algorithm).createEncryptor(this.#key, iv, { padding: false });
    const ciphertext = concatBytes([encryptor.update(padded), encryptor.final()]);
    if (!this.predictableIv) return concatBytes([iv, ciphertext]);
    this.#chainedIv = ciphertext.slice(-blockSize);
    return ciphertext;
  }

  #decrypt(body: Uint8Array): Uint8Array | undefined {
    const { algorithm, blockSize } = this.#parameters.cipher;
    const ciphertext = this.predictableIv ? body : body.subarray(blockSize);
    if (ciphertext.length === 0 || ciphertext.length % blockSize !== 0) return undefined;
    const iv = this.predictableIv ? this.#chainedIv : body.subarray(0, blockSize);
    const decryptor = this.#registry.cipher(algorithm).createDecryptor(this.#key, iv, { padding: false });
    this.#chainedIv = copyBytes(ciphertext.subarray(-blockSize));
    return concatBytes([decryptor.update(ciphertext), decryptor.final()]);
  }
}
