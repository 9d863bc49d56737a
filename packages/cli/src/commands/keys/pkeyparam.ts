import { checkParameters } from '@cipherbay/core/keys';
import { keyParametersText, readKeyParameters, writeKeyParameters } from '@cipherbay/core/keys/formats';
import { defineCommand } from '../../framework/command.ts';
import { inFlag, jsonFlag, outFlag } from '../../framework/common-flags.ts';
import { curveJson } from './curve-list.ts';
import { groupJson } from './group-files.ts';
import { describeCurve, describeKey } from '@cipherbay/core/engine/base';

export default defineCommand({
  flags: {
    ...inFlag,
    ...outFlag,
    text: { help: 'Print the parameters as text' },
    noout: { help: 'Do not write the parameters' },
    check: { help: 'Check the parameters' },
    ...jsonFlag,
  },
  async run({ flags, registry, io }) {
    const domain = readKeyParameters(io.read(flags.in), { source: io.nameOf(flags.in), registry });
    const output = io.output(flags.out);
    if (flags.check) {
      // EC parameters that differ from a known curve's are those of a curve that cannot be computed with.
      if (domain.type === 'ec') describeCurve(domain);
      else await checkParameters(registry, domain);
      (flags.json ? io.stderr : output).print('Parameters are valid\n');
    }
    if (flags.json) return output.printJson(domain.type === 'ec' ? curveJson(describeKey(domain)) : groupJson(domain));
    if (!flags.noout) output.print(writeKeyParameters(domain));
    if (flags.text) output.print(keyParametersText(domain));
  },
});
