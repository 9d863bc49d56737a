import type { MacKey, Registry } from '@cipherbay/core';
import type { NamedOptions } from '../../framework/named-options.ts';

function keyMac(registry: Registry, name: string, key: Uint8Array, options: NamedOptions): MacKey {
  const needed = (option: string): string => options.text(option) ?? options.missing(option);
  if (name === 'hmac') return registry.hmac(needed('digest')).withKey(key);
  if (name === 'cmac') return registry.cmac(needed('cipher')).withKey(key);
  if (name === 'gmac') {
    return registry.gmac(needed('cipher')).withKey(key, { nonce: options.bytes('iv') ?? options.missing('hexiv') });
  }
  return registry.mac(name).withKey(key, {
    size: options.integer('size'),
    custom: options.bytes('custom'),
    salt: options.bytes('salt'),
    xof: options.boolean('xof'),
    compressionRounds: options.integer('c-rounds'),
    finalRounds: options.integer('d-rounds'),
  });
}

/** Sets up the MAC that `-macopt` describes. */
export function macKey(registry: Registry, name: string, options: NamedOptions): MacKey {
  const info = registry.catalogue.get('mac', name);
  const key = keyMac(registry, info.name, options.bytes('key') ?? options.missing('key'), options);
  options.finish(info.displayName);
  return key;
}
