import { defineCommand } from '../../framework/command.ts';
import { smimeFlags } from './flags.ts';
import { recipientOperands, runOperation } from './operations.ts';

export default defineCommand({
  flags: smimeFlags,
  operands: recipientOperands,
  run: (invocation) => runOperation(invocation, { pkcs7: true }),
});
