import { wipe } from '../../bytes/bytes.ts';
import type { KeyedMacImplementation } from '../../engine/symmetric.ts';
import { CbcMac } from '../modes/cbc-mac.ts';
import { xorInto } from '../modes/keystream.ts';
import type { ModeKey } from '../modes/mode-key.ts';

/** Multiplies by x in the block's field (SP 800-38B section 6.1). */
function double(block: Uint8Array): Uint8Array {
  const doubled = block.map((byte, i) => (byte << 1) | ((block[i + 1] ?? 0) >> 7));
  doubled[block.length - 1]! ^= -(block[0]! >> 7) & (block.length === 16 ? 0x87 : 0x1b);
  return doubled;
}

/** SP 800-38B. */
export function cmac(key: ModeKey, blockSize: number): KeyedMacImplementation {
  const seed = new Uint8Array(blockSize);
  key.block.encrypt(seed, seed);
  const forWhole = double(seed);
  const forPadded = double(forWhole);
  wipe(seed);
  return {
    create() {
      const mac = new CbcMac(key, blockSize);
      return {
        update: (data) => mac.update(data),
        final() {
          if (mac.held < blockSize) mac.block[mac.held] = 0x80;
          xorInto(mac.block, mac.held < blockSize ? forPadded : forWhole);
          mac.held = blockSize;
          return mac.final();
        },
      };
    },
    wipe() {
      wipe(forWhole, forPadded);
      key.wipe();
    },
  };
}
