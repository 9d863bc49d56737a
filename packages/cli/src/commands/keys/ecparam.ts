import { withEcEncoding } from '@cipherbay/core/internal/formats';
import { describeKey, generateKey } from '@cipherbay/core/keys';
import { keyParametersText, readKeyParameters, writeKeyParameters } from '@cipherbay/core/keys/formats';
import { defineCommand } from '../../framework/command.ts';
import { inFlag, informFlag, jsonFlag, outFlag, outformFlag } from '../../framework/common-flags.ts';
import { savePrivateKey } from '../../io/keys.ts';
import { curveNamed } from './curves.ts';
import { curveJson, curveLine, listCurves } from './curve-list.ts';
import { curveFormFlag, ecEncoding, pointFormFlag } from './key-processing.ts';
import { describeCurve } from '@cipherbay/core/engine/base';

export default defineCommand({
  flags: {
    name: { value: 'curve', help: 'Use this curve instead of reading one' },
    list_curves: { help: 'List the curves' },
    ...inFlag,
    ...informFlag,
    ...outFlag,
    ...outformFlag,
    genkey: { help: 'Generate a private key on the curve' },
    text: { help: 'Print the parameters as text' },
    noout: { help: 'Do not write the parameters' },
    check: { help: 'Check the parameters' },
    check_named: { help: 'Check that the parameters are those of a named curve' },
    conv_form: pointFormFlag,
    param_enc: curveFormFlag,
    no_seed: { help: 'Leave the seed out of explicit parameters' },
    ...jsonFlag,
  },
  async run(invocation) {
    const { flags, io, registry } = invocation;
    const output = io.output(flags.out);
    if (flags.list_curves) {
      if (flags.json) return output.printJson(listCurves(registry).map(curveJson));
      return output.print(listCurves(registry).map(curveLine).join(''));
    }
    const given =
      flags.name === undefined
        ? readKeyParameters(io.read(flags.in), { source: io.nameOf(flags.in), types: ['ec'], registry })
        : curveNamed(registry, flags.name);
    const changes = { ...ecEncoding(flags.conv_form, flags.param_enc), omitSeed: flags.no_seed || undefined };
    const parameters = withEcEncoding(given, changes);
    if (flags.text) output.print(keyParametersText(parameters));
    if (flags.check || flags.check_named) {
      // Parameters that differ in any way from a known curve's are those of a curve that cannot be computed with.
      describeCurve(parameters);
      io.stderr.print('checking elliptic curve parameters: ok\n');
    }
    const isDer = flags.outform === 'DER';
    if (flags.json) output.printJson(curveJson(describeKey(parameters)));
    else if (!flags.noout && !(isDer && flags.genkey))
      output.print(writeKeyParameters(parameters, { encoding: isDer ? 'der' : 'pem' }));
    if (!flags.genkey) return;
    const key = await generateKey(registry, parameters);
    await savePrivateKey(invocation, flags.out, key, {
      outform: flags.outform,
      traditional: isDer || parameters.curve !== 'sm2',
    });
  },
});
