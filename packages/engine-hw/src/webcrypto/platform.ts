import { CipherbayError } from '@cipherbay/core';
import type { Subtle } from './algorithms.ts';

export function platformSubtle(): Subtle {
  const subtle = (globalThis.crypto as { subtle?: Subtle } | undefined)?.subtle;
  if (subtle) return subtle;
  throw new CipherbayError(
    'ERR_ENGINE_INIT',
    'there is no crypto.subtle; a browser has it only on HTTPS and localhost',
  );
}
