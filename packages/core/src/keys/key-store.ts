import type { KeyStore } from '../engine/public-key.ts';
import { CipherbayError } from '../errors.ts';
import type { Registry } from '../registry/registry.ts';
import { isKeyUri, schemeOf } from './uri.ts';

/** The key store that takes a URI, and the id of its engine. */
export function keyStoreFor(registry: Registry, uri: string): { engine: string; store: KeyStore } {
  const scheme = schemeOf(uri);
  const engine = registry.engines.find((handle) => isKeyUri({ engines: [handle] }, uri));
  // The URI may hold a PIN, so the message quotes only its scheme.
  if (!engine)
    throw new CipherbayError(
      'ERR_NOT_IMPLEMENTED',
      scheme ? `no engine loads keys from ${scheme}: URIs` : 'the name of the key is not a URI',
    );
  return { engine: engine.id, store: engine.init().keyStore! };
}
