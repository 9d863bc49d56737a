import { getFips } from 'node:crypto';
import type { Engine } from '@cipherbay/core';
import { checkOptions } from '@cipherbay/core/engine/base';
import { availableKeys } from './availability.ts';
import { type CipherTables, findCiphers } from './ciphers.ts';
import { findDigests } from './digests.ts';
import { findKeys } from './keys/table.ts';
import { pooledRandom } from './random.ts';
import { findKdfs, type KdfTables } from './kdfs.ts';

export interface NativeEngineOptions {
  /**
   * With `false`, all public-key work stays on the calling thread. By default, signatures and the making of X25519 keys and their
   * kin go to Node's thread pool whenever more than one caller is waiting.
   */
  readonly threadPool?: boolean;
}

/**
 * The `native` engine: the CPU's cryptographic instructions, through node:crypto.
 *
 * @example
 * const registry = createRegistry([nativeEngine(), jsEngine()]);
 */
export function nativeEngine(options: NativeEngineOptions = {}): Engine {
  checkOptions(options, { threadPool: 'boolean' });
  const { threadPool = true } = options;
  // Asking Node what it has takes a moment, so each list waits until it is wanted.
  let digests: Engine['digests'];
  let keys: Engine['keys'];
  let kdfs: KdfTables | undefined;
  let tables: CipherTables | undefined;
  return {
    id: 'native',
    name: 'CPU instructions through node:crypto',
    costlyCalls: true,
    get yieldsKeys() {
      return !getFips();
    },
    get digests() {
      return (digests ??= findDigests());
    },
    get blockCiphers() {
      return (tables ??= findCiphers()).blockCiphers;
    },
    get ciphers() {
      return (tables ??= findCiphers()).ciphers;
    },
    get aeads() {
      return (tables ??= findCiphers()).aeads;
    },
    get keys() {
      return (keys ??= availableKeys(findKeys(threadPool)));
    },
    get scrypt() {
      return (kdfs ??= findKdfs()).scrypt;
    },
    get kdfs() {
      return (kdfs ??= findKdfs()).kdfs;
    },
    random: pooledRandom(),
  };
}
