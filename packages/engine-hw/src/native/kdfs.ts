// Core has already applied the caller's limit on memory.
import * as crypto from 'node:crypto';
import type { Engine, KdfImplementation, ScryptImplementation } from '@cipherbay/core';
import { works } from './availability.ts';
import { adopt } from './buffers.ts';

type Callback = (error: Error | null, key: Buffer) => void;
type Values<Bytes extends string, Count extends string> = Record<Bytes | 'password' | 'salt', Uint8Array> &
  Record<Count, number>;
type ScryptValues = Values<never, 'N' | 'r' | 'p'>;
type Argon2Values = Values<'secret' | 'associatedData', 'memory' | 'passes' | 'lanes' | 'version'>;

/** From Node 24.7. */
interface Argon2Functions {
  argon2Sync(name: string, parameters: object): Buffer;
  argon2(name: string, parameters: object, callback: Callback): void;
}

/** The key from a call that works in Node's thread pool. */
export const inPool = (start: (callback: Callback) => void): Promise<Uint8Array> =>
  new Promise((resolve, reject) => start((error, key) => (error ? reject(error) : resolve(adopt(key)))));

const NO_LIMIT = { maxmem: Number.MAX_SAFE_INTEGER };

const scrypt: ScryptImplementation = (password, salt, cost, length) =>
  adopt(crypto.scryptSync(password, salt, length, { ...cost, ...NO_LIMIT }));

const scryptKdf: KdfImplementation = {
  derive: ({ password, salt, ...cost }: ScryptValues, length) => scrypt(password, salt, cost, length),
  deriveAsync: ({ password, salt, ...cost }: ScryptValues, length) =>
    inPool((done) => crypto.scrypt(password, salt, length, { ...cost, ...NO_LIMIT }, done)),
};

/** Node starts a thread for each lane, and an envelope or a stored hash chooses their number. */
const MAX_LANES = 64;

function argon2(name: string): KdfImplementation {
  const node = crypto as unknown as Argon2Functions;
  function parametersOf(values: Argon2Values, tagLength: number): object {
    const { password: message, salt: nonce, lanes: parallelism, memory, passes, secret, associatedData } = values;
    return { message, nonce, parallelism, tagLength, memory, passes, secret, associatedData };
  }
  return {
    accepts: ({ version, lanes }: Argon2Values) => version === 0x13 && lanes <= MAX_LANES,
    derive: (values: Argon2Values, length) => adopt(node.argon2Sync(name, parametersOf(values, length))),
    deriveAsync: (values: Argon2Values, length) =>
      inPool((done) => node.argon2(name, parametersOf(values, length), done)),
  };
}

export type KdfTables = Pick<Engine, 'kdfs' | 'scrypt'>;

/** The KDFs that this Node has, each tried at its least cost. */
export function findKdfs(): KdfTables {
  const bytes = new Uint8Array(8);
  const least = { password: bytes, salt: bytes };
  const leastArgon2 = { ...least, secret: bytes, associatedData: bytes, memory: 8, passes: 1, lanes: 1 };
  const kdfs: Record<string, KdfImplementation> = {};
  if (works(() => scryptKdf.derive({ ...least, N: 2, r: 1, p: 1 }, 1))) kdfs.scrypt = scryptKdf;
  if ('argon2Sync' in crypto && works(() => argon2('argon2id').derive(leastArgon2, 4))) {
    for (const name of ['argon2id', 'argon2i', 'argon2d']) kdfs[name] = argon2(name);
  }
  return { kdfs, scrypt: kdfs.scrypt && scrypt };
}
