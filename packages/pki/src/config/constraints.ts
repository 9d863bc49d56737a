import { bigIntToBytes, concatBytes, encodeUtf8, fromHex } from '@cipherbay/core/bytes';
import type {
  BasicConstraints,
  GeneralSubtree,
  NameConstraints,
  PolicyConstraints,
  ProxyCertInfo,
} from '../extensions/constraints.ts';
import { address, generalName, kindOf, splitAtSemicolon } from './names.ts';
import {
  fieldsOf,
  flag,
  items,
  keyword,
  optionalCount,
  refuse,
  type Scope,
  sectionItems,
  splitItems,
  valueOf,
} from './values.ts';

export function basicConstraints(text: string, scope: Scope): BasicConstraints {
  const { CA, pathlen } = fieldsOf(items(text, scope), ['CA', 'pathlen']);
  return { ca: flag(CA), pathLength: optionalCount(pathlen) };
}

export function policyConstraints(text: string, scope: Scope): PolicyConstraints {
  const fields = fieldsOf(items(text, scope), ['requireExplicitPolicy', 'inhibitPolicyMapping']);
  return {
    requireExplicitPolicy: optionalCount(fields.requireExplicitPolicy),
    inhibitPolicyMapping: optionalCount(fields.inhibitPolicyMapping),
  };
}

/** `address/mask`, or `address/length`. */
function subnet(text: string): Uint8Array {
  const [, start, mask] = /^(.*)\/(.*)$/s.exec(text) ?? refuse(`"${text}" is not of the form address/mask`);
  const base = address(start!);
  const size = 8 * base.length;
  const isLength = /^\d+$/.test(mask!) && Number(mask) <= size;
  const bytes = isLength
    ? bigIntToBytes(2n ** BigInt(size) - 2n ** BigInt(size - Number(mask)), base.length)
    : address(mask!);
  return bytes.length === base.length ? concatBytes([base, bytes]) : refuse(`"${text}" mixes IPv4 and IPv6`);
}

export function nameConstraints(text: string, scope: Scope): NameConstraints {
  const lists: { permitted?: GeneralSubtree[]; excluded?: GeneralSubtree[] } = {};
  for (const item of items(text, scope)) {
    const [side, name] = splitAtSemicolon(item.name, 'permitted;TYPE or excluded;TYPE');
    const value = valueOf(item);
    (lists[keyword(side, ['permitted', 'excluded'])] ??= []).push({
      base: kindOf(name) === 'IP' ? { type: 'ip', value: subnet(value) } : generalName({ name, value }, scope),
    });
  }
  return lists;
}

function policyBytes(text: string): Uint8Array {
  if (text.startsWith('text:')) return encodeUtf8(text.slice(5));
  return text.startsWith('hex:') ? fromHex(text.slice(4)) : refuse('a proxy policy starts with text: or hex:');
}

export function proxyCertInfo(text: string, scope: Scope): ProxyCertInfo {
  const list = splitItems(text).flatMap((item) =>
    item.name.startsWith('@') ? sectionItems(item.name.slice(1), scope) : [item],
  );
  const { language, pathlen } = fieldsOf(list, ['language', 'pathlen', 'policy']);
  if (!language) refuse('a language is needed');
  const parts = list.filter(({ name }) => /^policy/i.test(name)).map((item) => policyBytes(valueOf(item)));
  return {
    pathLength: optionalCount(pathlen),
    proxyPolicy: { language: scope.oids.resolve(language), policy: parts.length > 0 ? concatBytes(parts) : undefined },
  };
}
