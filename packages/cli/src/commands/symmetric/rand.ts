import type { Registry } from '@cipherbay/core';
import { base64Encoder, type Filter, pump, readThrough, type Source } from '@cipherbay/core/bio';
import { encodeUtf8, toHex } from '@cipherbay/core/bytes';
import { defineCommand, isWholeNumber, lastOf, usageError } from '../../framework/command.ts';
import { outFlag } from '../../framework/common-flags.ts';

const CHUNK = 65_536;

const encoders = {
  base64: (): Filter => base64Encoder(),
  hex: (): Filter => ({ update: (chunk) => encodeUtf8(toHex(chunk)), final: () => encodeUtf8('\n') }),
};

async function* randomSource(registry: Registry, length: number): Source {
  for (let left = length; left > 0; left -= CHUNK) yield registry.randomBytes(Math.min(left, CHUNK));
}

export default defineCommand({
  flags: { ...outFlag, base64: { help: 'Write base64' }, hex: { help: 'Write hex' } },
  operands: { usage: 'num[K|M|G|T]', min: 1, max: 1 },
  async run({ flags, given, operands: [count = ''], registry, io }) {
    const [, digits = '', unit = ''] = /^(.*?)([KMGT]?)$/.exec(count) ?? [];
    const length = isWholeNumber(digits) ? Number(digits) * 1024 ** ['', 'K', 'M', 'G', 'T'].indexOf(unit) : 0;
    if (length < 1 || !Number.isSafeInteger(length)) throw usageError(`"${count}" is not a positive number of bytes`);
    const encoding = lastOf(given, ['base64', 'hex']);
    // Random bytes in a file are most often a key.
    const output = io.output(flags.out, { secret: true });
    await pump(readThrough(randomSource(registry, length), encoding ? [encoders[encoding]()] : []), output);
  },
});
