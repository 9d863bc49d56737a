// The digest that a time stamp is about, RFC 3161 section 2.4.1.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { type AlgorithmIdentifier, algorithmIdentifier, der, type Schema, schema } from '@cipherbay/core/asn1';
import type { Source } from '@cipherbay/core/bio';
import { equalBytes } from '@cipherbay/core/bytes';
import { checkBytes, dataBytes } from '@cipherbay/core/internal';
import { isWeakDigest } from '../x509/signed.ts';

export interface MessageImprint {
  readonly algorithm: AlgorithmIdentifier;
  readonly hash: Uint8Array;
}

export const messageImprint: Schema<MessageImprint> = schema.sequence({
  algorithm: algorithmIdentifier,
  hash: schema.octets,
});

/** What is stamped: give one of the two. */
export interface Stamped {
  /** Bytes, text (which becomes UTF-8), or a stream of any length. */
  readonly data?: Uint8Array | string | Source;
  /** The digest of the data, if that was computed elsewhere. */
  readonly hash?: Uint8Array;
}

export const hasParameters = ({ algorithm: { parameters } }: MessageImprint): boolean =>
  parameters !== undefined && !equalBytes(parameters, der.nullValue());

/** The name of the imprint's digest, if it is a known one. */
export function digestOf(registry: Registry, { algorithm }: MessageImprint): string | undefined {
  const found = registry.catalogue.find(algorithm.oid);
  return found?.kind === 'digest' ? found.name : undefined;
}

/** With a collision, a stamp on one document is a stamp on another. An imprint has only 16 bytes of SHAKE128. */
export function checkStrength(digest: string, isAllowed: boolean | undefined, option: string): void {
  if (isAllowed || !(isWeakDigest(digest) || digest === 'shake128')) return;
  throw new CipherbayError(
    'ERR_INSECURE',
    `time stamps on ${digest} digests can be forged; to allow it, pass ${option}`,
  );
}

export async function hashOf(registry: Registry, digest: string, { data, hash }: Stamped): Promise<Uint8Array> {
  if ((data === undefined) === (hash === undefined))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'give either the data that is stamped, or its hash');
  if (hash !== undefined) return checkBytes(hash, 'the option hash');
  const context = registry.digest(digest).create();
  if (typeof data !== 'object' || data === null || !(Symbol.asyncIterator in data))
    return context.update(dataBytes(data!, 'the option data')).final();
  for await (const chunk of data) context.update(chunk);
  return context.final();
}
