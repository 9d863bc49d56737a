import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { describeWith } from './system.ts';

/** A Node whose OpenSSL has ML-KEM, ML-DSA and X25519MLKEM768. */
export const NODE_24 = fileURLToPath(new URL('../../.cache/node24/node', import.meta.url));

export const describeWithNode24 = (title, suite) =>
  describeWith({ 'nodejs 24, which .ci/install-node24 fetches from conda-forge': NODE_24 }, title, suite);

/** Runs a module in Node 24. It reads `input` as JSON from standard input, and prints its result as JSON. */
export function runInNode24(module, input = null) {
  const options = { input: JSON.stringify(input), encoding: 'utf8', maxBuffer: 1 << 26 };
  return JSON.parse(execFileSync(NODE_24, [fileURLToPath(module)], options));
}
