import type { AeadInfo } from '../../algorithms/info.ts';
import { checkArgument, checkOptions } from '../../arguments.ts';
import { copyBytes } from '../../bytes/bytes.ts';
import { type Binary, binaryBytes, type Bytes, type Data, dataBytes } from '../../bytes/data.ts';
import type { AeadImplementation, AeadKeyImplementation } from '../../engine/symmetric.ts';
import { CipherbayError } from '../../errors.ts';
import { checkOptionNames, type OptionNames } from '../../option-names.ts';
import type { Selected } from '../../registry/preferences.ts';
import { checkBytes } from '../../bytes/checks.ts';
import { checkInteger, checkLength, EMPTY, wipedError } from '../checks.ts';
import { buffered, CipherContext } from '../stream.ts';
import { openInto, sealInto } from './into.ts';
import { counted, forgeryError, opening, sealing } from './streams.ts';

export interface AeadKeyOptions {
  /** One of `info.tagLengths`. The default is the longest. */
  readonly tagLength?: number;
}

export interface AeadStreamOptions {
  /** Associated data: authenticated, but not encrypted. */
  readonly aad?: Uint8Array;
  /** The plaintext's length, if it is known. Without it, CCM holds the whole message until `final`. */
  readonly length?: number;
}

type StreamOptions = Omit<AeadStreamOptions, 'aad'> & { readonly aad?: Data };

const AAD = 'associated data (aad)';
const KEY_OPTIONS: OptionNames<AeadKeyOptions> = { tagLength: 'number' };
const STREAM_OPTIONS: OptionNames<AeadStreamOptions> = { aad: true, length: 'number' };

export function checkTagLength({ name, tagLength: usual, tagLengths }: AeadInfo, tagLength = usual): number {
  if (tagLengths.includes(tagLength)) return tagLength;
  throw new CipherbayError('ERR_TAG_LENGTH', `${name} has tags of ${tagLengths.join(', ')} bytes, not ${tagLength}`);
}

/** Beyond this a counter would repeat (SP 800-38D section 5.2.1.1, RFC 8439 section 2.8) or CCM's length overflow. */
function longestMessage({ mode }: AeadInfo, nonceLength: number): number {
  if (mode === 'ccm') return 256 ** (15 - nonceLength) - 1;
  return mode === 'gcm' ? 2 ** 36 - 32 : 2 ** 38 - 64;
}

function roomIn(output: Uint8Array, length: number): Uint8Array {
  if (checkBytes(output, 'output').length === length) return output;
  if (output.length > length) return output.subarray(0, length);
  throw new CipherbayError('ERR_DATA_LENGTH', `the output has room for ${output.length} bytes, and needs ${length}`);
}

/** An AEAD with its key set up. A nonce must never be used twice to seal under one key. */
export class AeadKey {
  readonly info: AeadInfo;
  readonly engine: string;
  readonly tagLength: number;
  #key: AeadKeyImplementation | undefined;

  constructor({ info, engine }: Aead, key: AeadKeyImplementation, tagLength: number) {
    this.info = info;
    this.engine = engine;
    this.tagLength = tagLength;
    this.#key = key;
  }

  /** Returns the ciphertext followed by the tag. */
  seal(nonce: Uint8Array, plaintext: Data, aad: Data = EMPTY): Bytes {
    const message = dataBytes(plaintext, 'plaintext');
    const associated = dataBytes(aad, AAD);
    this.#check(nonce, associated, message.length);
    return this.#live().seal(nonce, message, associated, this.tagLength);
  }

  /**
   * `seal`, into the start of `output`, which may overlap the plaintext. Returns how many bytes it wrote.
   *
   * @example
   * const length = key.sealInto(nonce, packet.subarray(0, size), packet, aad);
   */
  sealInto(nonce: Uint8Array, plaintext: Data, output: Uint8Array, aad: Data = EMPTY): number {
    const message = dataBytes(plaintext, 'plaintext');
    const associated = dataBytes(aad, AAD);
    const length = message.length + this.tagLength;
    this.#check(nonce, associated, message.length);
    sealInto(this.#live(), nonce, message, associated, this.tagLength, roomIn(output, length));
    return length;
  }

  /** Returns the plaintext, or throws `ERR_AUTHENTICATION`. */
  open(nonce: Uint8Array, sealed: Binary, aad: Data = EMPTY): Bytes {
    const message = binaryBytes(sealed, 'sealed data');
    const associated = dataBytes(aad, AAD);
    const length = message.length - this.tagLength;
    this.#check(nonce, associated, length);
    const key = this.#live();
    const plaintext = length < 0 ? undefined : key.open(nonce, message, associated, this.tagLength);
    if (!plaintext) throw forgeryError();
    return plaintext;
  }

  /**
   * `open`, into the start of `output`, which may overlap the sealed data. Returns the plaintext's length. After
   * `ERR_AUTHENTICATION`, zeros stand where the plaintext would have been.
   *
   * @example
   * const plaintext = packet.subarray(0, key.openInto(nonce, packet, packet, aad));
   */
  openInto(nonce: Uint8Array, sealed: Binary, output: Uint8Array, aad: Data = EMPTY): number {
    const message = binaryBytes(sealed, 'sealed data');
    const associated = dataBytes(aad, AAD);
    const length = message.length - this.tagLength;
    this.#check(nonce, associated, length);
    const key = this.#live();
    const room = roomIn(output, Math.max(length, 0));
    if (length < 0 || !openInto(key, nonce, message, associated, this.tagLength, room)) throw forgeryError();
    return length;
  }

  /** @internal Whether `openInto` spares the engine an allocation. Otherwise it costs a copy more than `open`. */
  get opensInPlace(): boolean {
    return this.#key?.openInto !== undefined;
  }

  /** `final` ends with the tag. */
  createSealer(nonce: Uint8Array, options: StreamOptions = {}): CipherContext<AeadInfo> {
    checkOptions(options);
    return this.#stream('seal', nonce, options);
  }

  /** Takes the ciphertext followed by the tag. What `update` returns is not authentic until `final` has returned. */
  createOpener(nonce: Uint8Array, options: StreamOptions = {}): CipherContext<AeadInfo> {
    checkOptions(options);
    return this.#stream('open', nonce, options);
  }

  /** Erases the key, which also ends its unfinished streams. */
  wipe(): void {
    this.#key?.wipe?.();
    this.#key = undefined;
  }

  #stream(task: 'seal' | 'open', nonce: Uint8Array, options: StreamOptions): CipherContext<AeadInfo> {
    checkOptionNames('AEAD stream', options, STREAM_OPTIONS);
    const { length } = options;
    const aad = dataBytes(options.aad ?? EMPTY, AAD);
    const { info, tagLength } = this;
    if (length !== undefined) checkInteger(length, 'the length', 0, Number.MAX_SAFE_INTEGER);
    this.#check(nonce, aad, length ?? 0);
    const key = this.#live();
    const [ownNonce, ownAad] = [copyBytes(nonce), copyBytes(aad)];
    const transform =
      !key.createSealer || !key.createOpener || (info.mode === 'ccm' && length === undefined)
        ? buffered((message) => this[task](ownNonce, message, ownAad))
        : task === 'seal'
          ? sealing(key.createSealer(nonce, aad, tagLength, length))
          : opening(key.createOpener(nonce, aad, tagLength, length), tagLength);

    const check = (total: number, ended: boolean): void => {
      const seen = task === 'seal' ? total : total - tagLength;
      this.#live();
      this.#check(ownNonce, ownAad, seen);
      if (length === undefined || (ended ? seen === length : seen <= length)) return;
      if (task === 'open') throw forgeryError();
      throw new CipherbayError('ERR_DATA_LENGTH', `the message is not of the ${length} bytes that were announced`);
    };
    return new CipherContext(info, this.engine, counted(transform, check), task === 'open');
  }

  #check(nonce: Uint8Array, aad: Uint8Array, length: number): void {
    const { name, nonceLengthRange } = this.info;
    checkLength(name, 'nonce', nonce, nonceLengthRange[0], nonceLengthRange[1]);
    checkBytes(aad, AAD);
    const longest = longestMessage(this.info, nonce.length);
    if (length > longest) {
      const message = `${name} takes at most ${longest} bytes under one ${nonce.length}-byte nonce`;
      throw new CipherbayError('ERR_DATA_LENGTH', message);
    }
  }

  #live(): AeadKeyImplementation {
    if (!this.#key) throw wipedError(this.info.name);
    return this.#key;
  }
}

/** An authenticated cipher, bound to the engine that serves it. */
export class Aead {
  readonly info: AeadInfo;
  readonly engine: string;
  readonly #implementation: AeadImplementation;
  readonly #shortCalls: Selected<AeadImplementation>['shortCalls'];

  constructor(info: AeadInfo, { engine, implementation, shortCalls }: Selected<AeadImplementation>) {
    this.info = info;
    this.engine = engine;
    this.#implementation = implementation;
    this.#shortCalls = shortCalls;
  }

  /** The engine that will serve the next `seal` or `open` of `length` bytes, associated data included. It differs from `engine` only under the rule for short calls. */
  engineFor(length: number): string {
    checkArgument(length, 'length', 'number');
    return this.#shortCalls?.peek(length)?.engine ?? this.engine;
  }

  withKey(key: Uint8Array, options?: AeadKeyOptions): AeadKey {
    checkOptions(options);
    if (options) checkOptionNames('AEAD', options, KEY_OPTIONS);
    const tagLength = checkTagLength(this.info, options?.tagLength);
    checkLength(this.info.name, 'key', key, this.info.keyLength);
    return new AeadKey(this, this.#implementation.withKey(key), tagLength);
  }
}
