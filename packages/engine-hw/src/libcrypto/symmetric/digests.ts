import { pbkdf2 } from 'node:crypto';
import { promisify } from 'node:util';
import type { DigestImplementation, Implementations } from '@cipherbay/core';
import { wipe } from '@cipherbay/core/bytes';
import type { Contexts } from '../binding/contexts.ts';
import { checkRange, checkSize } from '../binding/lengths.ts';
import { Hasher } from './hasher.ts';
import { HmacKey } from './hmac.ts';

const NAMES = [
  'md5',
  'sha1',
  ...[224, 256, 384, 512].flatMap((bits) => [`sha${bits}`, `sha3-${bits}`]),
  'sha512-224',
  'sha512-256',
];
const MAX_INT = 2 ** 31 - 1;

function derive(
  { library, digest }: Hasher,
  ...[password, salt, iterations, length]: Parameters<NonNullable<DigestImplementation['pbkdf2']>>
): Uint8Array {
  const key = new Uint8Array(checkRange(length, 'the length', 1, MAX_INT));
  const status = library.call.PKCS5_PBKDF2_HMAC(
    password,
    checkSize(password, 'password', 0, MAX_INT),
    salt,
    checkSize(salt, 'salt', 0, MAX_INT),
    checkRange(iterations, 'the iteration count', 1, MAX_INT),
    digest,
    length,
    key,
  );
  library.check(status, 'run PBKDF2');
  return key;
}

/** The same library on another thread. Only Node can empty the error queues of the threads in its pool. */
const deriveInPool =
  (name: string): DigestImplementation['pbkdf2Async'] =>
  async (...parameters) => {
    const buffer = await promisify(pbkdf2)(...parameters, name);
    const key = new Uint8Array(buffer);
    wipe(buffer);
    return key;
  };

export function findDigests(contexts: Contexts, isNodesOwn: boolean): Implementations<DigestImplementation> {
  const found: Record<string, DigestImplementation> = {};
  for (const name of NAMES) {
    const digest = contexts.library.digest(name);
    if (!digest) continue;
    const hasher = new Hasher(contexts, digest);
    found[name] = {
      create: () => hasher.create(),
      hash: (data) => hasher.hash(data),
      hmac: (key) => new HmacKey(hasher, key),
      pbkdf2: (...parameters) => derive(hasher, ...parameters),
      pbkdf2Async: isNodesOwn ? deriveInPool(name) : undefined,
    };
  }
  return found;
}
