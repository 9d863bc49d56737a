import { existsSync } from 'node:fs';
import { CipherbayError } from '@cipherbay/core';
import { generateKey } from '@cipherbay/core/keys';
import { defineCommand } from '../../framework/command.ts';
import { savePrivateKey, savePublicKey } from '../../io/keys.ts';
import { passoutFlag, readPassword } from '../../io/password.ts';
import { withProgress } from '../keys/generation-options.ts';

/** No other program need read the file quickly, so it gets the count that OWASP advises for PBKDF2-SHA-256. */
const ITERATIONS = 600_000;

export default defineCommand({
  flags: {
    p: { help: 'Ask for a pass phrase, and encrypt the private key with it' },
    ...passoutFlag,
    bits: { value: 'count', integer: { min: 2048, max: 16_384 }, help: 'The size of the key; 3072 by default' },
    f: { help: 'Replace the files if they exist' },
  },
  operands: { usage: 'name', min: 1, max: 1, mixed: true },
  async run(invocation) {
    const {
      flags,
      operands: [name],
      registry,
      io,
    } = invocation;
    const existing = flags.f ? undefined : [`${name}.priv`, name!].find(existsSync);
    if (existing) throw new CipherbayError('ERR_IO', `${existing} exists; -f replaces it`);
    const password = readPassword(io, flags.passout);
    const key = await withProgress({ io, flags }, (options) =>
      generateKey(registry, { type: 'rsa', bits: flags.bits ?? 3072 }, options),
    );
    await savePrivateKey(invocation, `${name}.priv`, key, {
      cipher: flags.p || password ? 'aes-256-cbc' : undefined,
      password,
      iterations: ITERATIONS,
    });
    // It becomes a peer's file, which must be private too.
    io.output(name, { secret: true });
    savePublicKey(invocation, name, key.publicKey);
  },
});
