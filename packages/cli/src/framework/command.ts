import { CipherbayError, type Registry } from '@cipherbay/core';
import type { Io } from '../io/io.ts';

/** A flag, as data. Parsing, `-help`, completion and the reference page all come from it. */
export interface Flag {
  readonly help: string;
  /** What the flag's argument is called. Without one the flag is a switch. `file` and `dir` complete as paths. */
  readonly value?: string;
  /** The argument is a whole number, in decimal or with `0x`. It is not negative unless `min` says so. */
  readonly integer?: true | { readonly min?: number; readonly max?: number };
  /** The argument is one of these, in any letter case. */
  readonly choices?: readonly string[];
  /** Every use counts, not just the last. */
  readonly repeat?: true;
  readonly aliases?: readonly string[];
  /** The flag is typed as the name of any algorithm of this kind (`-sha256`); its value is the canonical name. */
  readonly any?: 'digest' | 'cipher';
}

export type Flags = Readonly<Record<string, Flag>>;

type OneValue<F extends Flag> = F extends { integer: unknown }
  ? number
  : F extends { choices: readonly (infer Choice)[] }
    ? Choice
    : F extends { value: string } | { any: string }
      ? string
      : boolean;

/** What was typed: a switch is `true` or `false`, a repeated flag is a list, and any other may be `undefined`. */
export type FlagValues<F extends Flags> = {
  readonly [Name in keyof F]: F[Name] extends { repeat: true }
    ? readonly OneValue<F[Name]>[]
    : OneValue<F[Name]> extends boolean
      ? boolean
      : OneValue<F[Name]> | undefined;
};

export interface GivenFlag {
  /** The flag's own name, even where an alias was typed. */
  readonly name: string;
  readonly value: string | number | true;
  /** For a flag that names an algorithm, that name as it was typed. */
  readonly typed?: string;
}

/** What every command can use. */
export interface Services {
  readonly registry: Registry;
  readonly io: Io;
}

export interface Invocation<F extends Flags> extends Services {
  readonly flags: FlagValues<F>;
  /** The flags in the order typed, for commands where that order matters. */
  readonly given: readonly GivenFlag[];
  readonly operands: readonly string[];
  /** The ids of the engines that `-engine` named. */
  readonly engines: readonly string[];
  /** Every command of the program. */
  readonly commands: CommandTable;
}

export interface Command<F extends Flags = Flags> {
  readonly flags: F;
  /** Flags of OpenSSL's that are refused, each with the feature that it needs, such as `{ dtls: 'DTLS' }`. */
  readonly refused?: Readonly<Record<string, string>>;
  /** Without this, the command takes no operands. */
  readonly operands?: {
    readonly usage: string;
    readonly min?: number;
    readonly max?: number;
    /** Flags may follow operands. OpenSSL allows that in few commands. */
    readonly mixed?: true;
  };
  /** The command does no cryptography, so no fault in the config stops it. */
  readonly describesProgram?: true;
  /** Lines for `-help` to show before the flags. */
  readonly notes?: string;
  /** Returns the exit status, 0 by default. Output files are put in place only on 0. */
  run(invocation: Invocation<F>): Promise<number | void> | number | void;
}

export interface CommandRow {
  readonly summary: string;
  load(): Promise<{ default: Command }>;
}

export type CommandTable = Readonly<Record<string, CommandRow>>;

export function defineCommand<const F extends Flags>(command: Command<F>): Command<F> {
  return command;
}

export function usageError(message: string): CipherbayError {
  return new CipherbayError('ERR_USAGE', message);
}

/** Node puts U+FFFD for bytes of an argument or variable that are not UTF-8, so different secrets would become one. */
export function checkIsUtf8(text: string, what: string): string {
  if (!text.includes('\ufffd')) return text;
  throw usageError(`${what} is not UTF-8; give a binary password in a file or a key in hex, and rename such a file`);
}

/** Whether this is a number in decimal, or in hex after `0x`, with no sign. */
export const isWholeNumber = (text: string): boolean => /^(?:\d+|0x[\da-f]+)$/i.test(text);

/** Whichever of these flags was typed last. */
export function lastOf<const Name extends string>(
  given: readonly GivenFlag[],
  names: readonly Name[],
): Name | undefined {
  return given.findLast((flag): flag is GivenFlag & { name: Name } => names.includes(flag.name as Name))?.name;
}

/** Splits the argument of a flag such as `-macopt` at its first colon. */
export function splitOption(flag: string, text: string): [name: string, value: string] {
  const colon = text.indexOf(':');
  // The text may be a secret that lacks its name, so the message does not quote it.
  if (colon < 0) throw usageError(`-${flag} takes name:value`);
  return [text.slice(0, colon), text.slice(colon + 1)];
}
