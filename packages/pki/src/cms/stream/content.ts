import { CipherbayError } from '@cipherbay/core';
import { nullSink, pump, readAll, readThrough, type Sink, type Source } from '@cipherbay/core/bio';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { textHeaderRemover } from '../mime/text.ts';
import { inPieces } from './cursor.ts';

/** Bytes, text (which becomes UTF-8), or a stream of any length. */
export type Content = Uint8Array | string | Source;

/** Reads a source to its end, keeps it somewhere, and gives it back with its length. */
export type Spool = (source: Source) => Promise<{ readonly length: number; readonly source: Source }>;

export interface OutputOptions {
  /**
   * Takes the content in place of the result. The sink is closed once every check has passed and aborted otherwise;
   * what it is given before that is not to be trusted. A `fileSink` shows nothing until it is closed.
   */
  readonly output?: Sink;
  /** Requires a `text/plain` MIME header on the content, and removes it. */
  readonly textHeader?: boolean;
}

export function toSource(content: Content): Source {
  if (typeof content === 'string') return inPieces(encodeUtf8(content));
  if (ArrayBuffer.isView(content)) return inPieces(content);
  if (typeof content === 'object' && content !== null && Symbol.asyncIterator in content) return content;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the input must be a string, a Uint8Array or an async iterable');
}

export const memorySpool: Spool = async (source) => {
  const bytes = await readAll(source);
  return { length: bytes.length, source: inPieces(bytes) };
};

export async function drain(source: Source): Promise<void> {
  await pump(source, nullSink());
}

/** Runs a generator that yields content and throws if a check fails, and hands the content over as the caller asked. */
export async function deliver<Result>(
  checked: AsyncGenerator<Uint8Array, Result>,
  { output, textHeader }: OutputOptions,
): Promise<Result & { readonly content: Uint8Array }> {
  let result!: Result;
  async function* chunks(): Source {
    result = yield* checked;
  }
  const source = textHeader ? readThrough(chunks(), [textHeaderRemover()]) : chunks();
  if (output) await pump(source, output);
  const content = output ? new Uint8Array(0) : await readAll(source);
  return { ...result, content };
}
