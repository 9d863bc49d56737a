import type { Engine } from '@cipherbay/core';
import { checkOptions } from '@cipherbay/core/engine/base';
import { loadLibrary } from './binding/library.ts';
import { SharedModules } from './device/shared-modules.ts';
import { createEngine } from './engine.ts';
import type { Pkcs11Options } from './options.ts';

export type { Pkcs11Options };

const modules = /* @__PURE__ */ new SharedModules(loadLibrary);

/**
 * The `pkcs11` engine: keys and certificates on HSMs and smart cards, named by RFC 7512 URIs. It loads nothing until
 * it is used, and serves digests, AES and random bytes only when it is asked for by id.
 *
 * @example
 * const registry = createRegistry([nativeEngine(), jsEngine(), pkcs11Engine()]);
 * const key = await registry.loadKey('pkcs11:token=ca;object=root', { pin });
 */
export function pkcs11Engine(options: Pkcs11Options = {}): Engine {
  checkOptions(options);
  return createEngine(modules, options);
}
