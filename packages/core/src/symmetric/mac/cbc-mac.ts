import { copyBytes, wipe } from '../../bytes/bytes.ts';
import type { CipherState, KeyedMacImplementation } from '../../engine/symmetric.ts';
import { BlockFeeder } from '../block-feeder.ts';
import { EMPTY } from '../checks.ts';
import { xorInto } from '../modes/keystream.ts';
import type { ModeKey } from '../modes/mode-key.ts';

/** Bounds the ciphertext, of which only the last block is wanted. */
const STEP = 65_536;

/** The raw CBC-MAC inside CCM and CMAC. It is not safe alone. */
export class CbcMac extends BlockFeeder {
  readonly #cbc: CipherState;
  #output: Uint8Array = EMPTY;

  constructor(key: ModeKey, blockSize: number) {
    super(blockSize, (blocks) => {
      for (let at = 0; at < blocks.length; at += STEP) {
        wipe(this.#output);
        this.#output = this.#cbc.update(blocks.length > STEP ? blocks.subarray(at, at + STEP) : blocks);
      }
    });
    this.#cbc = key.start('cbc', new Uint8Array(blockSize));
  }

  final(): Uint8Array {
    this.flush();
    const tag = copyBytes(this.#output.subarray(-this.block.length));
    wipe(this.#output);
    this.#cbc.wipe?.();
    return tag;
  }
}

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
