import { concatBytes, encodeUtf8 } from '@cipherbay/core/bytes';
import { hashPassword, type PasswordScheme } from '@cipherbay/core/passwd';
import { defineCommand, type Flags, type Invocation, usageError } from '../../framework/command.ts';
import { askPassword } from '../../io/password.ts';

const SCHEMES = new Map<string, PasswordScheme>([
  ['1', 'md5'],
  ['5', 'sha256'],
  ['6', 'sha512'],
  ['apr1', 'apr1'],
  ['aixmd5', 'aixmd5'],
  ['crypt', 'des'],
  ['argon2id', 'argon2id'],
  ['bcrypt', 'bcrypt'],
]);

const declared = {
  1: { help: 'Use the MD5 scheme of BSD (the default)' },
  5: { help: 'Use the SHA-256 scheme' },
  6: { help: 'Use the SHA-512 scheme' },
  apr1: { help: "Use Apache's MD5 scheme" },
  aixmd5: { help: "Use AIX's MD5 scheme" },
  crypt: { help: 'Use the DES scheme, which reads only 8 bytes' },
  argon2id: { help: 'Use Argon2id, the best of these' },
  bcrypt: { help: 'Use bcrypt' },
  salt: { value: 'text', help: 'The salt, which may start with rounds=N$ for SHA; random by default' },
  in: { value: 'file', help: 'Read passwords from this file, one a line' },
  stdin: { help: 'Read passwords from standard input, one a line' },
  noverify: { help: 'Ask for the password only once' },
  quiet: { help: 'Do not warn when a password is cut' },
  table: { help: 'Print each password, a tab and its hash' },
  reverse: { help: 'With -table, print the hash first' },
} as const satisfies Flags;

async function* passwords({ flags, operands, io }: Invocation<typeof declared>): AsyncIterable<Uint8Array> {
  if ([flags.in !== undefined, flags.stdin, operands.length > 0].filter(Boolean).length > 1) {
    throw usageError('give passwords in one way only: as arguments, with -in or with -stdin');
  }
  if (operands.length > 0) yield* operands.map(encodeUtf8);
  else if (flags.stdin || flags.in !== undefined) {
    const lines = io.lines(flags.in === undefined || flags.in === '-' ? 0 : flags.in);
    for (let line; (line = lines.next());) yield line;
  } else yield askPassword(io, 'Password: ', { confirm: !flags.noverify && flags.salt === undefined });
}

export default defineCommand({
  flags: declared,
  operands: { usage: '[password...]' },
  async run(invocation) {
    const { flags, given, registry, io } = invocation;
    const [scheme = 'md5', other] = new Set(given.flatMap(({ name }) => SCHEMES.get(name) ?? []));
    if (other) throw usageError('give one scheme only');
    // OpenSSL's limits, so that both give the same hash.
    const limit = scheme === 'argon2id' || scheme === 'bcrypt' ? Infinity : scheme === 'des' ? 8 : 256;
    for await (const whole of passwords(invocation)) {
      if (whole.length > limit && !flags.quiet) io.warn(`warning: truncating password to ${limit} characters`);
      const password = whole.subarray(0, limit);
      const hash = encodeUtf8(hashPassword(registry, password, { scheme, salt: flags.salt, maxRounds: Infinity }));
      const [first, second] = flags.reverse ? [hash, password] : [password, hash];
      io.stdout.print(concatBytes([...(flags.table ? [first, encodeUtf8('\t'), second] : [hash]), encodeUtf8('\n')]));
    }
  },
});
