import type { Bytes, Registry } from '@cipherbay/core';
import { base64Encoder, readAll, readThrough, type Source } from '@cipherbay/core/bio';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { checkArgument, checkOptionChoice, checkOptions, checkRegistry } from '@cipherbay/core/internal';
import { type EncodingOptions, writeContentInfo } from './content-info.ts';
import { Message } from './message.ts';
import { type MimeOptions, writeSmime } from './smime/write.ts';

export interface WriteMessageOptions extends EncodingOptions, MimeOptions {
  /** `der` by default. Only `smime` carries the content of a detached signature. */
  readonly format?: 'der' | 'pem' | 'smime';
}

async function* writePem(message: Message, options: WriteMessageOptions): Source {
  const label = options.pkcs7 ? 'PKCS7' : 'CMS';
  yield encodeUtf8(`-----BEGIN ${label}-----\n`);
  yield* readThrough(writeContentInfo(message, options), [base64Encoder()]);
  yield encodeUtf8(`-----END ${label}-----\n`);
}

/**
 * A message as a stream of bytes.
 *
 * @example
 * await pump(writeMessage(registry, message, { stream: true }), fileSink('backup.p7m'));
 */
export function writeMessage(registry: Registry, message: Message, options: WriteMessageOptions = {}): Source {
  checkRegistry('writeMessage', registry);
  checkArgument(message, 'message', Message);
  checkOptions(options, {
    stream: 'boolean',
    spool: 'function',
    headers: 'object',
    crlf: 'boolean',
    signatureOnly: 'boolean',
    pkcs7: 'boolean',
  });
  checkOptionChoice('format', options.format, ['der', 'pem', 'smime']);
  if (options.format === 'smime') return writeSmime(registry, message, options);
  return options.format === 'pem' ? writePem(message, options) : writeContentInfo(message, options);
}

/** {@link writeMessage} into memory. */
export async function encodeMessage(
  registry: Registry,
  message: Message,
  options?: WriteMessageOptions,
): Promise<Bytes> {
  checkRegistry('encodeMessage', registry);
  checkArgument(message, 'message', Message);
  checkOptions(options, {
    stream: 'boolean',
    spool: 'function',
    headers: 'object',
    crlf: 'boolean',
    signatureOnly: 'boolean',
    pkcs7: 'boolean',
  });
  return readAll(writeMessage(registry, message, options));
}
