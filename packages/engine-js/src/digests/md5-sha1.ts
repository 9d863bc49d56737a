import type { DigestImplementation, DigestState } from '@cipherbay/core';
import { concatBytes } from '@cipherbay/core/bytes';
import { md5, sha1 } from './noble.ts';

function both(first: DigestState, second: DigestState): DigestState {
  return {
    update(data) {
      first.update(data);
      second.update(data);
    },
    final: () => concatBytes([first.final(16), second.final(20)]),
    clone: () => both(first.clone(), second.clone()),
  };
}

/** The two digests side by side, which TLS signs before version 1.2. */
export const md5Sha1: DigestImplementation = { create: () => both(md5.create(), sha1.create()) };
