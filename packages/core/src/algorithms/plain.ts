import type { AlgorithmClass, PlainInfo } from './info.ts';

export function plain<Kind extends string>(
  kind: Kind,
  group: AlgorithmClass,
  displayName: string,
  oid?: string,
  ...aliases: string[]
): PlainInfo<Kind> {
  return { kind, class: group, name: displayName.toLowerCase(), displayName, oid, aliases };
}

export const random = plain('random', 'random', 'RANDOM');

export const hmac = plain('mac', 'macs', 'HMAC');
export const hkdf = plain('kdf', 'kdfs', 'HKDF');
export const pbkdf2 = plain('kdf', 'kdfs', 'PBKDF2', '1.2.840.113549.1.5.12');
