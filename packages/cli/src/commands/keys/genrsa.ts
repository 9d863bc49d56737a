import { generateKey } from '@cipherbay/core/keys';
import { defineCommand, lastOf } from '../../framework/command.ts';
import { outFlag, quietFlag } from '../../framework/common-flags.ts';
import { keyCipherFlag, savePrivateKey } from '../../io/keys.ts';
import { passoutFlag, readPassword } from '../../io/password.ts';
import { withProgress } from './generation-options.ts';
import { bitsOperand } from './group-files.ts';

export default defineCommand({
  flags: {
    ...outFlag,
    ...keyCipherFlag,
    ...passoutFlag,
    F4: { aliases: ['f4'], help: 'Use the exponent 65537 (the default)' },
    3: { help: 'Use the exponent 3' },
    primes: { value: 'count', integer: { min: 2 }, help: 'The number of primes; 2 by default' },
    traditional: { help: 'Write PKCS#1 instead of PKCS#8' },
    verbose: { help: 'Say what is being generated' },
    ...quietFlag,
  },
  operands: { usage: '[numbits]', max: 1 },
  async run(call) {
    const { flags, given, operands, registry, io } = call;
    const [bits, primes] = [bitsOperand(operands[0]) ?? 2048, flags.primes ?? 2];
    const exponent = lastOf(given, ['F4', '3']) === '3' ? 3n : 65_537n;
    const password = readPassword(io, flags.passout);
    io.output(flags.out, { secret: true });
    if (flags.verbose) io.stderr.print(`Generating RSA key with ${bits} bits, ${primes} primes and e = ${exponent}\n`);
    const key = await withProgress(call, (options) =>
      generateKey(registry, { type: 'rsa', bits, exponent, primes }, options),
    );
    await savePrivateKey(call, flags.out, key, { cipher: flags.cipher, password, traditional: flags.traditional });
  },
});
