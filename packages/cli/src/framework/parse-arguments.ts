import { type Catalogue, CipherbayError } from '@cipherbay/core';
import { suggest } from '@cipherbay/core/internal';
import {
  checkIsUtf8,
  type Command,
  type Flag,
  type Flags,
  type FlagValues,
  type GivenFlag,
  usageError,
} from './command.ts';
import { commonFlags, commonRefusals } from './common-flags.ts';

/** A word that is no declared flag. It may yet name an algorithm, which is known only once the engines are loaded. */
interface UnknownFlag {
  readonly unknown: string;
}

export interface ParsedArguments {
  readonly flags: readonly (GivenFlag | UnknownFlag)[];
  readonly operands: readonly string[];
}

const ABSENT_ALGORITHMS = /^(?:rc5|whirlpool|(?:aes-\d+|camellia-\d+|sm4)-(?:xts|ocb|siv|cbc-cts))/i;

function spellings(flags: Flags): Map<string, [string, Flag]> {
  const declared = Object.entries(flags).filter(([, flag]) => !flag.any);
  return new Map(
    declared.flatMap(([name, flag]) => [name, ...(flag.aliases ?? [])].map((word) => [word, [name, flag]])),
  );
}

function readValue(name: string, flag: Flag, text: string): string | number {
  if (flag.choices) {
    // OpenSSL takes a format by its first letter too.
    const length = flag.value === 'format' && text.length === 1 ? 1 : undefined;
    const choice = flag.choices.find((known) => known.slice(0, length).toLowerCase() === text.toLowerCase());
    if (choice === undefined) throw usageError(`-${name} takes one of ${flag.choices.join(', ')}, not "${text}"`);
    return choice;
  }
  if (!flag.integer) return text;
  const { min = 0, max = Number.MAX_SAFE_INTEGER } = flag.integer === true ? {} : flag.integer;
  const number = /^(?:[+-]?\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : NaN;
  if (number >= min && number <= max) return number;
  const floor = min > Number.MIN_SAFE_INTEGER ? ` of at least ${min}` : '';
  const range = max === Number.MAX_SAFE_INTEGER ? floor : ` from ${min} to ${max}`;
  throw usageError(`-${name} takes a whole number${range}, not "${text}"`);
}

/** Splits arguments as OpenSSL does: `-flag value`, `--flag` and `-flag=value`, up to `--` or the first operand. */
export function parseArguments(command: Command, args: readonly string[]): ParsedArguments {
  const known = spellings({ ...commonFlags, ...command.flags });
  const refused = new Map(Object.entries({ ...commonRefusals, ...command.refused }));
  const flags: (GivenFlag | UnknownFlag)[] = [];
  const operands: string[] = [];
  for (const arg of args) checkIsUtf8(arg, 'an argument');
  for (let at = 0; at < args.length; at++) {
    const arg = args[at]!;
    const [, word, inline] = /^--?([^-=][^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
    if (word === undefined) {
      if (arg !== '--') operands.push(arg);
      if (arg !== '--' && command.operands?.mixed) continue;
      return { flags, operands: operands.concat(args.slice(at + 1)) };
    }
    if (refused.has(word)) {
      throw new CipherbayError(
        'ERR_UNSUPPORTED',
        `-${word} is not supported: cipherbay does not have ${refused.get(word)}`,
      );
    }
    const [name, flag] = known.get(word) ?? [];
    if (name === undefined || flag === undefined) {
      flags.push({ unknown: word });
    } else if (flag.value === undefined) {
      if (inline !== undefined) throw usageError(`-${word} takes no value`);
      flags.push({ name, value: true });
    } else {
      const text = inline ?? args[++at];
      if (text === undefined) throw usageError(`-${word} needs a value: -${word} ${flag.value}`);
      flags.push({ name, value: readValue(word, flag, text) });
    }
  }
  return { flags, operands };
}

/** Turns words such as `-sha256` into the flags that take any algorithm, and refuses other unknown words. */
export function resolveFlags(command: Command, parsed: ParsedArguments, catalogue: Catalogue): GivenFlag[] {
  const flagFor = (kind: string | undefined): string | undefined =>
    Object.entries(command.flags).find(([, { any }]) => any && any === (kind === 'aead' ? 'cipher' : kind))?.[0];

  return parsed.flags.map((flag) => {
    if (!('unknown' in flag)) return flag;
    const info = catalogue.find(flag.unknown);
    const name = flagFor(info?.kind);
    if (info && name) return { name, value: info.name, typed: flag.unknown };
    if (ABSENT_ALGORITHMS.test(flag.unknown)) {
      throw new CipherbayError(
        'ERR_UNSUPPORTED',
        `-${flag.unknown} is not supported: cipherbay does not have that algorithm`,
      );
    }
    const algorithms = catalogue.list().filter(({ kind }) => flagFor(kind));
    const words = [
      ...spellings({ ...command.flags, ...commonFlags }).keys(),
      ...algorithms.flatMap((known) => [known.name, ...known.aliases]),
    ];
    const hint =
      suggest(
        `-${flag.unknown}`,
        words.map((word) => `-${word}`),
      ) || '; -help lists the flags';
    throw usageError(`unknown flag${algorithms.length > 0 ? ' or algorithm' : ''} -${flag.unknown}${hint}`);
  });
}

const OPPOSITES: Partial<Record<string, string>> = { verbose: 'quiet', quiet: 'verbose' };

export function flagValues<F extends Flags>(declared: F, all: ParsedArguments['flags']): FlagValues<F> {
  const isUndone = (name: string, at: number): boolean =>
    name in OPPOSITES && all.some((later, i) => i > at && 'name' in later && later.name === OPPOSITES[name]);
  const given = all.filter((typed, at) => !('name' in typed && isUndone(typed.name, at)));
  const entries = Object.entries(declared).map(([name, flag]) => {
    const values = given.flatMap((typed) => ('name' in typed && typed.name === name ? [typed.value] : []));
    const isSwitch = flag.value === undefined && !flag.any;
    return [name, flag.repeat ? values : isSwitch ? values.length > 0 : values.at(-1)];
  });
  return Object.fromEntries(entries) as FlagValues<F>;
}

export function checkOperands(command: Command, operands: readonly string[]): void {
  const { usage = '', min = 0, max = command.operands ? Infinity : 0 } = command.operands ?? {};
  if (operands.length < min) throw usageError(`an argument is missing: ${usage}`);
  if (operands.length <= max) return;
  const extra = operands[max]!;
  throw usageError(
    `unexpected argument "${extra}"; ${extra.startsWith('-') ? `flags go before ${usage}` : '-help shows the usage'}`,
  );
}
