import type { Command, Flag, Flags } from './command.ts';
import { commonFlags } from './common-flags.ts';

/** A flag as it is typed, such as `-d, -debug` or `-outform PEM|DER`. */
function flagUsage(name: string, flag: Flag): string {
  if (flag.any) return `-${flag.any.toUpperCase()}`;
  const words = [name, ...(flag.aliases ?? [])].map((word) => `-${word}`).join(', ');
  return flag.value === undefined ? words : `${words} ${flag.choices?.join('|') ?? flag.value}`;
}

function flagLines(flags: Flags): string {
  return Object.entries(flags)
    .map(([name, flag]) => `  ${flagUsage(name, flag).padEnd(26)} ${flag.help}\n`)
    .join('');
}

function commandUsage(name: string, command: Command): string {
  return `cipherbay ${name} [flags] ${command.operands?.usage ?? ''}`.trimEnd();
}

export function commandHelp(name: string, summary: string, command: Command): string {
  const notes = command.notes ? `${command.notes}\n\n` : '';
  return `Usage: ${commandUsage(name, command)}\n${summary}.\n\n${notes}${flagLines(command.flags)}\nOn every command:\n${flagLines(commonFlags)}`;
}

export const describeFlags = (flags: Flags): object[] =>
  Object.entries(flags).map(([name, flag]) => ({ usage: flagUsage(name, flag), help: flag.help }));

/** A command as data, from which the reference page and the API report are made. */
export function describeCommand(name: string, summary: string, command: Command): object {
  return {
    name,
    summary,
    usage: commandUsage(name, command),
    flags: describeFlags(command.flags),
    refused: command.refused ?? {},
  };
}

/** Words in rows of fixed-width cells, as OpenSSL lists its commands. */
export function columns(words: readonly string[], width = 18, perRow = 4): string {
  const cell = (word: string, at: number): string =>
    `${word} `.padEnd(width) + ((at + 1) % perRow === 0 || at === words.length - 1 ? '\n' : '');
  return words.map(cell).join('');
}
