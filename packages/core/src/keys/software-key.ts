import { checkArgument, checkOptions } from '../arguments.ts';
import { copyBytes, wipe } from '../bytes/bytes.ts';
import { bigIntToBytes } from '../bytes/integer.ts';
import type { PrivateOperations } from '../engine/public-key.ts';
import { CipherbayError, throwIfAborted } from '../errors.ts';
import { checkRegistry } from '../check-registry.ts';
import type { Registry } from '../registry/registry.ts';
import { isBytes } from '../bytes/checks.ts';
import { completeKey } from './completion.ts';
import type { DsaPrivateData, EcPrivateData, PrivateKeyData, PrivateKeyInput, RsaPrivateData } from './data.ts';
import { describeCurve, described, hasForm } from './description.ts';
import { checkPrivateFields } from './fields.ts';
import type { KeyOperationOptions, PrivateKey } from './handles.ts';
import { schemesOf } from './public-values.ts';
import { byteLength } from './math/modular.ts';
import { SoftwareBackend } from './operations/backend.ts';
import { PrivateKeyHandle } from './private-key.ts';
import { importPublicKey } from './public-key.ts';
import { validateSecret } from './secret-validation.ts';
import { validatePublic } from './validation.ts';

/** A copy whose bytes can be wiped without harm to the original. Absent fields are left out. */
function copyKey<Key extends PrivateKeyInput>(key: Key): Key {
  const fields = Object.entries(key).filter(([, value]) => value !== undefined);
  return Object.fromEntries(fields.map(([name, value]) => [name, isBytes(value) ? copyBytes(value) : value])) as Key;
}

function nonceSecretOf(key: EcPrivateData | DsaPrivateData): { secret: Uint8Array; order: bigint } {
  if (key.type === 'ec') return { secret: copyBytes(key.scalar), order: describeCurve(key).n };
  return { secret: bigIntToBytes(key.x, byteLength(key.parameters.q)), order: key.parameters.q };
}

/** Takes ownership of `data`. A damaged key can be loaded, shown and checked, and fails when it is used. */
export function softwareKey(registry: Registry, data: PrivateKeyData, origin: 'generated' | 'imported'): PrivateKey {
  let destroyed = false;
  const live = (): PrivateKeyData => {
    if (destroyed) throw new CipherbayError('ERR_INVALID_STATE', 'this private key has been destroyed');
    return data;
  };
  const publicKey = importPublicKey(registry, data);
  const backend = new SoftwareBackend<PrivateOperations>(registry, publicKey.data, (keys) => {
    if (origin === 'generated') return keys.importPrivate?.(live());
    validateSecret(live());
    return keys.importPrivate?.(validatePublic(data));
  });
  return new PrivateKeyHandle(registry, publicKey, {
    schemes: schemesOf(data),
    select: (what, pick, choice, operation) => backend.select(what, pick, choice, operation),
    rejectionSecret: () => bigIntToBytes((data as RsaPrivateData).d, byteLength((data as RsaPrivateData).n)),
    nonceSecret: () => nonceSecretOf(live() as EcPrivateData | DsaPrivateData),
    check: async (key, options) => (await import('./checks.ts')).checkPrivate(registry, key, data, options),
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
  if (hasForm(input, 'rsa')) return true;
  if (hasForm(input, 'finite-field')) return input.y !== undefined;
  if (input.type === 'ec') return input.point !== undefined;
  return input.publicKey !== undefined && (hasForm(input, 'octets') || input.expanded !== undefined);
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
  checkArgument(input, 'input', 'object');
  checkOptions(options);
  throwIfAborted(options.signal);
  const own = copyKey(described(registry, input));
  checkPrivateFields(own);
  // What was given is kept as it is, so that `check` can find fault with it.
  const data = isComplete(own) ? own : { ...(await completeKey(registry, own, options)), ...own };
  return softwareKey(registry, data as PrivateKeyData, 'imported');
}
