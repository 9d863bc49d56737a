import { concatBytes, copyBytes } from '../../bytes/bytes.ts';
import { checkBytes } from '../../bytes/checks.ts';
import { finishedError } from '../../symmetric/checks.ts';
import type { DigestContext } from '../../symmetric/digest.ts';
import type { EcPublicData } from '../data.ts';
import { describeCurve } from '../description.ts';
import { sm2Identity } from '../math/sm2-identity.ts';
import type { SignatureParams } from '../schemes.ts';
import { validatePublic } from '../validation.ts';
import type { KeyFacts } from './backend.ts';

type Hashed = SignatureParams & { readonly digest: string };

/** The hash of a message that is yet to come. SM2 begins it with the signer's identity. */
export function startHash({ registry, data }: KeyFacts, params: Hashed): DigestContext {
  const digest = registry.digest(params.digest);
  if (params.scheme !== 'sm2') return digest.create();
  const { point } = validatePublic(data as EcPublicData);
  return digest.create().update(digest.hash(sm2Identity(describeCurve(data), point, params.id!)));
}

export function hashMessage(key: KeyFacts, params: Hashed, message: Uint8Array): Uint8Array {
  if (params.scheme === 'sm2') return startHash(key, params).update(message).final();
  return key.registry.digest(params.digest).hash(message);
}

/** A message up to this size is handed over whole, so that the engine's own one-shot operation serves it. */
const HELD_WHOLE = 65_536;

/** Takes a message in pieces, and gives back the message or, where it can be hashed and is long, its hash. */
export class MessageStream {
  readonly #start: (() => DigestContext) | undefined;
  #pieces: Uint8Array[] | undefined = [];
  #length = 0;
  #hash: DigestContext | undefined;

  constructor(start: (() => DigestContext) | undefined) {
    this.#start = start;
  }

  update(data: Uint8Array): void {
    const pieces = this.#live();
    this.#length += checkBytes(data, 'data').length;
    if (!this.#start || this.#length <= HELD_WHOLE) {
      pieces.push(copyBytes(data));
      return;
    }
    this.#hash ??= this.#start().update(concatBytes(pieces.splice(0)));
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
