import { defineCommand, usageError } from '../../../framework/command.ts';
import { readPassword } from '../../../io/password.ts';
import { exportFile } from './export.ts';
import { exportFlags, pkcs12Flags, readingFlags } from './flags.ts';
import { printFile } from './print.ts';

export default defineCommand({
  flags: pkcs12Flags,
  run(invocation) {
    const { flags, given, io } = invocation;
    for (const { name, value } of given.filter((flag) => flag.name in (flags.export ? readingFlags : exportFlags))) {
      io.warn(
        `warning: -${name === 'cipher' ? value : name} has no effect ${flags.export ? 'with' : 'without'} -export`,
      );
    }
    const passin = readPassword(io, flags.export ? flags.passin : (flags.password ?? flags.passin));
    const passout = readPassword(io, flags.export ? (flags.password ?? flags.passout) : flags.passout);
    const passwords = flags.export ? { file: passout, other: passin } : { file: passin, other: passout };
    if (flags.twopass && passwords.file)
      throw usageError('-twopass asks for both passwords, so it cannot be given one');
    return (flags.export ? exportFile : printFile)(invocation, passwords);
  },
});
