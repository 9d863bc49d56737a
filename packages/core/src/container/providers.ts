import type { FactoryProvider } from 'tsyringe';
import { checkArgument, checkOptions } from '../arguments.ts';
import { CipherbayError } from '../errors.ts';
import type { PrivateKey } from '../keys/handles.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import { Registry } from '../registry/registry.ts';
import { scopeOf } from './scope.ts';

const METHODS = ['digest', 'hmac', 'hkdf', 'pbkdf2', 'cipher', 'aead', 'cmac', 'gmac', 'mac', 'kdf'] as const;

/**
 * Provides what a method of the registry gives for a name, from the engines of whichever container asks.
 *
 * @example
 * container.register('cipher', algorithmProvider('aead', 'aes-256-gcm'));
 */
export function algorithmProvider<Method extends (typeof METHODS)[number]>(
  method: Method,
  name: string,
  choice?: EngineChoice,
): FactoryProvider<ReturnType<Registry[Method]>> {
  checkArgument(name, 'name', 'string');
  checkOptions(choice);
  if (!METHODS.includes(method)) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `an algorithm is one of ${METHODS.join(', ')}, not ${method}`);
  }
  return {
    useFactory: (container) => container.resolve(Registry)[method](name, choice) as ReturnType<Registry[Method]>,
  };
}

/**
 * Provides a promise of what `registry.loadKey` loads. Each container loads the key once, and destroys it when it is
 * disposed. After a failure, the next resolution tries again.
 *
 * @example
 * container.register('signing key', keyProvider('pkcs11:token=ca;object=root', { pin }));
 */
export function keyProvider(...source: Parameters<Registry['loadKey']>): FactoryProvider<Promise<PrivateKey>> {
  const provider: FactoryProvider<Promise<PrivateKey>> = {
    useFactory(container) {
      const [registry, scope] = [container.resolve(Registry), scopeOf(container)];
      function load(): Promise<PrivateKey> {
        const key = registry.loadKey(...source);
        // This also keeps a failure from ending the process before the class that holds the promise awaits it.
        key.catch(() => scope.forget(provider));
        return key;
      }
      return scope.keep(provider, load, async (loading) => {
        const key = await loading.catch(() => undefined);
        // A handle that the caller gave is still the caller's.
        if (key !== source[0]) key?.destroy();
      });
    },
  };
  return provider;
}
