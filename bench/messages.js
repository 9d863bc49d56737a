// What the symmetric suites share.
import { randomFillSync } from 'node:crypto';

export const [SHORT, LONG] = [64, 16_384];

export const random = (length) => randomFillSync(new Uint8Array(length));

export const sized = (name, bytes) => `${name}, ${bytes % 1024 ? `${bytes} bytes` : `${bytes / 1024} KiB`}`;

/** node-forge keeps bytes in strings. */
export const toForge = (bytes) => Buffer.from(bytes).toString('latin1');
export const fromForge = (buffer) => Buffer.from(buffer.getBytes(), 'latin1');

/** The engines that wrap a library must add little to it. */
export const THIN_WRAPPERS = [
  { of: 'native', over: 'node:crypto', atLeast: 0.9 },
  { of: 'js', over: 'noble', atLeast: 0.9 },
];
