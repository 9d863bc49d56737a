import { checkArgument, checkOptions } from '../arguments.ts';
import type { KeyStoreOptions } from '../engine/public-key.ts';
import { CipherbayError, throwIfAborted } from '../errors.ts';
import { checkOptionNames, type OptionNames } from '../option-names.ts';
import { checkRegistry } from '../check-registry.ts';
import type { Registry } from '../registry/registry.ts';
import type { KeySpec } from './data.ts';
import { described } from './description.ts';
import { checkSpecFields } from './fields.ts';
import { generateSoftwareKey, type GenerationOptions } from './generation.ts';
import type { PrivateKey } from './handles.ts';
import { keyStoreFor } from './key-store.ts';
import { heldKey } from './held-key.ts';
import { validateSpec } from './validation.ts';

export interface GenerateKeyOptions extends GenerationOptions, Omit<KeyStoreOptions, 'publicKey'> {
  /** Makes the key inside the engine that takes this URI, such as a token, and leaves it there. */
  readonly uri?: string;
}

/** With `uri` misspelt, a key that was meant for a token would be made in memory. */
const OPTION_NAMES: OptionNames<GenerateKeyOptions> = {
  uri: 'string',
  pin: ['string', 'bytes', 'function'],
  engine: 'string',
  signal: 'signal',
  onProgress: 'function',
};

/**
 * Generates a private key. A search for primes reports its progress, lets other work run, and can be cancelled.
 *
 * @example
 * const key = await generateKey(registry, { type: 'ec', curve: 'p-256' });
 * const rsa = await generateKey(registry, { type: 'rsa', bits: 3072 }, { signal: AbortSignal.timeout(60_000) });
 */
export async function generateKey(
  registry: Registry,
  wanted: KeySpec,
  options: GenerateKeyOptions = {},
): Promise<PrivateKey> {
  checkRegistry('generateKey', registry);
  checkArgument(wanted, 'wanted', 'object');
  checkOptions(options);
  checkOptionNames('key generation', options, OPTION_NAMES);
  const spec = described(registry, wanted);
  checkSpecFields(spec);
  validateSpec(spec);
  if (options.uri === undefined) return generateSoftwareKey(registry, spec, options);
  throwIfAborted(options.signal);
  const { engine, store } = keyStoreFor(registry, options.uri);
  if (!store.generateKey) throw new CipherbayError('ERR_NOT_IMPLEMENTED', `engine ${engine} does not generate keys`);
  return heldKey(registry, engine, await store.generateKey(options.uri, spec, { ...options, registry }));
}
