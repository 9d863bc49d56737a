import { copyBytes, wipe } from '../bytes/bytes.ts';
import { bigIntToBytes } from '../bytes/integer.ts';
import type { PrivateOperations } from '../engine/public-key.ts';
import { CipherbayError, throwIfAborted } from '../errors.ts';
import { checkRegistry } from '../check-registry.ts';
import type { Registry } from '../registry/registry.ts';
import { isBytes } from '../bytes/checks.ts';
import { completeKey } from './completion.ts';
import type { PrivateKeyData, PrivateKeyInput, RsaPrivateData } from './data.ts';
import { checkPrivateFields } from './fields.ts';
import type { KeyOperationOptions, PrivateKey } from './handles.ts';
import { algorithmOf, schemesOf } from './key-types.ts';
import { byteLength } from './math/modular.ts';
import { SoftwareBackend } from './operations/backend.ts';
import { PrivateKeyHandle } from './private-key.ts';
import { importPublicKey } from './public-key.ts';
import { validatePublic, validateSecret } from './validation.ts';

/** A copy whose bytes can be wiped without harm to the original. Absent fields are left out. */
function copyKey<Key extends PrivateKeyInput>(key: Key): Key {
  const fields = Object.entries(key).filter(([, value]) => value !== undefined);
  return Object.fromEntries(fields.map(([name, value]) => [name, isBytes(value) ? copyBytes(value) : value])) as Key;
}

/** Takes ownership of `data`. A damaged key can be loaded, shown and checked, and fails when it is used. */
export function softwareKey(registry: Registry, data: PrivateKeyData, origin: 'generated' | 'imported'): PrivateKey {
  let destroyed = false;
  const live = (): PrivateKeyData => {
    if (destroyed) throw new CipherbayError('ERR_INVALID_STATE', 'this private key has been destroyed');
    return data;
  };
  const backend = new SoftwareBackend<PrivateOperations>(registry, algorithmOf(data), (keys) => {
    if (origin === 'generated') return keys.importPrivate?.(live());
    validateSecret(live());
    return keys.importPrivate?.(validatePublic(data));
  });
  return new PrivateKeyHandle(registry, importPublicKey(registry, data), {
    schemes: schemesOf(data.type),
    select: (what, pick, choice) => backend.select(what, pick, choice),
    rejectionSecret: () => bigIntToBytes((data as RsaPrivateData).d, byteLength((data as RsaPrivateData).n)),
    check: async (_key, options) => (await import('./checks.ts')).checkPrivate(registry, data, options),
    export: () => copyKey(data),
    destroy() {
      destroyed = true;
      wipe(...Object.values(data).filter(isBytes));
      const ignore = (): void => {};
      for (const imported of backend.imported.values()) imported.then((operations) => operations?.destroy?.(), ignore);
    },
  });
}

function isComplete(input: PrivateKeyInput): input is PrivateKeyData {
  if ('publicKey' in input) return 'privateKey' in input || 'expanded' in input;
  return 'n' in input || 'y' in input || 'point' in input;
}

/**
 * Makes a handle from a private key's values, which it copies. A public half that is missing is computed.
 *
 * @example
 * const key = await importPrivateKey(registry, { type: 'ed25519', privateKey: seed });
 */
export async function importPrivateKey(
  registry: Registry,
  input: PrivateKeyInput,
  options: KeyOperationOptions = {},
): Promise<PrivateKey> {
  checkRegistry('importPrivateKey', registry);
  throwIfAborted(options.signal);
  const own = copyKey(input);
  checkPrivateFields(own);
  // What was given is kept as it is, so that `check` can find fault with it.
  const data = isComplete(own) ? own : { ...(await completeKey(registry, own, options)), ...own };
  return softwareKey(registry, data as PrivateKeyData, 'imported');
}
