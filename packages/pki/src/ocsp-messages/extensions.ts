// The extensions of OCSP messages, RFC 6960 section 4.4.

import { CipherbayError } from '@cipherbay/core';
import { der, parseAsn1, type Schema, schema } from '@cipherbay/core/asn1';
import { equalBytes } from '@cipherbay/core/bytes';
import { type Extension, extensionList, Extensions } from '../extensions/extensions.ts';
import { unlessMalformed } from '../x509/damage.ts';

export const NONCE = '1.3.6.1.5.5.7.48.1.2';

/** RFC 9654 section 2.1. */
export const NONCE_LENGTH = 32;
const MAX_NONCE_LENGTH = 128;

export const isNonceLength = ({ length }: Uint8Array): boolean => length >= 1 && length <= MAX_NONCE_LENGTH;

const list: Schema<Extensions> = schema.transform(
  extensionList,
  (items) => new Extensions(items),
  (items) => [...items],
);

/** A field of extensions, which is left out where there are none. */
export function extensionsField(tag: number): schema.DefaultField<Extensions> {
  return schema.withDefault(schema.explicit(tag, list), new Extensions([]));
}

export function nonceExtension(nonce: Uint8Array): Extension {
  if (isNonceLength(nonce)) return { oid: NONCE, critical: false, value: der.octets(nonce) };
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `an OCSP nonce has from 1 to ${MAX_NONCE_LENGTH} bytes`);
}

/** Clients from before RFC 6960 put no OCTET STRING around the nonce. */
export function nonceIn(extensions: Extensions): Uint8Array | undefined {
  const value = extensions.find(NONCE)?.value;
  return value && (unlessMalformed(() => parseAsn1(value).octets()) ?? value);
}

/** Whether a response repeats the nonce of a request. One that was signed in advance cannot, and has it `missing`. */
export function compareNonces(
  request: { readonly nonce: Uint8Array | undefined },
  response: { readonly nonce: Uint8Array | undefined },
): 'unasked' | 'missing' | 'same' | 'different' {
  if (!request.nonce) return 'unasked';
  if (!response.nonce) return 'missing';
  return equalBytes(request.nonce, response.nonce) ? 'same' : 'different';
}

/** The first extension that is critical and is not the nonce, which is the only one that we act on. */
export function unknownCritical(...lists: readonly Extensions[]): Extension | undefined {
  return lists.flatMap((extensions) => [...extensions]).find(({ oid, critical }) => critical && oid !== NONCE);
}
