// A PKCS#12 file in the place of a key or certificate file. This module is loaded only when one is met.

import { CipherbayError } from '@cipherbay/core';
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
  { password, needsKey }: LoadOptions & { readonly needsKey: boolean },
): Promise<Pkcs12> {
  const files = opened.get(io) ?? new Map<string, Pkcs12>();
  const known = files.get(source);
  if (known) return known;
  const ask = orPrompt(io, password);
  let answer: ReturnType<Extract<typeof ask, (purpose: string) => unknown>> | undefined;
  const askOnce = typeof ask === 'function' ? (purpose: string) => (answer ??= ask(purpose)) : ask;
  const options = { source, password: askOnce, ...costLimits(io) };
  // The keys tell which certificate comes first, but the certificates are of use without them.
  const file = await readPkcs12(registry, bytes, options).then(
    (whole) => {
      opened.set(io, files.set(source, whole));
      return whole;
    },
    (error: unknown) => {
      if (needsKey || !(error instanceof CipherbayError && error.code === 'ERR_UNSUPPORTED')) throw error;
      return readPkcs12(registry, bytes, { ...options, skipKeys: true });
    },
  );
  warnIfNoMac(io, source, file);
  return file;
}
