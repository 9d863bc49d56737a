import { type BigIntStats, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { attempt, readFileBytes, systemCode } from '@cipherbay/core/node/internal';
import { CaIndex } from '../ca/ca-index.ts';
import type { OcspIndex } from '../ocsp/responder.ts';

/** `openssl ca` replaces the index by two renames, between which there is none. */
const RETRIES = 20;
const RETRY_MS = 10;

const stampOf = ({ ino, size, mtimeNs, ctimeNs }: BigIntStats): string => `${ino} ${size} ${mtimeNs} ${ctimeNs}`;

/**
 * A CA's `index.txt`, for an `OcspResponder`. Each look-up checks whether the file has changed, so a revocation
 * counts from the next request on. While the file is damaged or missing, look-ups fail rather than use an old copy.
 */
export function watchIndex(path: string): OcspIndex {
  let loaded: { stamp: string; index?: CaIndex; damage?: unknown } | undefined;

  function current(): CaIndex {
    // The stamp is taken first, so a change during the reading is seen next time.
    const stamp = stampOf(attempt(`open ${path}`, () => statSync(path, { bigint: true })));
    if (stamp !== loaded?.stamp) {
      const contents = readFileBytes(path);
      try {
        loaded = { stamp, index: new CaIndex(contents, { source: path }) };
      } catch (damage) {
        loaded = { stamp, damage };
      }
    }
    if (!loaded.index) throw loaded.damage;
    return loaded.index;
  }

  current();
  return {
    async find(serialNumber) {
      for (let retries = RETRIES; ; retries--) {
        try {
          return current().find(serialNumber);
        } catch (error) {
          if (retries === 0 || systemCode((error as Error).cause) !== 'ENOENT') throw error;
        }
        await sleep(RETRY_MS);
      }
    },
  };
}
