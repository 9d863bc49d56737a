// The layout is OpenSSL's, to the byte.

import type { Registry } from '@cipherbay/core';
import { base64Encoder, readThrough, type Source } from '@cipherbay/core/bio';
import { encodeUtf8, toHex } from '@cipherbay/core/bytes';
import { type EncodingOptions, writeContentInfo } from '../content-info.ts';
import { type MessageType, RECEIPT } from '../identifiers.ts';
import type { Message } from '../message.ts';
import { micalgOf } from '../signed/digests.ts';
import { signedHead } from '../signed/structure.ts';
import { headerLine } from '../mime/headers.ts';
import { canonical } from '../mime/text.ts';

export interface MimeOptions {
  /** Mail headers such as `To` and `Subject`. Nothing protects them. */
  readonly headers?: Readonly<Record<string, string | undefined>>;
  /** Ends lines with CRLF, as mail in transit has them, and not with LF. */
  readonly crlf?: boolean;
  /** Writes a detached signature alone, not as `multipart/signed` with its content. */
  readonly signatureOnly?: boolean;
  /** Uses the names from before CMS: the `x-pkcs7` MIME types and the `PKCS7` PEM label. */
  readonly pkcs7?: boolean;
}

/** RFC 8551 section 3.2.2. */
const SMIME_TYPES: Partial<Record<MessageType, string>> = {
  signed: 'signed-data',
  enveloped: 'enveloped-data',
  'auth-enveloped': 'authEnveloped-data',
  compressed: 'compressed-data',
};

function smimeType({ type, front }: Message): string | undefined {
  if (type !== 'signed') return SMIME_TYPES[type];
  if (front.contentType === RECEIPT) return 'signed-receipt';
  return signedHead.read(front.head).digests.length === 0 ? 'certs-only' : SMIME_TYPES.signed;
}

export async function* writeSmime(
  registry: Registry,
  message: Message,
  options: MimeOptions & EncodingOptions,
): Source {
  const end = options.crlf ? '\r\n' : '\n';
  const lines = (...texts: string[]): Uint8Array => encodeUtf8(texts.map((text) => text + end).join(''));
  const prefix = `application/${options.pkcs7 ? 'x-' : ''}pkcs7`;
  const headers = Object.entries(options.headers ?? {}).flatMap(([name, value]) =>
    value === undefined ? [] : [headerLine(name, value)],
  );
  const start = [...headers, 'MIME-Version: 1.0'];
  const base64 = canonical(readThrough(writeContentInfo(message, options), [base64Encoder()]), {
    form: options.crlf ? 'text' : 'binary',
  });

  if (message.type === 'signed' && message.detached && message.body && !options.signatureOnly) {
    const boundary = `----${toHex(registry.randomBytes(16)).toUpperCase()}`;
    const micalg = signedHead.read(message.front.head).digests.map(micalgOf).join(',');
    const type = `multipart/signed; protocol="${prefix}-signature"; micalg="${micalg}"; boundary="${boundary}"`;
    yield lines(...start, `Content-Type: ${type}`, '', 'This is an S/MIME signed message', '', `--${boundary}`);
    yield* message.body.read();
    yield lines('', `--${boundary}`, `Content-Type: ${prefix}-signature; name="smime.p7s"`);
    yield lines('Content-Transfer-Encoding: base64', 'Content-Disposition: attachment; filename="smime.p7s"', '');
    yield* base64;
    yield lines('', `--${boundary}--`, '');
    return;
  }
  const name = message.type === 'compressed' ? 'smime.p7z' : 'smime.p7m';
  const kind = smimeType(message);
  yield lines(
    ...start,
    `Content-Disposition: attachment; filename="${name}"`,
    `Content-Type: ${prefix}-mime;${kind ? ` smime-type=${kind};` : ''} name="${name}"`,
    'Content-Transfer-Encoding: base64',
    '',
  );
  yield* base64;
  yield lines('');
}
