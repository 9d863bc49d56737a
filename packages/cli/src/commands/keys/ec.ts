import { withEcEncoding } from '@cipherbay/core/internal/formats';
import type { EcPublicData } from '@cipherbay/core/keys';
import { writeKeyParameters } from '@cipherbay/core/keys/formats';
import { defineCommand } from '../../framework/command.ts';
import { passes } from '../../io/checks.ts';
import { curveFormFlag, ecEncoding, keyFlags, KeyJob, pointFormFlag, requireValid } from './key-processing.ts';

export default defineCommand({
  flags: {
    ...keyFlags,
    check: { help: 'Check that the key is consistent' },
    param_out: { help: "Write the curve's parameters instead of the key" },
    no_public: { help: 'Leave the public point out of the private key' },
    conv_form: pointFormFlag,
    param_enc: curveFormFlag,
  },
  async run(invocation) {
    const { flags, io } = invocation;
    const job = await KeyJob.read(invocation, ['ec']);
    io.stderr.print('read EC key\n');
    const ec = { ...ecEncoding(flags.conv_form, flags.param_enc), omitPublicKey: flags.no_public };
    if (flags.text) job.printText({ ec });
    if (flags.check && (await passes(io, requireValid(job.privateKey ?? job.publicKey, 'EC Key Invalid')))) {
      io.stderr.print('EC Key valid.\n');
    }
    if (!flags.param_out || flags.noout || flags.json)
      return job.write({ ec, traditional: true, activity: 'writing EC key' });
    const parameters = withEcEncoding(job.publicKey.data as EcPublicData, ec);
    io.output(flags.out).print(writeKeyParameters(parameters, { encoding: flags.outform === 'DER' ? 'der' : 'pem' }));
  },
});
