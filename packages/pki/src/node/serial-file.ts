import { existsSync } from 'node:fs';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { wrongType } from '@cipherbay/core/internal';
import { fileSink } from '@cipherbay/core/node';
import { readFileBytes } from '@cipherbay/core/node/internal';
import { lastSerialIn } from '../text/serial-file.ts';
import { hexInteger } from '../text/characters.ts';
import { withLock } from './lock.ts';

/**
 * A `serialNumber` for a time stamp authority that counts in a file, as `openssl ts` does. The file holds the last
 * number in hex, and counting starts at 1 without it. Processes take turns through the folder `PATH.lock`.
 *
 * @example
 * await answerTimestampRequest(registry, body, { key, certificate, policy, serialNumber: serialNumberFile('tsaserial') });
 */
export function serialNumberFile(path: string): () => Promise<bigint> {
  if (typeof path !== 'string') throw wrongType('the path', 'a string', path);
  async function next(): Promise<bigint> {
    const serial = (existsSync(path) ? lastSerialIn(readFileBytes(path), path) : 0n) + 1n;
    const sink = fileSink(path);
    await sink.write(encodeUtf8(`${hexInteger(serial)}\n`));
    await sink.close();
    return serial;
  }
  return () => withLock(`${path}.lock`, next, {});
}
