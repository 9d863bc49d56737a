import { concatBytes, copyBytes, equalBytes, wipe } from '../../bytes/bytes.ts';
import type { Engine } from '../../engine/engine.ts';
import type { BlockCipherKey } from '../../engine/symmetric.ts';
import { CipherbayError } from '../../errors.ts';
import { startMode } from './block-modes.ts';

/** An empty `iv` stands for the standard's own. */
export interface KeyWrap {
  encrypt(key: BlockCipherKey, iv: Uint8Array, data: Uint8Array): Uint8Array;
  decrypt(key: BlockCipherKey, iv: Uint8Array, wrapped: Uint8Array): Uint8Array;
}

function checkSize({ length }: Uint8Array, min: number, step = 8): void {
  if (length >= min && length % step === 0) return;
  const wanted = step === 1 ? 'at least one byte' : `a multiple of 8 bytes, at least ${min}`;
  throw new CipherbayError('ERR_DATA_LENGTH', `this key wrap needs ${wanted}, not ${length}`);
}

function release(plain: Uint8Array, intact: boolean, start: number, end: number): Uint8Array {
  const key = intact ? plain.slice(start, end) : undefined;
  wipe(plain);
  if (key) return key;
  throw new CipherbayError('ERR_AUTHENTICATION', 'cannot unwrap: the wrapping key is wrong, or the data was changed');
}

/** RFC 3394 sections 2.2.1 and 2.2.2, in place. RFC 5649 section 4.1 adds the case of a single block. */
function transform(key: BlockCipherKey, direction: 'encrypt' | 'decrypt', data: Uint8Array): Uint8Array {
  const halves = data.length / 8 - 1;
  if (halves === 1) {
    key[direction](data, data);
    return data;
  }
  const block = copyBytes(data.subarray(0, 16));
  const mix = (step: number): void => {
    for (let i = 7; step > 0; i--, step = Math.floor(step / 256)) block[i]! ^= step % 256;
  };
  for (let i = 0; i < 6 * halves; i++) {
    const step = direction === 'encrypt' ? i + 1 : 6 * halves - i;
    const at = 8 + 8 * ((step - 1) % halves);
    for (let j = 0; j < 8; j++) block[8 + j] = data[at + j]!;
    if (direction === 'decrypt') mix(step);
    key[direction](block, block);
    if (direction === 'encrypt') mix(step);
    for (let j = 0; j < 8; j++) data[at + j] = block[8 + j]!;
  }
  data.set(block.subarray(0, 8));
  wipe(block);
  return data;
}

const plainIv = (iv: Uint8Array): Uint8Array => (iv.length ? iv : new Uint8Array(8).fill(0xa6));
const paddedIv = (iv: Uint8Array): Uint8Array => (iv.length ? iv : Uint8Array.of(0xa6, 0x59, 0x59, 0xa6));

/** RFC 3394. */
export const aesWrap: KeyWrap = {
  encrypt(key, iv, data) {
    checkSize(data, 16);
    return transform(key, 'encrypt', concatBytes([plainIv(iv), data]));
  },
  decrypt(key, iv, wrapped) {
    checkSize(wrapped, 24);
    const plain = transform(key, 'decrypt', copyBytes(wrapped));
    return release(plain, equalBytes(plain.subarray(0, 8), plainIv(iv)), 8, plain.length);
  },
};

/** RFC 5649. */
export const aesWrapPadded: KeyWrap = {
  encrypt(key, iv, data) {
    checkSize(data, 1, 1);
    const padded = concatBytes([paddedIv(iv), new Uint8Array(4), data, new Uint8Array(-data.length & 7)]);
    new DataView(padded.buffer).setUint32(4, data.length);
    return transform(key, 'encrypt', padded);
  },
  decrypt(key, iv, wrapped) {
    checkSize(wrapped, 16);
    const plain = transform(key, 'decrypt', copyBytes(wrapped));
    const end = 8 + new DataView(plain.buffer).getUint32(4);
    const fill = plain.length - end;
    let bad = Number(!equalBytes(plain.subarray(0, 4), paddedIv(iv))) | Number(fill < 0) | Number(fill > 7);
    for (let i = 0; i < 7; i++) bad |= plain[plain.length - 1 - i]! & ((i - fill) >> 31);
    return release(plain, bad === 0, 8, end);
  },
};

/** RFC 3217 section 3, which also needs SHA-1 and a random IV. Like OpenSSL, it leaves the key's parity alone. */
export function des3Wrap(engine: Engine): KeyWrap | undefined {
  const sha1 = engine.digests?.sha1;
  if (!sha1 || !engine.random) return undefined;
  const outerIv = Uint8Array.of(0x4a, 0xdd, 0xa2, 0x2c, 0x79, 0xe8, 0x21, 0x05);
  const checksum = (data: Uint8Array): Uint8Array => {
    const state = sha1.create();
    state.update(data);
    return state.final(20).subarray(0, 8);
  };
  return {
    encrypt(key, _iv, data) {
      checkSize(data, 8);
      const iv = new Uint8Array(8);
      engine.random!(iv);
      const inner = startMode('cbc', key, 'encrypt', iv);
      const once = concatBytes([iv, inner.update(data), inner.update(checksum(data))]);
      return startMode('cbc', key, 'encrypt', outerIv).update(once.reverse());
    },
    decrypt(key, _iv, wrapped) {
      checkSize(wrapped, 24);
      const once = startMode('cbc', key, 'decrypt', outerIv).update(wrapped).reverse();
      const plain = startMode('cbc', key, 'decrypt', once.subarray(0, 8)).update(once.subarray(8));
      return release(plain, equalBytes(checksum(plain.subarray(0, -8)), plain.subarray(-8)), 0, -8);
    },
  };
}
