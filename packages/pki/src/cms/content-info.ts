// ContentInfo (RFC 5652 section 3) and the types inside it, read and written around content that streams.

import { CipherbayError } from '@cipherbay/core';
import { algorithmIdentifier, contextTag, der, oids, parseAsn1, Tag } from '@cipherbay/core/asn1';
import { memorySource, type Source } from '@cipherbay/core/bio';
import { concatBytes } from '@cipherbay/core/bytes';
import { DATA, MESSAGE_TYPES, type MessageType } from './identifiers.ts';
import type { Frame, Front, Message, MessageParts } from './message.ts';
import { BerStream } from './stream/ber-stream.ts';
import { memorySpool, type Spool } from './stream/content.ts';

const FIRST = contextTag(0);
const NOTHING = new Uint8Array(0);
const ENCRYPTED_TYPES: readonly MessageType[] = ['enveloped', 'auth-enveloped', 'encrypted'];

const readOid = async (ber: BerStream, name: string): Promise<string> =>
  parseAsn1(await ber.element(name), { name }).oid();

function typeOf(oid: string): MessageType {
  const type = (Object.keys(MESSAGE_TYPES) as MessageType[]).find((known) => MESSAGE_TYPES[known] === oid);
  if (!type) throw new CipherbayError('ERR_UNSUPPORTED', `messages of type ${oids.longName(oid)} are not supported`);
  return type;
}

/** No type has more than four fields on either side of its content. */
async function readFields(ber: BerStream, goesOn: (tag: number, count: number) => boolean): Promise<Uint8Array> {
  const fields = [];
  for (let count = 0, tag; count < 4 && (tag = await ber.peek()) !== undefined && goesOn(tag, count); count++) {
    const field = parseAsn1(await ber.element('a field of the message'));
    // A streamed list gets a definite length, for when the message is written again. Its items may be signed, and stay.
    fields.push(der.header(field.tag, field.constructed, field.content.length), field.content);
  }
  return concatBytes(fields);
}

async function readInnerContent(
  ber: BerStream,
  contentType: string,
): Promise<Pick<Front, 'foreign'> & { content: Source }> {
  if ((await ber.peek()) === Tag.OCTET_STRING) return { content: ber.octets() };
  // RFC 5652 section 5.2.1: in PKCS#7 too, only content of another type than data may be something else.
  if (contentType === DATA) throw ber.error('expected an OCTET STRING');
  const { tag, constructed, content } = parseAsn1(await ber.element('the content'));
  return { foreign: { tag, constructed }, content: memorySource(content) };
}

/** Reads up to the content. Whatever follows the message, such as the zeros after a PDF's signature, is left. */
export async function readContentInfo(source: Source, maxSize = 64 << 20): Promise<MessageParts> {
  const ber = new BerStream(source, maxSize);
  const leave = async (levels: number): Promise<void> => {
    for (let level = 0; level < levels; level++) await ber.leave();
  };
  await ber.enter(Tag.SEQUENCE, 'a ContentInfo');
  const type = typeOf(await readOid(ber, 'the message type'));
  await ber.enter(FIRST, 'the body of the message');
  if (type === 'data') {
    if ((await ber.peek()) !== Tag.OCTET_STRING) throw ber.error('expected an OCTET STRING');
    const front = { type, head: NOTHING, contentType: DATA };
    return { front, content: ber.octets(), finish: () => leave(2).then(() => ({ ...front, tail: NOTHING })) };
  }

  await ber.enter(Tag.SEQUENCE, `${type} data`);
  const namesAlgorithm = type === 'digested' || type === 'compressed';
  const head = await readFields(ber, (tag, count) => (namesAlgorithm ? count < 2 : tag !== Tag.SEQUENCE));
  await ber.enter(Tag.SEQUENCE, 'the content information');
  const contentType = await readOid(ber, 'the content type');
  const cipher = ENCRYPTED_TYPES.includes(type)
    ? algorithmIdentifier.read(parseAsn1(await ber.element('the cipher'), { name: 'the cipher' }))
    : undefined;
  const isPresent = (await ber.peek()) === FIRST;
  const isWrapped = isPresent && !cipher;
  if (isWrapped) await ber.enter(FIRST, 'the content');
  const inner = isWrapped
    ? await readInnerContent(ber, contentType)
    : { content: isPresent ? ber.octets() : undefined };
  const front = { type, head, contentType, cipher, foreign: 'foreign' in inner ? inner.foreign : undefined };
  async function finish(): Promise<Frame> {
    await leave(isWrapped ? 2 : 1);
    const tail = await readFields(ber, () => true);
    await leave(3);
    return { ...front, tail };
  }
  return { front, content: inner.content, finish };
}

/** A constructed element around the content, with what it holds before the content. */
interface Layer {
  readonly tag: number;
  readonly before?: Uint8Array;
  readonly holdsTail?: boolean;
}

/** From the outside in. */
function layersOf({ type, head, contentType, cipher }: Front, hasContent: boolean): Layer[] {
  const outer = [{ tag: Tag.SEQUENCE, before: der.oid(MESSAGE_TYPES[type]) }, { tag: FIRST }];
  if (type === 'data') return outer;
  const description = concatBytes([der.oid(contentType), cipher ? algorithmIdentifier.write(cipher) : NOTHING]);
  return [
    ...outer,
    { tag: Tag.SEQUENCE, before: head, holdsTail: true },
    { tag: Tag.SEQUENCE, before: description },
    ...(hasContent && !cipher ? [{ tag: FIRST }] : []),
  ];
}

const contentTag = ({ cipher, foreign }: Front): number => foreign?.tag ?? (cipher ? FIRST : Tag.OCTET_STRING);

/** The DER that comes before `length` bytes of content and the tail. */
function opening(frame: Frame, length: number | undefined): Uint8Array {
  let bytes = length === undefined ? NOTHING : der.header(contentTag(frame), !!frame.foreign?.constructed, length);
  let following = length ?? 0;
  for (const { tag, before = NOTHING, holdsTail } of layersOf(frame, length !== undefined).reverse()) {
    if (holdsTail) following += frame.tail.length;
    bytes = concatBytes([der.header(tag, true, before.length + bytes.length + following), before, bytes]);
  }
  return bytes;
}

async function* writeIndefinite(message: Message, content: Source): Source {
  const layers = [...layersOf(message.front, true), { tag: contentTag(message.front) }];
  yield concatBytes(layers.flatMap(({ tag, before = NOTHING }: Layer) => [der.header(tag, true), before]));
  for await (const chunk of content) if (chunk.length > 0) yield der.octets(chunk);
  const { tail } = await message.frame();
  const end = new Uint8Array(2);
  yield concatBytes(layers.reverse().flatMap(({ holdsTail }: Layer) => (holdsTail ? [tail, end] : [end])));
}

export interface EncodingOptions {
  /** Writes BER with indefinite lengths, in one pass. Otherwise it is DER, which needs the content's length first. */
  readonly stream?: boolean;
  /** Where long content waits while DER is written: in memory by default, up to 1 GiB. See `fileSpool`. */
  readonly spool?: Spool;
}

export async function* writeContentInfo(message: Message, { stream, spool = memorySpool }: EncodingOptions): Source {
  const body = message.detached ? undefined : message.body;
  if (body && stream && !message.front.foreign) {
    yield* writeIndefinite(message, body.read());
    return;
  }
  const content = body && (body.held ? { length: body.held.length, source: body.read() } : await spool(body.read()));
  const frame = await message.frame();
  yield opening(frame, content?.length);
  if (content) yield* content.source;
  yield frame.tail;
}
