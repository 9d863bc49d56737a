import { toHex } from '@cipherbay/core/bytes';
import { defineCommand, usageError } from '../../framework/command.ts';
import { outFlag } from '../../framework/common-flags.ts';
import { NamedOptions } from '../../framework/named-options.ts';
import { deriveKey } from './kdf-table.ts';

export default defineCommand({
  flags: {
    keylen: { value: 'bytes', integer: { min: 1 }, help: 'The length to derive' },
    kdfopt: { value: 'name:value', repeat: true, help: 'A parameter: key, hexkey, pass, salt, info, iter and so on' },
    digest: { value: 'name', help: 'The digest of the KDF' },
    cipher: { value: 'name', help: 'The cipher of the KDF' },
    mac: { value: 'name', help: 'The MAC of the KDF' },
    ...outFlag,
    binary: { help: 'Write bytes instead of hex' },
  },
  operands: { usage: 'kdf_name', min: 1, max: 1 },
  run({ flags, given, operands, registry, io }) {
    const { keylen } = flags;
    if (keylen === undefined) throw usageError('-keylen is needed');
    const key = deriveKey(
      registry,
      operands[0]!,
      NamedOptions.firstTyped('kdfopt', given, ['digest', 'cipher', 'mac']),
      keylen,
    );
    if (key.length !== keylen) throw usageError(`this gives ${key.length} bytes, so it needs -keylen ${key.length}`);
    io.output(flags.out, { secret: true }).print(flags.binary ? key : `${toHex(key, ':').toUpperCase()}\n\n`);
  },
});
