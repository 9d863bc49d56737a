import type { DsaPublicData } from '@cipherbay/core/keys';
import { defineCommand } from '../../framework/command.ts';
import { keyFlags, KeyJob, pvkFlags, upperHex } from './key-processing.ts';

export default defineCommand({
  flags: { ...keyFlags, modulus: { help: 'Print the public value' }, ...pvkFlags },
  async run(invocation) {
    const { flags, io } = invocation;
    const job = await KeyJob.read(invocation, ['dsa']);
    io.stderr.print('read DSA key\n');
    if (flags.text) job.printText();
    if (flags.modulus) job.print(`Public Key=${upperHex((job.publicKey.data as DsaPublicData).y)}\n`);
    await job.write({ traditional: true, activity: 'writing DSA key' });
  },
});
