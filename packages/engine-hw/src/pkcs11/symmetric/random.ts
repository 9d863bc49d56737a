import { randomBytes } from 'node:crypto';
import { wipe } from '@cipherbay/core/bytes';
import { call, failedWith, type Session, type Steps } from '../binding/steps.ts';
import type { Token } from '../device/token.ts';

/** Cards give a few hundred bytes a call at most. */
const CHUNK = 256;
const SEED_LENGTH = 48;

/** A generator may ask for a seed at any time, and mixes it into its state (section 5.19). */
function* generate({ handle }: Session, output: Uint8Array): Steps<void> {
  try {
    return yield* call('C_GenerateRandom', handle, output, output.length);
  } catch (error) {
    if (!failedWith(error, 'SEED_RANDOM_REQUIRED')) throw error;
  }
  const seed = randomBytes(SEED_LENGTH);
  try {
    yield* call('C_SeedRandom', handle, seed, seed.length);
  } finally {
    wipe(seed);
  }
  yield* call('C_GenerateRandom', handle, output, output.length);
}

export function tokenRandom(token: Token, pin: Uint8Array | undefined): (output: Uint8Array) => void {
  return (output) =>
    token.runSync(function* (session) {
      for (let at = 0; at < output.length; at += CHUNK) {
        yield* token.login.onDemand(session, pin, () => generate(session, output.subarray(at, at + CHUNK)));
      }
    });
}
