import { ciphers } from '../algorithms/ciphers.ts';
import type { AlgorithmInfo } from '../algorithms/info.ts';
import { kdfs } from '../algorithms/kdfs.ts';
import { macs } from '../algorithms/macs.ts';
import { hmac } from '../algorithms/plain.ts';
import { type Offers, offers } from '../engine/offers.ts';
import * as cipherChoosers from '../symmetric/cipher-choosers.ts';
import * as kdfChoosers from '../symmetric/kdf-choosers.ts';

/** The ciphers, MACs and KDFs of a registry. It is given them, so that a bundle can do without. */
export type SecretKeyParts = typeof cipherChoosers &
  typeof kdfChoosers & { readonly known: readonly AlgorithmInfo[]; readonly offers: Offers };

export function secretKeyParts(): SecretKeyParts {
  return { ...cipherChoosers, ...kdfChoosers, known: [...ciphers, hmac, ...macs, ...kdfs], offers };
}
