import { concatBytes, copyBytes } from '../../bytes/bytes.ts';
import type { Registry } from '../../registry/registry.ts';
import { checkBytes } from '../../bytes/checks.ts';
import { finishedError } from '../../symmetric/checks.ts';
import type { DigestContext } from '../../symmetric/digest.ts';

/** A message up to this size is handed over whole, so that the engine's own one-shot operation serves it. */
const HELD_WHOLE = 65_536;

/** Takes a message in pieces, and gives back the message or, where a digest is named and it is long, its hash. */
export class MessageStream {
  readonly #registry: Registry;
  readonly #digest: string | undefined;
  #pieces: Uint8Array[] | undefined = [];
  #length = 0;
  #hash: DigestContext | undefined;

  constructor(registry: Registry, digest: string | undefined) {
    this.#registry = registry;
    this.#digest = digest;
  }

  update(data: Uint8Array): void {
    const pieces = this.#live();
    this.#length += checkBytes(data, 'data').length;
    if (this.#digest === undefined || this.#length <= HELD_WHOLE) {
      pieces.push(copyBytes(data));
      return;
    }
    this.#hash ??= this.#registry
      .digest(this.#digest)
      .create()
      .update(concatBytes(pieces.splice(0)));
    this.#hash.update(data);
  }

  final<T>(withMessage: (message: Uint8Array) => T, withHash: (hash: Uint8Array) => T): T {
    const pieces = this.#live();
    this.#pieces = undefined;
    return this.#hash ? withHash(this.#hash.final()) : withMessage(concatBytes(pieces));
  }

  #live(): Uint8Array[] {
    if (!this.#pieces) throw finishedError('signature');
    return this.#pieces;
  }
}
