// Kamp's MD5 crypt, and Drepper's "Unix crypt using SHA-256 and SHA-512", which grew from it.
import { concatBytes, wipe } from '../bytes/bytes.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import { hashParts } from '../kdf/digest-kdfs.ts';
import { repeatTo } from '../kdf/password-kdfs.ts';
import { EMPTY } from '../symmetric/checks.ts';
import type { Digest } from '../symmetric/digest.ts';
import type { Steps } from '../symmetric/steps.ts';
import { encodeShuffled } from './encoding.ts';

/** The slow loop that the two share. What a round hashes beside the last result repeats every 42 rounds. */
function* stretch(
  digest: Digest,
  start: Uint8Array,
  password: Uint8Array,
  salt: Uint8Array,
  rounds: number,
): Steps<Uint8Array> {
  const size = start.length;
  const inputs = Array.from({ length: 42 }, (_, round) => {
    const middle = [round % 3 ? salt : EMPTY, round % 7 ? password : EMPTY];
    return concatBytes(round & 1 ? [password, ...middle, start] : [start, ...middle, password]);
  });
  let hash = start;
  for (let round = 0; round < rounds; round++) {
    const input = inputs[round % 42]!;
    input.set(hash, round & 1 ? input.length - size : 0);
    wipe(hash);
    hash = digest.hash(input);
    if (round % 42 === 0) yield;
  }
  wipe(...inputs);
  return hash;
}

/** One part for each bit of `length`, lowest first. */
function byBits(length: number, forOne: Uint8Array, forZero: Uint8Array): Uint8Array[] {
  return length ? [length & 1 ? forOne : forZero, ...byBits(length >> 1, forOne, forZero)] : [];
}

function hashRepeated(digest: Digest, data: Uint8Array, times: number): Uint8Array {
  const context = digest.create();
  for (let i = 0; i < times; i++) context.update(data);
  return context.final();
}

const MD5_ORDER = [0, 6, 12, 1, 7, 13, 2, 8, 14, 3, 9, 15, 4, 10, 5, 11];

/** Returns the text after the salt. The scheme's `prefix` is part of what is hashed. */
export function* md5Crypt(md5: Digest, password: Uint8Array, salt: Uint8Array, prefix: string): Steps<string> {
  const alternate = hashParts(md5, password, salt, password);
  const filler = repeatTo(alternate, password.length);
  const bits = byBits(password.length, new Uint8Array(1), password.subarray(0, 1));
  const start = hashParts(md5, password, encodeUtf8(prefix), salt, filler, ...bits);
  wipe(alternate, filler);
  return encodeShuffled(yield* stretch(md5, start, password, salt, 1000), MD5_ORDER);
}

/** Each group has a byte from each third of the hash. SHA-256 turns the groups one way and SHA-512 the other. */
function shaOrder(size: number): number[] {
  const third = Math.floor(size / 3);
  const turn = size === 32 ? 2 : 1;
  return Array.from({ length: size }, (_, i) => {
    const group = Math.floor(i / 3);
    return group < third ? group + third * ((i + turn * group) % 3) : size - 1 - (i % 3);
  });
}

/** Returns the text after the salt. */
export function* shaCrypt(sha: Digest, password: Uint8Array, salt: Uint8Array, rounds: number): Steps<string> {
  const alternate = hashParts(sha, password, salt, password);
  const filler = repeatTo(alternate, password.length);
  const start = hashParts(sha, password, salt, filler, ...byBits(password.length, alternate, password));
  const passwordHash = hashRepeated(sha, password, password.length);
  const passwordSequence = repeatTo(passwordHash, password.length);
  const saltSequence = repeatTo(hashRepeated(sha, salt, 16 + start[0]!), salt.length);
  const hash = yield* stretch(sha, start, passwordSequence, saltSequence, rounds);
  wipe(alternate, filler, passwordHash, passwordSequence);
  return encodeShuffled(hash, shaOrder(hash.length));
}
