import { scryptSync } from 'node:crypto';
import type { ScryptImplementation } from '@cipherbay/core';
import { adopt } from './buffers.ts';

/** Core has already applied the caller's limit on memory. */
export const scrypt: ScryptImplementation = (password, salt, cost, length) =>
  adopt(scryptSync(password, salt, length, { ...cost, maxmem: Number.MAX_SAFE_INTEGER }));
