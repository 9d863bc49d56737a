import { type Catalogue, CipherbayError } from '@cipherbay/core';
import { suggest } from '@cipherbay/core/internal';
import { type CommandRow, type CommandTable, usageError } from './command.ts';
import { columns } from './help.ts';

/** Commands of SSLeay that are now a flag of another. */
const OLD_FORMS = new Map([
  ['list-standard-commands', ['list', '-1', '-commands']],
  ['list-message-digest-commands', ['list', '-1', '-digest-commands']],
  ['list-cipher-commands', ['list', '-1', '-cipher-commands']],
]);
const HELP_FLAGS = ['-help', '--help', '-h'];
const VERSION_FLAGS = ['-version', '--version'];
const ABSENT_COMMANDS = ['cmp', 'configutl', 'ech', 'skeyutl', 'fipsinstall', 'srp'];

export interface FoundCommand {
  readonly name: string;
  readonly row: CommandRow;
  /** Flags that the typed word stands for: `sha256` is `dgst -sha256`. */
  readonly implied: readonly string[];
}

function expand(commands: CommandTable, word: string, catalogue: Catalogue): readonly string[] | undefined {
  if (Object.hasOwn(commands, word)) return [word];
  if (word === 'base64') return ['enc', '-a'];
  if (HELP_FLAGS.includes(word)) return ['help'];
  if (VERSION_FLAGS.includes(word)) return ['version'];
  const kind = catalogue.find(word)?.kind;
  if (kind === 'digest') return ['dgst', `-${word}`];
  return kind === 'cipher' || kind === 'aead' ? ['enc', `-${word}`] : OLD_FORMS.get(word);
}

export function findCommand(commands: CommandTable, word: string, catalogue: Catalogue): FoundCommand | undefined {
  const [name, ...implied] = expand(commands, word, catalogue) ?? [];
  return name === undefined ? undefined : { name, row: commands[name]!, implied };
}

/** Every name of a digest or cipher that can be typed as a command or a flag. */
export function algorithmWords(catalogue: Catalogue, kind: 'digest' | 'cipher'): string[] {
  const names = catalogue.list(kind).flatMap((info) => [info.name, ...info.aliases]);
  return names
    .filter((name) => !name.includes('/'))
    .map((name) => name.toLowerCase())
    .sort();
}

/** {@link algorithmWords} as flags, in columns. */
export function algorithmFlagList(catalogue: Catalogue, kind: 'digest' | 'cipher'): string {
  return columns(
    algorithmWords(catalogue, kind).map((word) => `-${word}`),
    27,
    3,
  );
}

export function unknownCommand(commands: CommandTable, word: string, catalogue: Catalogue): CipherbayError {
  if (ABSENT_COMMANDS.includes(word))
    return new CipherbayError('ERR_UNSUPPORTED', `cipherbay does not have the ${word} command`);
  const words = [
    ...Object.keys(commands),
    'base64',
    ...algorithmWords(catalogue, 'digest'),
    ...algorithmWords(catalogue, 'cipher'),
  ];
  return usageError(`unknown command "${word}"${suggest(word, words) || '; "cipherbay help" lists the commands'}`);
}
