import { basename } from 'node:path';
import { createRegistry } from '@cipherbay/core';
import { commands } from './commands/table.ts';
import { defaultsFor } from './framework/compatibility.ts';
import { findCommand } from './framework/find-command.ts';
import { runCommand } from './run.ts';

async function main([, program = '', ...args]: string[]): Promise<number> {
  const link = basename(program).replace(/\.js$/, '');
  if (link !== 'cipherbay' && findCommand(commands, link, createRegistry([]).catalogue)) return runCommand(link, args);
  if (args.length === 0 && process.stdin.isTTY && defaultsFor(program, process.env).hasShell)
    return (await import('./shell.ts')).runShell();
  return runCommand(args[0] ?? 'help', args.slice(1));
}

void main(process.argv).then((status) => (process.exitCode = status));
