import { CipherbayError } from '@cipherbay/core';
import type { Certificate } from '../x509/certificate.ts';

/** Throws unless the path lengths of a CA's chain, its own certificate first, leave room for another CA. */
export function checkRoomBelow(chain: readonly Certificate[]): void {
  if (chain.some(({ extensions }, below) => (extensions.get('basicConstraints')?.pathLength ?? Infinity) <= below))
    throw new CipherbayError('ERR_CA_POLICY', "the parent's path length allows no further CA below it");
}
