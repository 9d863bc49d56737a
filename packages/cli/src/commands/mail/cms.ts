import { defineCommand } from '../../framework/command.ts';
import { cmsFlags } from './flags.ts';
import { recipientOperands, runOperation } from './operations.ts';

export default defineCommand({
  flags: cmsFlags,
  refused: { recip_kdf: 'KEM recipients', recip_ukm: 'KEM recipients' },
  operands: recipientOperands,
  run: (invocation) => runOperation(invocation, { pkcs7: false }),
});
