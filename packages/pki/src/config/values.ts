// The small grammars that the values of extensions share, x509v3_config(5).

import { CipherbayError } from '@cipherbay/core';
import type { OidTable } from '@cipherbay/core/asn1';
import type { Config } from '@cipherbay/core/config';
import { suggest } from '@cipherbay/core/internal';

/** Where a value's references to sections and names of OIDs lead. */
export interface Scope {
  readonly config: Config | undefined;
  readonly oids: OidTable;
  /** The string types for the attributes of names, in order of preference. */
  readonly stringTags?: readonly number[];
}

/** `name:value` in a list, or a line of a section. */
export interface Item {
  readonly name: string;
  readonly value?: string;
}

export function refuse(problem: string): never {
  throw new CipherbayError('ERR_CONFIG', problem);
}

/** `a:1, b, c:2`. */
export function splitItems(text: string): Item[] {
  return text.split(',').map((item) => {
    const colon = item.indexOf(':');
    const name = (colon < 0 ? item : item.slice(0, colon)).trim();
    if (name === '') refuse('the list has an empty item');
    return colon < 0 ? { name } : { name, value: item.slice(colon + 1).trim() };
  });
}

export function sectionItems(name: string, { config }: Scope): Item[] {
  if (!config) refuse(`there is no config file in which to find the section [${name}]`);
  return Array.from(config.section(name), ([key, value]) => ({ name: key, value }));
}

/** A list, or `@section`. */
export function items(text: string, scope: Scope): Item[] {
  const found = text.startsWith('@') ? sectionItems(text.slice(1), scope) : splitItems(text);
  return found.length > 0 ? found : refuse(`the section [${text.slice(1)}] is empty`);
}

export function valueOf({ name, value }: Item): string {
  return value || refuse(`"${name}" needs a value`);
}

/** The keyword that a word is, in any letter case. */
export function keyword<const Keyword extends string>(word: string, keywords: readonly Keyword[]): Keyword {
  return (
    keywords.find((known) => known.toLowerCase() === word.toLowerCase()) ??
    refuse(`"${word}" is not one of ${keywords.join(', ')}${suggest(word, keywords)}`)
  );
}

/** A line's name without a suffix such as `.1`, which only keeps lines apart. */
export const stem = (name: string): string => name.replace(/\..*/s, '');

/** The values of items that are each one of `keywords`. Where one is repeated, the last counts. */
export function fieldsOf<const Keyword extends string>(
  list: readonly Item[],
  keywords: readonly Keyword[],
): Partial<Record<Keyword, string>> {
  return Object.fromEntries(list.map((item) => [keyword(item.name, keywords), valueOf(item)])) as Record<
    Keyword,
    string
  >;
}

/** Bits by their names or by their titles. */
export function bits<Bit extends string>(
  list: readonly Item[],
  names: readonly Bit[],
  titles: Readonly<Record<Bit, string>>,
): Bit[] {
  return list.map(({ name }) => names.find((bit) => titles[bit] === name) ?? keyword(name, names));
}

export function flag(text: string | undefined): boolean {
  if (text === undefined || /^(?:false|no?)$/i.test(text)) return false;
  return /^(?:true|y(?:es)?)$/i.test(text) || refuse(`"${text}" is not TRUE or FALSE`);
}

/** In decimal or, after `0x`, in hex. */
export function integer(text: string): bigint {
  if (!/^-?(?:\d+|0x[\da-f]+)$/i.test(text)) refuse(`"${text}" is not a whole number`);
  return text.startsWith('-') ? -BigInt(text.slice(1)) : BigInt(text);
}

export function optionalCount(text: string | undefined): number | undefined {
  return text === undefined ? undefined : Number(integer(text));
}
