import type { AeadInfo, CipherInfo } from '../algorithms/info.ts';
import { concatBytes, copyBytes, wipe } from '../bytes/bytes.ts';
import { type Binary, binaryBytes, type Bytes, type Data, dataBytes } from '../bytes/data.ts';
import { EMPTY, finishedError } from './checks.ts';

/** One message on its way through a cipher. */
export interface Transform {
  update(data: Uint8Array): Uint8Array;
  final(): Uint8Array;
  wipe?(): void;
}

/** For what cannot stream: collects the message and hands it to `process` at the end. */
export function buffered(process: (message: Uint8Array) => Uint8Array): Transform {
  const parts: Uint8Array[] = [];
  return {
    update(data) {
      parts.push(copyBytes(data));
      return EMPTY;
    },
    final() {
      const message = concatBytes(parts);
      parts.push(message);
      return process(message);
    },
    wipe: () => parts.splice(0).forEach((part) => wipe(part)),
  };
}

/** An encryption or decryption in progress. The output is all that `update` and `final` return, in order. */
export class CipherContext<Info extends CipherInfo | AeadInfo = CipherInfo | AeadInfo> {
  readonly info: Info;
  readonly engine: string;
  readonly #decrypts: boolean;
  #transform: Transform | undefined;

  constructor(info: Info, engine: string, transform: Transform, decrypts = false) {
    this.#decrypts = decrypts;
    this.info = info;
    this.engine = engine;
    this.#transform = transform;
  }

  /** Only plaintext may be a string. */
  update(data: Data): Bytes {
    return this.#live().update(this.#decrypts ? binaryBytes(data as Binary, 'data') : dataBytes(data, 'data'));
  }

  /** Ends the context and wipes it, whether or not it succeeds. */
  final(): Bytes {
    try {
      return this.#live().final();
    } finally {
      this.wipe();
    }
  }

  /** Abandons the context. */
  wipe(): void {
    this.#transform?.wipe?.();
    this.#transform = undefined;
  }

  #live(): Transform {
    if (!this.#transform) throw finishedError(this.info.name);
    return this.#transform;
  }
}
