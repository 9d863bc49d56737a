import { toHex } from '@cipherbay/core/bytes';
import { defineCommand } from '../../framework/command.ts';
import { inFlag, outFlag } from '../../framework/common-flags.ts';
import { NamedOptions } from '../../framework/named-options.ts';
import { macKey } from './mac-key.ts';

export default defineCommand({
  flags: {
    ...inFlag,
    ...outFlag,
    macopt: { value: 'name:value', repeat: true, help: 'A parameter: key, hexkey, iv, size, custom, salt and so on' },
    cipher: { value: 'name', help: 'The cipher of CMAC or GMAC' },
    digest: { value: 'name', help: 'The digest of HMAC' },
    binary: { help: 'Write bytes instead of hex' },
  },
  operands: { usage: 'mac_name', min: 1, max: 1 },
  async run({ flags, given, operands, registry, io }) {
    const options = NamedOptions.firstTyped('macopt', given, ['cipher', 'digest']);
    const context = macKey(registry, operands[0]!, options).create();
    await io.feed(flags.in, context);
    const tag = context.final();
    io.output(flags.out).print(flags.binary ? tag : `${toHex(tag).toUpperCase()}\n`);
  },
});
