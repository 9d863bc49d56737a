import { checkParameters, generateDhParameters } from '@cipherbay/core/keys';
import { readKeyParameters } from '@cipherbay/core/keys/formats';
import { defineCommand, type Flags, type Invocation, lastOf, usageError } from '../../framework/command.ts';
import { withProgress } from './generation-options.ts';
import { dsaGroup } from './dsaparam.ts';
import { bitsOperand, type Group, groupFlags, printGroup } from './group-files.ts';

const declared = {
  ...groupFlags,
  check: { help: 'Check the parameters' },
  dsaparam: { help: 'Read or generate DSA parameters, and convert them' },
  2: { help: 'Generate parameters with the generator 2 (the default)' },
  3: { help: 'Generate parameters with the generator 3' },
  5: { help: 'Generate parameters with the generator 5' },
} as const satisfies Flags;

async function findGroup(call: Invocation<typeof declared>): Promise<Group> {
  const { flags, given, operands, registry, io } = call;
  const generator = lastOf(given, ['2', '3', '5']);
  const bits = bitsOperand(operands[0]) ?? (generator ? 2048 : undefined);
  if (bits !== undefined && flags.in !== undefined)
    io.warn(`parameters are being generated, so ${flags.in} is not read`);
  if (flags.dsaparam) {
    if (generator) throw usageError('the generator of DSA parameters cannot be chosen');
    const { p, q, g } = (await dsaGroup(call, bits)).parameters;
    return { type: 'dhx', parameters: { p, q, g } };
  }
  if (bits === undefined)
    return readKeyParameters(io.read(flags.in), { source: io.nameOf(flags.in), types: ['dh', 'dhx'] });
  const spec = { bits, generator: Number(generator ?? 2) };
  const activity = `Generating DH parameters, ${bits} bit long safe prime\n`;
  if (flags.verbose) io.stderr.print(activity);
  else if (!flags.quiet) io.progress(activity);
  return {
    type: 'dh',
    parameters: await withProgress(call, (options) => generateDhParameters(registry, spec, options)),
  };
}

export default defineCommand({
  flags: declared,
  operands: { usage: '[numbits]', max: 1 },
  async run(call) {
    const { flags, registry, io } = call;
    const output = io.output(flags.out);
    const group = await findGroup(call);
    if (flags.check) {
      await checkParameters(registry, group);
      io.stderr.print('DH parameters appear to be ok.\n');
    }
    printGroup(output, group, flags);
  },
});
