import { digests } from '../algorithms/digests.ts';
import type { DigestInfo } from '../algorithms/info.ts';
import { withoutSignatureAffix } from '../algorithms/signature-alias.ts';
import { checkArgument } from '../arguments.ts';
import type { AlgorithmIdentifier } from './algorithm-identifier.ts';
import * as der from './der.ts';
import { CipherbayError } from '../errors.ts';

/** It gives the OID as a number, so that the table of names stays out of pages. The command line adds the name. */
export function unsupported(what: string, oid: string): CipherbayError {
  return new CipherbayError('ERR_UNSUPPORTED', `the ${what} ${oid} is not supported`);
}

/** A built-in digest, by any of its names. */
export function digestNamed(name: string): DigestInfo {
  const lower = withoutSignatureAffix(name);
  const info = digests.find(
    (known) => known.name === lower || known.displayName.toLowerCase() === lower || known.aliases.includes(lower),
  );
  if (!info) throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown digest "${name}"`);
  return info;
}

/** A digest's AlgorithmIdentifier, with the NULL parameters that PKCS#1 and PKCS#12 give it. */
export function encodeDigestAlgorithm(name: string): AlgorithmIdentifier {
  checkArgument(name, 'name', 'string');
  const { oid } = digestNamed(name);
  if (!oid) throw new CipherbayError('ERR_UNSUPPORTED', `the digest ${name} has no object identifier`);
  return { oid, parameters: der.nullValue() };
}

/** The canonical name of the digest. Throws `ERR_UNSUPPORTED` for one that is not known. */
export function decodeDigestAlgorithm(identifier: AlgorithmIdentifier): string {
  checkArgument(identifier, 'identifier', 'object');
  const { oid } = identifier;
  const info = digests.find((known) => known.oid === oid);
  if (!info) throw unsupported('digest', oid);
  return info.name;
}
