// The words of -nameopt, -certopt and -reqopt.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { oids, type OidTable } from '@cipherbay/core/asn1';
import { checkArgument, suggest } from '@cipherbay/core/internal';

export interface TextOptions {
  /** The words of `-nameopt`, such as `RFC2253` or `oneline,-esc_msb`. The default is `oneline`. */
  readonly names?: string | readonly string[];
  /** The words of `-certopt` and `-reqopt`, such as `no_pubkey,ext_dump`. */
  readonly fields?: string | readonly string[];
  /** Names for more object identifiers. */
  readonly oids?: OidTable;
  /** For keys of the types and curves that its engines bring. */
  readonly registry?: Registry;
}

interface Vocabulary<Word extends string> {
  readonly what: string;
  /** The words of a group exclude one another. */
  readonly groups: readonly (readonly Word[])[];
  /** Words that only clear their group. */
  readonly neutral: readonly Word[];
  /** Each replaces all that came before it. */
  readonly presets: Readonly<Record<string, readonly Word[]>>;
}

const SEPARATORS = ['sep_comma_plus', 'sep_comma_plus_space', 'sep_semi_plus_space', 'sep_multiline'] as const;
const TYPE_FORMS = ['sname', 'lname', 'oid', 'nofname'] as const;
const ESCAPES = ['esc_2253', 'esc_2254', 'esc_ctrl', 'esc_msb', 'use_quote'] as const;
const VALUE_FORMS = ['utf8', 'ignore_type', 'show_type', 'dump_all', 'dump_nostr', 'dump_der', 'dump_unknown'] as const;
const LAYOUTS = ['dn_rev', 'align', 'space_eq'] as const;

export type NameWord = (
  | typeof SEPARATORS
  | typeof TYPE_FORMS
  | typeof ESCAPES
  | typeof VALUE_FORMS
  | typeof LAYOUTS
)[number];

const RFC2253_VALUES = ['esc_2253', 'esc_ctrl', 'esc_msb', 'utf8', 'dump_nostr', 'dump_der'] as const;
const MULTILINE = ['esc_ctrl', 'esc_msb', 'sep_multiline', 'space_eq', 'lname', 'align'] as const;

const NAME_WORDS: Vocabulary<NameWord> = {
  what: 'name option',
  groups: [SEPARATORS, TYPE_FORMS, ...[...ESCAPES, ...VALUE_FORMS, ...LAYOUTS].map((word) => [word])],
  neutral: ['sname'],
  presets: {
    compat: [],
    rfc2253: [...RFC2253_VALUES, 'dump_unknown', 'sep_comma_plus', 'dn_rev'],
    oneline: [...RFC2253_VALUES, 'use_quote', 'sep_comma_plus_space', 'space_eq'],
    multiline: MULTILINE,
    ca_default: MULTILINE,
  },
};

const UNKNOWN_EXTENSIONS = ['ext_default', 'ext_error', 'ext_parse', 'ext_dump'] as const;
const PARTS = [
  'header',
  'version',
  'serial',
  'signame',
  'issuer',
  'validity',
  'subject',
  'pubkey',
  'attributes',
  'extensions',
  'sigdump',
  'aux',
] as const;

export type Part = (typeof PARTS)[number];
type FieldWord = `no_${Part}` | (typeof UNKNOWN_EXTENSIONS)[number];

const FIELD_WORDS: Vocabulary<FieldWord> = {
  what: 'text option',
  groups: [UNKNOWN_EXTENSIONS, ...PARTS.map((part) => [`no_${part}` as const])],
  neutral: ['ext_default'],
  presets: { compatible: [], ca_default: ['no_issuer', 'no_pubkey', 'no_header', 'no_version'] },
};

function applyWords<Word extends string>(chosen: Set<Word>, list: string, vocabulary: Vocabulary<Word>): void {
  const { what, groups, neutral, presets } = vocabulary;
  checkArgument(list, 'an item of names or fields', 'string');
  for (const written of list.split(',').map((item) => item.trim())) {
    if (written === '') continue;
    const word = written.replace(/^[+-]/, '').toLowerCase() as Word;
    const preset = Object.hasOwn(presets, word) ? presets[word] : undefined;
    const replaced = preset ? [...chosen] : groups.find((group) => group.includes(word));
    if (!replaced) {
      const hint = suggest(word, [...Object.keys(presets), ...groups.flat()]);
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `unknown ${what} "${written}"${hint}`);
    }
    for (const old of replaced) chosen.delete(old);
    if (!written.startsWith('-') && !neutral.includes(word)) for (const added of preset ?? [word]) chosen.add(added);
  }
}

/** {@link TextOptions}, parsed. No name words at all is the `compat` form. */
export interface Style {
  readonly names: ReadonlySet<NameWord>;
  readonly fields: ReadonlySet<FieldWord>;
  readonly oids: OidTable;
  readonly registry?: Registry;
}

export function styleOf(options: TextOptions = {}): Style {
  const names = new Set<NameWord>();
  const fields = new Set<FieldWord>();
  for (const list of [options.names?.length ? options.names : 'oneline'].flat()) {
    applyWords(names, list, NAME_WORDS);
    if (names.size > 0 && !SEPARATORS.some((word) => names.has(word))) names.add('sep_comma_plus_space');
  }
  for (const list of [options.fields ?? []].flat()) applyWords(fields, list, FIELD_WORDS);
  return { names, fields, oids: options.oids ?? oids, registry: options.registry };
}

/** Joins the parts that the style does not turn off. */
export function joinParts(style: Style, parts: readonly (readonly [Part | undefined, () => string])[]): string {
  return parts.map(([part, print]) => (part && style.fields.has(`no_${part}`) ? '' : print())).join('');
}
