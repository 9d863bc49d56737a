import { concatBytes, encodeUtf8 } from '@cipherbay/core/bytes';
import { TLS12 } from '../protocol/versions.ts';
import { type Codec, opaque, struct, uint16 } from '../wire/codec.ts';
import { message, type MessageKind } from './message.ts';

export interface Signed {
  /** Zero before TLS 1.2, where it is not sent. */
  readonly scheme: number;
  readonly signature: Uint8Array;
}

const since12 = struct({ scheme: uint16, signature: opaque(2) });
const before12 = struct<Signed>({ scheme: { read: () => 0, write: () => {} }, signature: opaque(2) });

/** `digitally-signed`, RFC 5246 section 4.7. */
export function signed(version: number): Codec<Signed> {
  return version >= TLS12 ? since12 : before12;
}

/** RFC 8446 section 4.4.3, RFC 5246 section 7.4.8. */
export function certificateVerify(version: number): MessageKind<Signed> {
  return message('CertificateVerify', signed(version));
}

const prefixes = {
  client: encodeUtf8(`${' '.repeat(64)}TLS 1.3, client CertificateVerify\0`),
  server: encodeUtf8(`${' '.repeat(64)}TLS 1.3, server CertificateVerify\0`),
};

/** What a TLS 1.3 CertificateVerify signs. */
export function signedContent13(signer: 'client' | 'server', transcriptHash: Uint8Array): Uint8Array {
  return concatBytes([prefixes[signer], transcriptHash]);
}
