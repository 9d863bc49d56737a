import type { DigestImplementation, DigestState } from '@cipherbay/core';
import { concatBytes } from '@cipherbay/core/bytes';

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
export function md5Sha1(md5: DigestImplementation, sha1: DigestImplementation): DigestImplementation {
  return { create: () => both(md5.create(), sha1.create()) };
}
