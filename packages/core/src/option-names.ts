// An option that was misspelt would leave its check undone, or its secret unprotected.

import { CipherbayError } from './errors.ts';
import { suggest } from './suggest.ts';

/** Every name of `Options` that `Base` lacks, in a form that the compiler keeps complete. */
export type OptionNames<Options, Base = unknown> = Readonly<Record<Exclude<keyof Options, keyof Base>, true>>;

function isListed(name: string, tables: readonly object[]): boolean {
  for (const table of tables) if (Object.hasOwn(table, name)) return true;
  return false;
}

/**
 * Refuses a name that none of the tables has, unless its value is `undefined`. `kind` says what the options are for.
 *
 * @example
 * checkOptionNames('card', options, { reader: true, pin: true });
 */
export function checkOptionNames(kind: string, options: object, ...tables: readonly object[]): void {
  // A password or associated data in the place of the options would otherwise be passed over.
  if (typeof options !== 'object' || options === null || ArrayBuffer.isView(options))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `the ${kind} options must be an object with named members`);
  // Plain loops, because this runs for each signature and each cipher that is started.
  for (const name in options) {
    if (isListed(name, tables) || !Object.hasOwn(options, name) || Reflect.get(options, name) === undefined) continue;
    const known = tables.flatMap((table) => Object.keys(table));
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `unknown ${kind} option "${name}"${suggest(name, known)}`);
  }
}

/** Refuses a word that is not one of the choices, which would otherwise be taken for the default. */
export function checkOptionChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `the option ${name} must be one of ${choices.join(', ')}`);
}
