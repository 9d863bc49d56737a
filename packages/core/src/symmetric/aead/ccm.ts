import { concatBytes, wipe } from '../../bytes/bytes.ts';
import { CbcMac } from '../modes/cbc-mac.ts';
import { xorInto } from '../modes/keystream.ts';
import type { ModeKey } from '../modes/mode-key.ts';
import { type AeadParts, lengthBlock } from './construction.ts';

const bigEndian = (value: number, length: number): Uint8Array => lengthBlock(0, value, false).slice(16 - length);

/** RFC 3610 section 2.2. */
function aadHeader({ length }: Uint8Array): Uint8Array {
  if (length < 0xff00) return bigEndian(length, length ? 2 : 0);
  const long = length >= 2 ** 32;
  return concatBytes([Uint8Array.of(0xff, long ? 0xff : 0xfe), bigEndian(length, long ? 8 : 4)]);
}

/** SP 800-38C. */
export function ccmParts(key: ModeKey): AeadParts {
  return {
    macsPlaintext: true,
    start(nonce, aad, tagLength, length) {
      const width = 15 - nonce.length;
      const block = (flags: number, count: number): Uint8Array =>
        concatBytes([Uint8Array.of(flags | (width - 1)), nonce, bigEndian(count, width)]);
      const mac = new CbcMac(key, 16);
      mac.update(block((aad.length ? 0x40 : 0) | ((tagLength - 2) << 2), length!));
      mac.update(aadHeader(aad));
      mac.update(aad);
      mac.flush();
      const cipher = key.start('ctr', block(0, 0));
      const mask = cipher.update(new Uint8Array(16));
      const final = (): Uint8Array => {
        const tag = mac.final();
        xorInto(tag, mask);
        wipe(mask);
        return tag;
      };
      return { cipher, mac: { update: (data) => mac.update(data), final } };
    },
    wipe: () => key.wipe(),
  };
}
