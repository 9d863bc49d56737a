import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hashPassword, hashPasswordAsync, verifyPassword, verifyPasswordAsync } from '@cipherbay/core/passwd';
import sodium from 'libsodium-wrappers-sumo';
import { describe, expect, it } from 'vitest';
import { survivesMutation } from '../support/mutate.ts';
import { describeWith, scratchFolder } from '../support/system.ts';
import { js } from './engines.ts';

const CHEAP = { scheme: 'argon2id', memory: 64, passes: 2, lanes: 2 };
const code = (name) => expect.objectContaining({ code: name });
const verdicts = (password, hash) => [password, `x${password}`].map((typed) => verifyPassword(js, typed, hash));

describeWith({ argon2: 'argon2' }, "Argon2's reference program", () => {
  const argon2 = (flags) =>
    String(execFileSync('argon2', `somesalt -e -k 64 -t 2 -p 2 ${flags}`.split(' '), { input: 'pässword' })).trim();

  it('writes the string that we do', () => {
    expect(hashPassword(js, 'pässword', { ...CHEAP, salt: 'somesalt' })).toBe(argon2('-id'));
  });

  it.each(['-id', '-i -l 17', '-d', '-id -v 10'])('makes hashes with %s that we verify', (flags) => {
    expect(verdicts('pässword', argon2(flags))).toEqual([true, false]);
  });

  it('is understood without the version, or with the costs in another order', () => {
    expect(verdicts('pässword', argon2('-i -v 10').replace('$v=16', ''))).toEqual([true, false]);
    expect(verdicts('pässword', argon2('-id').replace('t=2,p=2', 'p=2,t=2'))).toEqual([true, false]);
  });
});

it('libsodium verifies our Argon2id, and we verify its', async () => {
  await sodium.ready;
  expect(sodium.crypto_pwhash_str_verify(hashPassword(js, 'secret', CHEAP), 'secret')).toBe(true);
  expect(verdicts('secret', sodium.crypto_pwhash_str('secret', 1, 8192))).toEqual([true, false]);
});

describeWith({ 'apache2-utils': 'htpasswd' }, 'htpasswd', () => {
  const theirs = (password) =>
    String(execFileSync('htpasswd', ['-nbBC', '4', 'user', password]))
      .trim()
      .slice(5);

  it.each(['', 'pässword', 'x'.repeat(71), 'y'.repeat(72)])('and bcrypt agree on "%s", both ways', (password) => {
    expect(verdicts(password, theirs(password))).toEqual([true, false]);
    const file = join(scratchFolder(), 'passwords');
    writeFileSync(file, `user:${hashPassword(js, password, { scheme: 'bcrypt', cost: 5 })}\n`);
    expect(spawnSync('htpasswd', ['-vb', file, 'user', password]).status).toBe(0);
  });

  it('cuts a long password, which we verify but refuse to hash', () => {
    const long = 'z'.repeat(80);
    expect(verdicts(long, theirs(long))).toEqual([true, false]);
    expect(() => hashPassword(js, long, { scheme: 'bcrypt' })).toThrow(/use argon2id/);
  });
});

describe('a stored hash', () => {
  const [argon2, bcrypt] = [CHEAP, { scheme: 'bcrypt', cost: 4 }].map((options) => hashPassword(js, 'x', options));

  it.each([argon2.replace('m=64', 'm=4000000'), argon2.replace('t=2', 't=999999999'), bcrypt.replace('$04', '$31')])(
    'that asks for too much is refused before any work (%#)',
    (hash) => expect(() => verifyPassword(js, 'x', hash)).toThrow(code('ERR_LIMIT')),
  );

  it.each([
    argon2.replace(',p=2', ''),
    argon2.replace('p=2', 'p=2,p=2'),
    argon2.replace('v=19', 'v=20'),
    bcrypt.replace('2b', '2x'),
  ])('of another form is not guessed at (%#)', (hash) =>
    expect(() => verifyPassword(js, 'x', hash)).toThrow(code('ERR_UNSUPPORTED')),
  );

  it.each([argon2, bcrypt])('never matches once it is damaged (%#)', (hash) =>
    survivesMutation(hash, (bytes) => {
      const text = Buffer.from(bytes).toString('latin1');
      // The last digit of a salt has bits to spare, and bcrypt has three names.
      const [same, sameEnd] = [verifyPassword(js, 'x', text, { maxWork: 2000 }), text.slice(-31) === hash.slice(-31)];
      expect(same && !sameEnd).toBe(false);
    }),
  );
});

describe('hashing that is awaited', () => {
  it.each([CHEAP, { scheme: 'bcrypt', cost: 4 }, { scheme: 'sha256' }])(
    'agrees with the other kind for %o',
    async (options) => {
      expect(verifyPassword(js, 'x', await hashPasswordAsync(js, 'x', options))).toBe(true);
      const hash = hashPassword(js, 'x', options);
      expect([await verifyPasswordAsync(js, 'x', hash), await verifyPasswordAsync(js, 'y', hash)]).toEqual([
        true,
        false,
      ]);
    },
  );

  it.each([{ passes: 200 }, { scheme: 'bcrypt', cost: 20 }, { scheme: 'sha512', rounds: 10_000_000 }])(
    'lets a timer run and cancel it, for %o',
    (options) =>
      expect(hashPasswordAsync(js, 'x', { ...options, signal: AbortSignal.timeout(1) })).rejects.toEqual(
        code('ERR_ABORTED'),
      ),
  );
});

it.each([
  { scheme: 'bcrypt', rounds: 10 },
  { memory: 64 },
  { scheme: 'bcrypt', salt: 'short' },
  { scheme: 'bcrypt', cost: 3 },
  { ...CHEAP, salt: 'short' },
])('hashing refuses the options %o', (options) =>
  expect(() => hashPassword(js, 'x', options)).toThrow(code('ERR_INVALID_ARGUMENT')),
);
