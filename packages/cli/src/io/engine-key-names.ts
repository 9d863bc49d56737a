// The names by which libp11's engine knew a token's keys before there were URIs.

import type { Flags, Invocation, Services } from '../framework/command.ts';

/** The flag that gives the format of another, where that is not `-keyform`. */
const FORM_FLAGS: Partial<Record<string, string>> = {
  in: 'inform',
  CAkey: 'CAkeyform',
  peerkey: 'peerform',
  dkey: 'dkeyform',
  xkey: 'xkeyform',
};

const NAME = /^(?:(?:slot_(\d+)(?:-(?=id_|label_)|$))?(?:id_([\da-f]+)|label_(.+))?|(?:(\d+):)?([\da-f]+))$/is;

/** `label_NAME`, `id_HEX` or `HEX`, perhaps after `slot_N-` or `N:`. */
function uriOf(name: string): string | undefined {
  const [whole, slot, id, label, bareSlot, bareId] = NAME.exec(name) ?? [];
  if (!whole) return undefined;
  const hex = id ?? bareId;
  const attributes = {
    'slot-id': slot ?? bareSlot,
    id: hex?.padStart(hex.length + (hex.length % 2), '0').replaceAll(/../g, '%$&'),
    object: label && encodeURIComponent(label),
  };
  const path = Object.entries(attributes).flatMap(([key, value]) => (value ? `${key}=${value}` : []));
  return `pkcs11:${path.join(';')}`;
}

/** The URI that a key's name stands for, where the command says that it is the pkcs11 engine's. */
export function engineKeyUri(
  services: Services & Partial<Invocation<Flags>>,
  path: string | undefined,
): string | undefined {
  const { given = [], engines = [] } = services;
  const [, prefixed] = /^org\.openssl\.engine:pkcs11:(.*)/s.exec(path ?? '') ?? [];
  if (prefixed !== undefined) return uriOf(prefixed);
  if (path === undefined || !engines.includes('pkcs11')) return undefined;
  const form = FORM_FLAGS[given.findLast(({ value }) => value === path)?.name ?? ''] ?? 'keyform';
  return given.findLast(({ name }) => name === form)?.value === 'ENGINE' ? uriOf(path) : undefined;
}
