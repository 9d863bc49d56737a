// The types that need no key: Data and DigestedData (RFC 5652 sections 4 and 7), and CompressedData (RFC 3274).

import { type Bytes, CipherbayError, type Registry } from '@cipherbay/core';
import { algorithmIdentifier, oids, schema } from '@cipherbay/core/asn1';
import { fromReadableStream, fromWritableStream, pump, type Source } from '@cipherbay/core/bio';
import { copyBytes, equalBytes } from '@cipherbay/core/bytes';
import {
  checkArgument,
  checkOptionChoice,
  checkOptionNames,
  checkOptions,
  checkRegistry,
  messageOf,
  type OptionNames,
} from '@cipherbay/core/internal';
import { DATA, SMIME } from './identifiers.ts';
import { bodyOf, expectType, fieldRun, type Frame, Message } from './message.ts';
import { canonical, type ContentOptions } from './mime/text.ts';
import { type MessageInput, READING_NAMES, readMessage, type ReadMessageOptions } from './read.ts';
import { digestIdentifier, digestNameOf, hashing } from './signed/digests.ts';
import { type Content, deliver, type OutputOptions, toSource } from './stream/content.ts';

export type UnkeyedType = 'data' | 'digested' | 'compressed';

export interface WrapContentOptions extends ContentOptions {
  readonly type: UnkeyedType;
  /** For `digested`: SHA-256 by default. */
  readonly digest?: string;
}

export interface UnwrapContentOptions extends ReadMessageOptions, OutputOptions {
  /** The content, where the message does not hold it. */
  readonly content?: Content;
  /** The most bytes that compressed content may grow to: 1 GiB by default. */
  readonly maxUncompressed?: number;
}

const UNWRAP_NAMES: OptionNames<UnwrapContentOptions> = { ...READING_NAMES, maxUncompressed: 'number' };

const ZLIB = `${SMIME}.3.8`;
const NOTHING = new Uint8Array(0);
const headFields = fieldRun('the message', schema.sequence({ version: schema.number, algorithm: algorithmIdentifier }));
const digestedTail = fieldRun('DigestedData', schema.sequence({ digest: schema.octets }));

async function* throughZlib(source: Source, zlib: CompressionStream | DecompressionStream, limit = Infinity): Source {
  let sourceFailure: { error: unknown } | undefined;
  async function* copies(): Source {
    try {
      for await (const chunk of source) if (chunk.length > 0) yield copyBytes(chunk);
    } catch (error) {
      sourceFailure = { error };
      throw error;
    }
  }
  // A failure on the way in aborts the stream, and so shows on the way out.
  const feeding = pump(copies(), fromWritableStream(zlib.writable));
  feeding.catch(() => {});
  let length = 0;
  try {
    for await (const chunk of fromReadableStream(zlib.readable)) {
      if ((length += chunk.length) > limit) break;
      yield chunk;
    }
    if (length <= limit) await feeding;
  } catch (cause) {
    throw sourceFailure
      ? sourceFailure.error
      : new CipherbayError('ERR_MALFORMED', `zlib: ${messageOf(cause)}`, { cause });
  }
  if (length <= limit) return;
  throw new CipherbayError(
    'ERR_LIMIT',
    `the content grows past ${limit} bytes; if you trust it, raise maxUncompressed`,
  );
}

/** Wraps content as it is, with a digest, or compressed. None of these protects it from a deliberate change. */
export async function wrapContent(registry: Registry, content: Content, options: WrapContentOptions): Promise<Message> {
  checkRegistry('wrapContent', registry);
  checkArgument(content, 'content', 'bytes', 'string', 'iterable');
  checkArgument(options, 'options', 'object');
  checkOptions(options, { digest: 'string', textHeader: 'boolean' });
  const { type } = options;
  checkOptionChoice('type', type ?? '', ['data', 'digested', 'compressed']);
  const source = canonical(toSource(content), options);
  const base: Frame = { type, head: NOTHING, contentType: DATA, tail: NOTHING };
  if (type === 'data') return Message.of({ front: base, content: source, finish: () => base });
  if (type === 'compressed') {
    const front = { ...base, head: headFields.write({ version: 0, algorithm: { oid: ZLIB } }) };
    return Message.of({ front, content: throughZlib(source, new CompressionStream('deflate')), finish: () => front });
  }
  const { name } = registry.catalogue.get('digest', options.digest ?? 'sha256');
  const front = { ...base, head: headFields.write({ version: 0, algorithm: digestIdentifier(name) }) };
  const hashed = hashing(registry, source, [name]);
  const finish = (): Frame => ({ ...front, tail: digestedTail.write({ digest: hashed.hashes.get(name)! }) });
  return Message.of({ front, content: hashed.source, finish });
}

async function* unwrapped(
  registry: Registry,
  input: MessageInput,
  options: UnwrapContentOptions,
): AsyncGenerator<Uint8Array, { readonly contentType: string }> {
  checkOptionNames('unwrapping', options, UNWRAP_NAMES);
  const message = await readMessage(input, options);
  expectType(message, 'data', 'digested', 'compressed');
  const source = (await bodyOf(message, options.content)).read();
  if (message.type === 'data') {
    yield* source;
  } else if (message.type === 'compressed') {
    const { oid } = headFields.read(message.front.head).algorithm;
    if (oid !== ZLIB)
      throw new CipherbayError('ERR_UNSUPPORTED', `the compression ${oids.longName(oid)} is not supported`);
    yield* throughZlib(source, new DecompressionStream('deflate'), options.maxUncompressed ?? 2 ** 30);
  } else {
    const name = digestNameOf(headFields.read(message.front.head).algorithm);
    const hashed = hashing(registry, source, [name]);
    yield* hashed.source;
    if (!equalBytes(digestedTail.read((await message.frame()).tail).digest, hashed.hashes.get(name)!))
      throw new CipherbayError('ERR_AUTHENTICATION', 'the content does not match its digest');
  }
  return { contentType: (await message.frame()).contentType };
}

/** The inverse of {@link wrapContent}. A digest is checked. */
export function unwrapContent(
  registry: Registry,
  input: MessageInput,
  options: UnwrapContentOptions = {},
): Promise<{ readonly content: Bytes; readonly contentType: string }> {
  checkRegistry('unwrapContent', registry);
  checkOptions(options, {
    content: ['bytes', 'string', 'iterable'],
    source: 'string',
    maxSize: 'number',
    output: 'object',
    textHeader: 'boolean',
  });
  return deliver(unwrapped(registry, input, options), options);
}
