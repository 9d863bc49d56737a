// SP 800-38D.
import { checkArgument } from '../../arguments.ts';
import { concatBytes, copyBytes, wipe } from '../../bytes/bytes.ts';
import type { CipherState, MacState } from '../../engine/symmetric.ts';
import { BlockFeeder } from '../block-feeder.ts';
import { xorInto } from '../modes/keystream.ts';
import type { ModeKey } from '../modes/mode-key.ts';
import { type AeadParts, lengthBlock } from './construction.ts';
import { type GhashKey, portableGhash } from './ghash.ts';

/** GHASH of associated data and then text, each padded, and then of their lengths. */
class Authenticator implements MacState {
  readonly #hash: MacState;
  readonly #feeder: BlockFeeder;
  readonly #mask: Uint8Array | undefined;
  #aadLength: number | undefined;
  #length = 0;

  constructor(key: GhashKey, mask?: Uint8Array) {
    this.#hash = key.create();
    this.#feeder = new BlockFeeder(16, (blocks) => this.#hash.update(blocks));
    this.#mask = mask;
  }

  update(data: Uint8Array): this {
    this.#feeder.update(data);
    this.#length += data.length;
    return this;
  }

  endAad(): this {
    this.#feeder.flush();
    this.#aadLength = this.#length;
    this.#length = 0;
    return this;
  }

  final(): Uint8Array {
    if (this.#aadLength === undefined) this.endAad();
    this.#feeder.flush();
    this.#hash.update(lengthBlock(8 * this.#aadLength!, 8 * this.#length, false));
    const tag = this.#hash.final();
    if (this.#mask) xorInto(tag, this.#mask);
    wipe(this.#mask);
    return tag;
  }
}

/** CTR whose counter is the last 32 bits alone: where they wrap, it starts afresh instead of carrying. */
function counter32(key: ModeKey, first: Uint8Array): CipherState {
  let state = key.start('ctr', first);
  let untilWrap = 16 * (2 ** 32 - first.slice(12).reduce((count, byte) => 256 * count + byte));
  return {
    update(data) {
      const room = untilWrap;
      untilWrap -= data.length;
      if (untilWrap >= 0) return state.update(data);
      const before = room ? [state.update(data.subarray(0, room))] : [];
      state.wipe?.();
      state = key.start('ctr', copyBytes(first).fill(0, 12));
      untilWrap = Infinity;
      return concatBytes([...before, state.update(data.subarray(room))]);
    },
    wipe: () => state.wipe?.(),
  };
}

export interface GcmParts extends AeadParts {
  /** GMAC: all that this state reads is associated data. */
  authenticate(nonce: Uint8Array): MacState;
}

/**
 * GCM over a keyed block cipher. An engine with a faster GHASH passes it as `ghash`.
 *
 * @example
 * aeadFromParts(gcmParts(modeKey, fastGhash));
 */
export function gcmParts(key: ModeKey, ghash: (subkey: Uint8Array) => GhashKey = portableGhash): GcmParts {
  checkArgument(key, 'key', 'object');
  checkArgument(ghash, 'ghash', 'function');
  const subkey = new Uint8Array(16);
  key.block.encrypt(subkey, subkey);
  const hashKey = ghash(subkey);
  wipe(subkey);

  function begin(nonce: Uint8Array): { cipher: CipherState; mac: Authenticator } {
    const first =
      nonce.length === 12
        ? concatBytes([nonce, Uint8Array.of(0, 0, 0, 1)])
        : new Authenticator(hashKey).endAad().update(nonce).final();
    const cipher = counter32(key, first);
    return { cipher, mac: new Authenticator(hashKey, cipher.update(new Uint8Array(16))) };
  }
  return {
    start(nonce, aad) {
      const started = begin(nonce);
      started.mac.update(aad).endAad();
      return started;
    },
    authenticate(nonce) {
      const { cipher, mac } = begin(nonce);
      cipher.wipe?.();
      return mac;
    },
    wipe() {
      hashKey.wipe();
      key.wipe();
    },
  };
}
