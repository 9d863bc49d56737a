import { defineCommand } from '../../framework/command.ts';
import dhparam from './dhparam.ts';

/** `dhparam`, generating even when no size is given. */
export default defineCommand({
  ...dhparam,
  run: (call) => dhparam.run({ ...call, operands: [call.operands[0] ?? '2048'] }),
});
