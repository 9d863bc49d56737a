import { generateDsaParameters, generateKey } from '@cipherbay/core/keys';
import { readKeyParameters } from '@cipherbay/core/keys/formats';
import { defineCommand, type Invocation } from '../../framework/command.ts';
import { savePrivateKey } from '../../io/keys.ts';
import { withProgress } from './generation-options.ts';
import { ORDER_BITS } from './group-options.ts';
import { bitsOperand, type Group, groupFlags, printGroup } from './group-files.ts';

/** New parameters if a size is given, and otherwise those in the input. */
export async function dsaGroup(
  call: Invocation<typeof groupFlags>,
  bits: number | undefined,
  orderBits = ORDER_BITS,
): Promise<Group & { type: 'dsa' }> {
  const {
    flags: { in: path },
    registry,
    io,
  } = call;
  if (bits === undefined) return readKeyParameters(io.read(path), { source: io.nameOf(path), types: ['dsa'] });
  return {
    type: 'dsa',
    parameters: await withProgress(call, (options) => generateDsaParameters(registry, { bits, orderBits }, options)),
  };
}

export default defineCommand({
  flags: {
    ...groupFlags,
    genkey: { help: 'Generate a private key with the parameters' },
  },
  operands: { usage: '[numbits] [numqbits]', max: 2 },
  async run(call) {
    const { flags, operands, registry, io } = call;
    const bits = bitsOperand(operands[0]);
    const output = io.output(flags.out);
    if (flags.verbose && bits) io.stderr.print(`Generating DSA parameters, ${bits} bit long prime\n`);
    const group = await dsaGroup(call, bits, bitsOperand(operands[1]));
    // Two DER objects in one file could not be told apart.
    const isDerKey = flags.genkey && flags.outform === 'DER';
    printGroup(output, group, { ...flags, noout: flags.noout || isDerKey });
    if (!flags.genkey) return;
    await savePrivateKey(call, flags.out, await generateKey(registry, group), {
      outform: flags.outform,
      traditional: isDerKey,
    });
  },
});
