// A PKCS#12 file in the place of a key or certificate file. This module is loaded only when one is met.

import { type Pkcs12, readPkcs12 } from '@cipherbay/pki';
import type { Services } from '../framework/command.ts';
import type { Io } from './io.ts';
import { costLimits, type LoadOptions, orPrompt } from './keys.ts';

/** One file often gives a command both its key and its certificate, and should ask for its password once. */
const opened = new WeakMap<Io, Map<string, Pkcs12>>();

export function warnIfNoMac(io: Io, source: string, { integrity }: Pick<Pkcs12, 'integrity'>): void {
  if (integrity === 'none') io.warn(`warning: MAC is absent, so changes to ${source} cannot be detected`);
}

export async function loadPkcs12(
  { registry, io }: Services,
  source: string,
  bytes: Uint8Array,
  { password }: LoadOptions,
): Promise<Pkcs12> {
  const files = opened.get(io) ?? new Map<string, Pkcs12>();
  const known = files.get(source);
  if (known) return known;
  const file = await readPkcs12(registry, bytes, { source, password: orPrompt(io, password), ...costLimits(io) });
  warnIfNoMac(io, source, file);
  opened.set(io, files.set(source, file));
  return file;
}
