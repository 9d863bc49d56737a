import { errorCodes } from '@cipherbay/core';
import { suggest } from '@cipherbay/core/internal';
import { defineCommand, usageError } from '../../framework/command.ts';
import { jsonFlag } from '../../framework/common-flags.ts';

const meanings = new Map<string, string>(Object.entries(errorCodes));

function lookUp(typed: string): [code: string, meaning: string] {
  const code = typed.toUpperCase().replace(/^(?:ERR_)?/, 'ERR_');
  const meaning = meanings.get(code);
  if (meaning) return [code, meaning];
  const hint = /^(?:0x)?[\da-f]+$/i.test(typed)
    ? "; that is one of OpenSSL's numbers, and ours are names such as ERR_BAD_DECRYPT"
    : suggest(code, [...meanings.keys()]) || '; errstr alone lists them';
  throw usageError(`unknown error code "${typed}"${hint}`);
}

export default defineCommand({
  describesProgram: true,
  flags: jsonFlag,
  operands: { usage: '[code...]' },
  run({ flags, operands, io }) {
    const rows = operands.length > 0 ? operands.map(lookUp) : [...meanings];
    if (flags.json) io.stdout.printJson(Object.fromEntries(rows));
    else for (const [code, meaning] of rows) io.stdout.print(`${code}: ${meaning}\n`);
  },
});
