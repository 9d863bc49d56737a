// The key wraps of RFC 3565 section 2.3.2 and RFC 3370 section 4.3.1.

import { type CipherInfo, CipherbayError, type Registry } from '@cipherbay/core';
import type { AlgorithmIdentifier } from '@cipherbay/core/asn1';
import { decodeCipherAlgorithm, encodeCipherAlgorithm } from '@cipherbay/core/internal/formats';

export interface KeyWrap {
  readonly info: CipherInfo;
  readonly identifier: AlgorithmIdentifier;
}

export function keyWrap(registry: Registry, choice: string | AlgorithmIdentifier): KeyWrap {
  const info =
    typeof choice === 'string'
      ? registry.catalogue.get('cipher', choice)
      : decodeCipherAlgorithm(registry, choice).cipher;
  if (info.kind !== 'cipher' || !info.mode.startsWith('wrap'))
    throw new CipherbayError('ERR_UNSUPPORTED', `${info.name} is not a key wrap, such as aes-256-wrap`);
  if (typeof choice !== 'string') return { info, identifier: choice };
  return {
    info,
    identifier: encodeCipherAlgorithm({ cipher: info, keyLength: info.keyLength, iv: new Uint8Array(0) }),
  };
}

/** The AES wrap with a key of at least `length` bytes. */
export const aesWrapFor = (length: number): string => `aes-${length <= 16 ? 128 : length <= 24 ? 192 : 256}-wrap`;

/** The result of one try with a key or password, or nothing if that turns out to be the wrong one. */
export async function unlessWrongKey(attempt: () => Promise<Uint8Array> | Uint8Array): Promise<Uint8Array | undefined> {
  try {
    return await attempt();
  } catch (error) {
    const wrong = ['ERR_AUTHENTICATION', 'ERR_BAD_DECRYPT', 'ERR_KEY_LENGTH', 'ERR_DATA_LENGTH'];
    if (error instanceof CipherbayError && wrong.includes(error.code)) return undefined;
    throw error;
  }
}
