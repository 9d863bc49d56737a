import { CipherbayError } from '@cipherbay/core';
import { base64Encoder, cipherFilter, pump, readThrough, type Source, type TraceEvent } from '@cipherbay/core/bio';
import { concatBytes, toHex, wipe } from '@cipherbay/core/bytes';
import { defineCommand, type Flags, type Invocation, lastOf, usageError } from '../../framework/command.ts';
import { inFlag, outFlag } from '../../framework/common-flags.ts';
import { algorithmFlagList } from '../../framework/find-command.ts';
import { decodeSavedBase64, prepend, readSalt, SALT_LENGTH, SALT_MAGIC } from './enc-input.ts';
import { hexOfLength, keyFlags, passwordFor, type Secrets, secretsFor } from './enc-key.ts';

const declared = {
  cipher: { any: 'cipher', help: 'The cipher; without one the data is only encoded' },
  none: { help: 'Use no cipher, unless one is named' },
  list: { aliases: ['ciphers'], help: 'List the ciphers' },
  ...inFlag,
  ...outFlag,
  e: { help: 'Encrypt (the default)' },
  d: { help: 'Decrypt' },
  a: { aliases: ['base64'], help: 'Write base64 after encrypting, or read it before decrypting' },
  A: { help: 'Write base64 on one line' },
  z: { help: 'Compress with zlib after encrypting, or decompress before decrypting' },
  ...keyFlags,
  nopad: { help: 'Add and remove no padding' },
  p: { help: 'Print the salt, key and IV' },
  P: { help: 'Print the salt, key and IV, and do nothing else' },
  bufsize: { value: 'bytes', help: 'How much to read at a time; a k at the end means 1024' },
  v: { help: 'Report the number of bytes read and written' },
  debug: { help: 'Report each step of the cipher' },
} as const satisfies Flags;

type Enc = Invocation<typeof declared>;

/**
 * Each chunk of output is a new buffer. glibc hands such memory back to the kernel after every collection, and faulting
 * it in again costs more than AES does. Once it has freed one large block it keeps twice that much; see mallopt(3).
 */
function keepFreedMemory(): void {
  Buffer.allocUnsafeSlow(31 * 2 ** 20);
}

function chunkSize(text = '1024k'): number {
  const [, digits, kilo] = /^(\d+)(k?)$/.exec(text) ?? [];
  if (digits === undefined) throw usageError(`-bufsize takes a number of bytes, not "${text}"`);
  return Math.min(Math.max(Number(digits) * (kilo ? 1024 : 1), 80), 2 ** 24);
}

function describeSecrets(salt: Uint8Array | undefined, { key, iv }: Secrets): string {
  const line = (label: string, bytes: Uint8Array | undefined): string =>
    bytes ? `${label}=${toHex(bytes).toUpperCase()}\n` : '';
  return line('salt', salt) + line('key', key) + line('iv ', iv);
}

/** Puts the cipher, and the header that carries its salt, over `input`. With `-P` there is nothing to read. */
async function applyCipher(
  invocation: Enc,
  name: string,
  decrypting: boolean,
  input: Source,
): Promise<Source | undefined> {
  const { flags, given, registry, io } = invocation;
  if (registry.catalogue.find(name)?.kind === 'aead') {
    throw new CipherbayError(
      'ERR_UNSUPPORTED',
      `AEAD ciphers are not supported: the format of enc has no place for the tag of ${name}; use cms`,
    );
  }
  const cipher = registry.cipher(name);
  const password = await passwordFor(io, flags, cipher.info, decrypting);

  let salt: Uint8Array | undefined;
  let header: Uint8Array | undefined;
  if (password && lastOf(given, ['salt', 'nosalt']) !== 'nosalt') {
    if (flags.S !== undefined) salt = hexOfLength(io, 'S', flags.S, SALT_LENGTH);
    else if (decrypting) [salt, input] = await readSalt(input);
    else header = concatBytes([SALT_MAGIC, (salt = registry.randomBytes(SALT_LENGTH))]);
  }

  const secrets = secretsFor(invocation, flags, cipher.info, password, salt);
  if (flags.p || flags.P) io.stdout.print(describeSecrets(salt, secrets));
  if (flags.P) return undefined;
  const context = cipher[decrypting ? 'createDecryptor' : 'createEncryptor'](secrets.key, secrets.iv, {
    padding: !flags.nopad,
  });
  wipe(password, secrets.key);
  const trace = (event: TraceEvent): void =>
    io.warn(`${name} ${event.operation}: ${event.bytesIn} bytes in, ${event.bytesOut} out`);
  const output = readThrough(input, [cipherFilter(context)], flags.debug ? { trace } : {});
  return header ? prepend(header, output) : output;
}

export default defineCommand({
  flags: declared,
  async run(invocation) {
    const { flags, given, registry, io } = invocation;
    if (flags.list) return io.stdout.print(`Supported ciphers:\n${algorithmFlagList(registry.catalogue, 'cipher')}`);
    const decrypting = lastOf(given, ['e', 'd']) === 'd';
    const zlib = flags.z ? await import('./enc-zlib.ts') : undefined;

    keepFreedMemory();
    let bytesRead = 0;
    const count = { update: (chunk: Uint8Array) => ((bytesRead += chunk.length), chunk), final: () => [] };
    let data: Source | undefined = io.source(flags.in, { chunkSize: chunkSize(flags.bufsize), reuseChunks: !zlib });
    if (flags.v) data = readThrough(data, [count]);
    if (decrypting && zlib) data = zlib.decompress(data);
    if (decrypting && flags.a) data = decodeSavedBase64(data);
    if (flags.cipher !== undefined) data = await applyCipher(invocation, flags.cipher, decrypting, data);
    if (!data) return;
    if (!decrypting && flags.a) data = readThrough(data, [base64Encoder(flags.A ? 0 : 64)]);
    if (!decrypting && zlib) data = zlib.compress(data);

    const bytesWritten = await pump(data, io.output(flags.out));
    if (flags.v)
      io.stderr.print(
        `bytes read   : ${String(bytesRead).padStart(8)}\nbytes written: ${String(bytesWritten).padStart(8)}\n`,
      );
  },
});
