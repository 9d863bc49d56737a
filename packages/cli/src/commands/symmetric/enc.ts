import { CipherbayError } from '@cipherbay/core';
import { base64Encoder, pump, readBase64, readThrough, type Source, type TraceEvent } from '@cipherbay/core/bio';
import { toHex, wipe } from '@cipherbay/core/bytes';
import { unsafeDecryptEncFile, unsafeEncryptEncFile } from '@cipherbay/core/envelope';
import { defineCommand, type Flags, type Invocation, lastOf, usageError } from '../../framework/command.ts';
import { inFlag, outFlag } from '../../framework/common-flags.ts';
import { algorithmFlagList } from '../../framework/find-command.ts';
import { keyFlags, keyOptions } from './enc-key.ts';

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

const describeSecrets = (...secrets: [label: string, bytes: Uint8Array | undefined][]): string =>
  secrets.map(([label, bytes]) => (bytes ? `${label}=${toHex(bytes).toUpperCase()}\n` : '')).join('');

async function applyCipher(invocation: Enc, name: string, decrypting: boolean, input: Source): Promise<Source> {
  const { flags, registry, io } = invocation;
  if (registry.catalogue.find(name)?.kind === 'aead') {
    throw new CipherbayError(
      'ERR_UNSUPPORTED',
      `AEAD ciphers are not supported: the format of enc has no place for the tag of ${name}; use cms`,
    );
  }
  const options = await keyOptions(invocation, registry.cipher(name).info, decrypting);
  const trace = (event: TraceEvent): void =>
    io.warn(`${name} ${event.operation}: ${event.bytesIn} bytes in, ${event.bytesOut} out`);
  try {
    return await (decrypting ? unsafeDecryptEncFile : unsafeEncryptEncFile)(registry, input, {
      ...options,
      padding: !flags.nopad,
      trace: flags.debug ? trace : undefined,
      unsafeOnKey({ salt, key, iv }) {
        if (flags.p || flags.P) io.stdout.print(describeSecrets(['salt', salt], ['key', key], ['iv ', iv]));
      },
    });
  } finally {
    wipe(options.password, options.key);
  }
}

const usesDefaultDerivation = ({ md, iter, K, pbkdf2 }: Enc['flags']): boolean =>
  (md ?? iter ?? K) === undefined && !pbkdf2;

export default defineCommand({
  flags: declared,
  refused: Object.fromEntries(
    ['skeyopt', 'skeymgmt', 'skeyuri', 'storepass'].map((flag) => [flag, 'opaque symmetric keys']),
  ),
  async run(invocation) {
    const { flags, given, registry, io } = invocation;
    if (flags.list) return io.stdout.print(`Supported ciphers:\n${algorithmFlagList(registry.catalogue, 'cipher')}`);
    const decrypting = lastOf(given, ['e', 'd']) === 'd';
    const zlib = flags.z ? await import('./enc-zlib.ts') : undefined;

    keepFreedMemory();
    let bytesRead = 0;
    const count = { update: (chunk: Uint8Array) => ((bytesRead += chunk.length), chunk), final: () => [] };
    let data = io.source(flags.in, { chunkSize: chunkSize(flags.bufsize), reuseChunks: !zlib });
    if (flags.v) data = readThrough(data, [count]);
    if (decrypting && zlib) data = zlib.decompress(data);
    if (decrypting && flags.a) data = readBase64(data);
    if (flags.cipher !== undefined) data = await applyCipher(invocation, flags.cipher, decrypting, data);
    if (flags.P && flags.cipher !== undefined) return;
    if (!decrypting && flags.a) data = readThrough(data, [base64Encoder(flags.A ? 0 : 64)]);
    if (!decrypting && zlib) data = zlib.compress(data);

    const bytesWritten = await pump(data, io.output(flags.out)).catch((error: unknown) => {
      if (error instanceof CipherbayError && error.code === 'ERR_BAD_DECRYPT' && usesDefaultDerivation(flags))
        io.tellOnFailure('a file from OpenSSL 1.0 or older needs -md md5, and one made with -pbkdf2 needs that flag');
      throw error;
    });
    if (flags.v)
      io.stderr.print(
        `bytes read   : ${String(bytesRead).padStart(8)}\nbytes written: ${String(bytesWritten).padStart(8)}\n`,
      );
  },
});
