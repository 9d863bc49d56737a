// No signature covers the algorithms of a SignerInfo, unless this attribute repeats them: RFC 6211 and RFC 8933.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { algorithmIdentifier, schema } from '@cipherbay/core/asn1';
import { decodeSignatureAlgorithm } from '@cipherbay/core/keys/formats';
import type { Attribute } from '../../extensions/fields.ts';
import { unlessMalformed } from '../../x509/damage.ts';
import { attributeOf, singleValue } from '../attributes.ts';
import { digestNameOf } from './digests.ts';
import type { SignerInfo } from './structure.ts';

type Algorithms = Pick<SignerInfo, 'digest' | 'algorithm'>;

const protectedAlgorithms = schema.sequence({
  digest: algorithmIdentifier,
  algorithm: schema.implicit(1, algorithmIdentifier),
});

export const algorithmProtectionAttribute = (algorithms: Algorithms): Attribute =>
  attributeOf('algorithmProtection', protectedAlgorithms.write(algorithms));

/** The parameters count, but not how they are encoded: NULL or absent, a default spelled out or not. */
function meaningOf({ digest, algorithm }: Algorithms, registry: Registry): string {
  const name = digestNameOf(digest);
  return JSON.stringify([digest.oid, algorithm.oid, decodeSignatureAlgorithm(algorithm, { registry, digest: name })]);
}

/** RFC 6211 section 3.1. */
export function checkAlgorithmProtection(registry: Registry, signer: SignerInfo): void {
  const value = singleValue(signer.signedAttributes?.list, 'algorithmProtection');
  const signed = value && protectedAlgorithms.read(value);
  if (signed && unlessMalformed(() => meaningOf(signed, registry)) !== meaningOf(signer, registry))
    throw new CipherbayError('ERR_BAD_SIGNATURE', "the signer's algorithms are not those that were signed");
}
