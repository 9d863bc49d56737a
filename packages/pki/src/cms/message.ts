import { CipherbayError } from '@cipherbay/core';
import { type AlgorithmIdentifier, der, parseAsn1, type Schema } from '@cipherbay/core/asn1';
import type { Source } from '@cipherbay/core/bio';
import type { MessageType } from './identifiers.ts';
import { type Content, drain, toSource } from './stream/content.ts';
import { Cursor, inPieces } from './stream/cursor.ts';

/** Content up to this size is held in memory, where it can be read twice and is checked before it is released. */
export const HELD_LIMIT = 8 << 20;

/** All of a message but its content. Each type is some fields, then the content with its type, then more fields. */
export interface Frame {
  readonly type: MessageType;
  /** The encoded fields before the content. */
  readonly head: Uint8Array;
  readonly contentType: string;
  readonly cipher?: AlgorithmIdentifier;
  /** PKCS#7 lets content be of any ASN.1 type (RFC 5652 section 5.2.1). This is its header, unless an OCTET STRING. */
  readonly foreign?: { readonly tag: number; readonly constructed: boolean };
  /** The encoded fields after the content. */
  readonly tail: Uint8Array;
}

/** What is known of a frame before the content has passed. */
export type Front = Omit<Frame, 'tail'>;

export interface MessageParts {
  readonly front: Front;
  readonly content?: Source;
  readonly detached?: boolean;
  /** Called once, after the last of the content. */
  readonly finish: () => Promise<Frame> | Frame;
}

/** Content that is in memory if it is short, and can be read once if not. */
export class Body {
  readonly held: Uint8Array | undefined;
  #source: Source | undefined;

  private constructor(held: Uint8Array | undefined, source?: Source) {
    this.held = held;
    this.#source = source;
  }

  static async of(content: Content): Promise<Body> {
    const cursor = new Cursor(toSource(content));
    await cursor.fill(HELD_LIMIT + 1);
    return cursor.ended ? new Body(cursor.buffer) : new Body(undefined, cursor.rest());
  }

  get isUnreadStream(): boolean {
    return this.#source !== undefined;
  }

  read(): Source {
    const source = this.held ? inPieces(this.held) : this.#source;
    this.#source = undefined;
    if (source) return source;
    throw new CipherbayError('ERR_INVALID_STATE', 'a message with long content is a stream, and has been used already');
  }
}

/**
 * A PKCS#7 or CMS message that was read or made, to pass to the other functions. One with more than 8 MiB of content
 * is a stream, and serves once.
 */
export class Message {
  readonly type: MessageType;
  /** Whether the content is outside the CMS structure: beside it, as in `multipart/signed`, or absent. */
  readonly detached: boolean;
  /** @internal */
  readonly front: Front;
  /** @internal */
  readonly body: Body | undefined;
  readonly #finish: MessageParts['finish'];
  #frame: Promise<Frame> | undefined;

  private constructor(parts: MessageParts, body: Body | undefined) {
    this.type = parts.front.type;
    this.detached = parts.detached === true || !body;
    this.front = parts.front;
    this.body = body;
    this.#finish = parts.finish;
  }

  /** @internal */
  static async of(parts: MessageParts): Promise<Message> {
    const body = parts.content && (await Body.of(parts.content));
    if (body && !body.held) return new Message(parts, body);
    const frame = await parts.finish();
    return new Message({ ...parts, front: frame, finish: () => frame }, body);
  }

  /** @internal Whether {@link frame} can be had without losing the content. */
  get isSettled(): boolean {
    return !this.body || this.body.held !== undefined;
  }

  /** @internal Passes over the content, unless that has been read. */
  async frame(): Promise<Frame> {
    if (this.body?.isUnreadStream) await drain(this.body.read());
    return (this.#frame ??= Promise.resolve(this.#finish()));
  }
}

export function expectType(message: Message, ...types: MessageType[]): void {
  if (types.includes(message.type)) return;
  throw new CipherbayError('ERR_WRONG_OBJECT', `the message's type is ${message.type}, but ${types[0]} is needed`);
}

/** The message's content or, where it has none inside, the caller's. */
export async function bodyOf(message: Message, supplied: Content | undefined): Promise<Body> {
  if (supplied !== undefined && !message.detached)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the message has its content inside, so no other can be supplied');
  const body = supplied === undefined ? message.body : await Body.of(supplied);
  if (!body)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the message has no content; supply the detached content');
  return body;
}

/** Reads and writes the fields of a SEQUENCE without the SEQUENCE, as a frame holds them. */
export function fieldRun<T>(
  name: string,
  fields: Schema<T>,
): { read(bytes: Uint8Array): T; write(value: T): Uint8Array } {
  return {
    read: (bytes) => fields.read(parseAsn1(der.sequence(bytes), { name })),
    write: (value) => parseAsn1(fields.write(value)).content,
  };
}
