// OpenSSL's providers and property queries, in terms of engines.

import { basename } from 'node:path';
import { CipherbayError, type Registry } from '@cipherbay/core';
import { usageError } from '../framework/command.ts';

/** All that these hold is always at hand, so naming one changes nothing. */
export const providers: Readonly<Record<string, string>> = {
  base: 'Key and certificate formats',
  default: 'The engines native, wasm and js',
  legacy: 'Old algorithms, in the same engines',
  pkcs11: 'The engine pkcs11',
};

const unsupported = (message: string): CipherbayError => new CipherbayError('ERR_UNSUPPORTED', message);

/** A provider's name, from that or the path of its module. libp11 calls its own `pkcs11prov`. */
export const providerName = (text: string): string =>
  basename(text)
    .replace(/\.(?:so|dll|dylib)$/, '')
    .replace(/^pkcs11prov$/, 'pkcs11');

export function checkProvider(text: string): void {
  const name = providerName(text);
  if (Object.hasOwn(providers, name)) return;
  if (name === 'fips') throw unsupported('the provider fips is not supported: cipherbay has no FIPS mode');
  throw unsupported(
    `the provider "${name}" is not supported; there are ${Object.keys(providers).join(', ')}, and -engine loads others' engines`,
  );
}

const CLAUSE = /^(\?)?\s*(-)?\s*([a-z][\w.]*)\s*(?:(!?=)\s*(?:"([^"]*)"|'([^']*)'|([^\s"']+)))?$/i;

/**
 * The engine that a query of property(7) asks for, if any. Our algorithms have one property, `provider`, which is the
 * name of a provider or the id of an engine. Any other is `no`, and a query that nothing could satisfy is refused.
 */
export function queriedEngine({ engines }: Registry, query: string): { id: string; isOptional: boolean } | undefined {
  let wanted;
  for (const clause of query.split(',').map((text) => text.trim())) {
    if (clause === '') continue;
    const [, optional, unset, property, operator = '=', ...values] = CLAUSE.exec(clause) ?? [];
    if (property === undefined) throw usageError(`-propquery takes name=value or name!=value, not "${clause}"`);
    const value = (values.find((text) => text !== undefined) ?? 'yes').toLowerCase();
    const isProvider = property.toLowerCase() === 'provider';
    const id = isProvider ? engines.find((engine) => engine.id === providerName(value))?.id : undefined;
    if (unset) continue;
    if (id && operator === '=') {
      if (!wanted || !optional) wanted = { id, isOptional: Boolean(optional) };
      continue;
    }
    // Nothing is sent to a token unasked, but no other engine can be shut out.
    const isOurs = isProvider
      ? value !== 'pkcs11' && (Object.hasOwn(providers, value) || id !== undefined)
      : value === 'no';
    if (optional || isOurs === (operator === '=')) continue;
    const reason = /fips/i.test(clause) ? 'cipherbay has no FIPS mode' : 'no algorithm here has that property';
    throw unsupported(`-propquery ${clause} is not supported: ${reason}`);
  }
  return wanted;
}
