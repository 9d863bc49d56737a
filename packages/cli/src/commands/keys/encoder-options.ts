// OpenSSL's -encopt, which chooses the form of an ML-KEM or ML-DSA private key.

import { type Flags, usageError } from '../../framework/command.ts';
import { NamedOptions } from '../../framework/named-options.ts';
import type { SaveOptions } from '../../io/keys.ts';

export const encoptFlag = {
  encopt: {
    value: 'name:value',
    repeat: true,
    help: 'For ML-KEM and ML-DSA, output_formats:seed-only, priv-only or seed-priv',
  },
} as const satisfies Flags;

const FORMS = new Map<string, SaveOptions['latticeForm']>([
  ['seed-only', 'seed'],
  ['priv-only', 'expanded'],
  ['seed-priv', 'both'],
]);

/** Of the forms that are listed, the first that we write. */
export function latticeFormOf(encopt: readonly string[]): SaveOptions['latticeForm'] {
  const options = new NamedOptions('encopt', encopt);
  const listed = options
    .text('output_formats')
    ?.toLowerCase()
    .split(/[\s,]+/);
  options.finish('the encoder');
  const form = listed?.find((name) => FORMS.has(name));
  if (listed && !form) throw usageError(`-encopt output_formats needs one of ${[...FORMS.keys()].join(', ')}`);
  return form === undefined ? undefined : FORMS.get(form);
}
