import { bigIntToBytes, toHex } from '@cipherbay/core/bytes';
import { generatePrime, isProbablePrime } from '@cipherbay/core/keys';
import { decodeText } from '@cipherbay/core/pem';
import { defineCommand, usageError } from '../../framework/command.ts';
import type { Io } from '../../io/io.ts';
import { withProgress } from './generation-options.ts';

function parseNumber(text: string, isHex: boolean): bigint {
  if ((isHex ? /^[\da-f]+$/i : /^\d+$/).test(text)) return BigInt(isHex ? `0x${text}` : text);
  throw usageError(`"${text}" is not a whole number in ${isHex ? 'hex' : 'decimal; -hex reads hex'}`);
}

const numbersIn = (io: Io, path: string): string[] => decodeText(io.read(path)).split(/\s+/).filter(Boolean);

export default defineCommand({
  flags: {
    generate: { help: 'Generate a prime instead of testing numbers' },
    bits: { value: 'number', integer: true, help: 'The size of the prime to generate' },
    safe: { help: 'Generate a prime p for which (p - 1) / 2 is prime too' },
    hex: { help: 'Read and write numbers in hex' },
    in: { help: 'The arguments are files, with one number on each line' },
    checks: { value: 'number', integer: true, help: 'Does nothing, as in OpenSSL: a test always has 64 rounds' },
  },
  operands: { usage: '[number...]' },
  async run({ flags, operands, registry, io }) {
    if (flags.generate === operands.length > 0) throw usageError('give either numbers to test, or -generate');
    for (const text of flags.in ? operands.flatMap((path) => numbersIn(io, path)) : operands) {
      const value = parseNumber(text, flags.hex);
      const verdict = (await isProbablePrime(registry, value)) ? 'is' : 'is not';
      io.stdout.print(`${value.toString(16).toUpperCase()} (${text}) ${verdict} prime\n`);
    }
    if (!flags.generate) return;
    const { bits, safe } = flags;
    if (bits === undefined) throw usageError('-generate needs -bits');
    const prime = await withProgress({ io, flags }, (options) => generatePrime(registry, { bits, safe }, options));
    io.stdout.print(`${flags.hex ? toHex(bigIntToBytes(prime)).toUpperCase() : prime}\n`);
  },
});
