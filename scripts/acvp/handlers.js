import { cipherHandlers } from './ciphers.js';
import { digestHandlers } from './digests.js';
import { kdfHandlers } from './kdfs.js';
import { publicKeyHandlers } from './public-key.js';

/**
 * Rows of a pattern and a function. The pattern is tried on a file's algorithm, with `/mode` after it if it has one.
 * The function gets `{ registry, match, file, group, test, slow }` for each test. It throws to fail, and may be async.
 */
export const handlers = [...cipherHandlers, ...digestHandlers, ...kdfHandlers, ...publicKeyHandlers];
