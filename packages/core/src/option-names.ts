// An option that was misspelt would leave its check undone, or its secret unprotected.

import { checkMember, isKind, type Kind } from './arguments.ts';
import { CipherbayError } from './errors.ts';
import { suggest } from './suggest.ts';

/**
 * Every name of `Options` that `Base` lacks, in a form that the compiler keeps complete. Each has the kind that its
 * value must be, or `true` if that is checked elsewhere.
 */
export type OptionNames<Options, Base = unknown> = Readonly<Record<Exclude<keyof Options, keyof Base>, Kind | true>>;

function kindOfOption(name: string, tables: readonly object[]): Kind | true | undefined {
  for (const table of tables) {
    if (!Object.hasOwn(table, name)) continue;
    // A table may be there for another purpose too, and hold anything.
    const kind: unknown = Reflect.get(table, name);
    return typeof kind === 'string' || Array.isArray(kind) ? (kind as Kind) : true;
  }
  return undefined;
}

/**
 * Refuses a name that none of the tables has, unless its value is `undefined`. `kind` says what the options are for.
 * A table gives for each name the kind that its value must be, or `true` for any.
 *
 * @example
 * checkOptionNames('card', options, { reader: 'string', pin: true });
 */
export function checkOptionNames(kind: string, options: object, ...tables: readonly object[]): void {
  // A password or associated data in the place of the options would otherwise be passed over.
  if (!isKind(options, 'object'))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `the ${kind} options must be an object with named members`);
  // Plain loops, because this runs for each signature and each cipher that is started.
  for (const name in options) {
    const value: unknown = Reflect.get(options, name);
    const wanted = kindOfOption(name, tables);
    if (wanted) checkMember(value, name, wanted);
    if (wanted || value === undefined || !Object.hasOwn(options, name)) continue;
    const known = tables.flatMap((table) => Object.keys(table));
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `unknown ${kind} option "${name}"${suggest(name, known)}`);
  }
}

/** Refuses a word that is not one of the choices, which would otherwise be taken for the default. */
export function checkOptionChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `the option ${name} must be one of ${choices.join(', ')}`);
}
