import { bitLength } from '@cipherbay/core/bytes';
import { generateKey } from '@cipherbay/core/keys';
import { readKeyParameters } from '@cipherbay/core/keys/formats';
import { defineCommand } from '../../framework/command.ts';
import { outFlag, quietFlag } from '../../framework/common-flags.ts';
import { keyCipherFlag, savePrivateKey } from '../../io/keys.ts';
import { passoutFlag, readPassword } from '../../io/password.ts';

export default defineCommand({
  flags: {
    ...outFlag,
    ...keyCipherFlag,
    ...passoutFlag,
    verbose: { help: 'Say what is being generated' },
    ...quietFlag,
  },
  operands: { usage: 'dsaparam-file', min: 1, max: 1 },
  async run(call) {
    const {
      flags,
      operands: [path],
      registry,
      io,
    } = call;
    const password = readPassword(io, flags.passout);
    const domain = readKeyParameters(io.read(path), { source: io.nameOf(path), types: ['dsa'] });
    if (flags.verbose) io.stderr.print(`Generating DSA key with ${bitLength(domain.parameters.p)} bits\n`);
    await savePrivateKey(call, flags.out, await generateKey(registry, domain), { cipher: flags.cipher, password });
  },
});
