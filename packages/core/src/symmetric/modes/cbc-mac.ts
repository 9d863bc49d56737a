import { copyBytes, wipe } from '../../bytes/bytes.ts';
import type { CipherState } from '../../engine/symmetric.ts';
import { BlockFeeder } from '../block-feeder.ts';
import { EMPTY } from '../checks.ts';
import type { ModeKey } from './mode-key.ts';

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
