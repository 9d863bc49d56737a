// The two steps of TLS 1.3's key schedule, RFC 8446 section 7.1.
import { checkArgument } from '../arguments.ts';
import type { Bytes } from '../bytes/data.ts';
import { concatBytes, wipe } from '../bytes/index.ts';
import { checkRegistry } from '../check-registry.ts';
import type { OptionNames } from '../option-names.ts';
import type { Registry } from '../registry/registry.ts';
import { checkBytes } from '../bytes/checks.ts';
import { checkInteger, EMPTY } from '../symmetric/checks.ts';
import { checkKdfCall, KDF_NAMES, type KdfOptions, labelBytes } from './digest-kdfs.ts';

export interface Tls13ExpandOptions extends KdfOptions {
  /** The default is `tls13 `. */
  readonly prefix?: Uint8Array | string;
  readonly label: Uint8Array | string;
  readonly context?: Uint8Array;
}

function vector(bytes: Uint8Array, what: string): Uint8Array[] {
  return [Uint8Array.of(checkInteger(bytes.length, `the length of the ${what}`, 0, 255)), bytes];
}

const EXPAND_NAMES: OptionNames<Tls13ExpandOptions, KdfOptions> = {
  prefix: ['bytes', 'string'],
  label: ['bytes', 'string'],
  context: 'bytes',
};

/** HKDF-Expand-Label. */
export function tls13Expand(registry: Registry, secret: Uint8Array, options: Tls13ExpandOptions): Bytes {
  checkRegistry('tls13Expand', registry);
  checkArgument(secret, 'secret', 'bytes');
  checkArgument(options, 'options', 'object');
  checkKdfCall('tls13Expand', registry, options, KDF_NAMES, EXPAND_NAMES);
  const { prefix = 'tls13 ', label, context = EMPTY, length } = options;
  const parts = [prefix, label].map(labelBytes);
  const info = concatBytes([
    Uint8Array.of(length >> 8, length),
    ...vector(concatBytes(parts), 'label'),
    ...vector(checkBytes(context, 'context'), 'context'),
  ]);
  return registry.hkdf(options.digest, options).expand(secret, info, length);
}

export interface Tls13ExtractOptions extends Omit<Tls13ExpandOptions, 'label' | 'context' | 'length'> {
  /** The secret of the stage before. The early secret has none. */
  readonly previous?: Uint8Array;
  /** The default is `derived`. */
  readonly label?: Uint8Array | string;
}

const EXTRACT_NAMES: OptionNames<Tls13ExtractOptions> = {
  digest: 'string',
  prefix: ['bytes', 'string'],
  label: ['bytes', 'string'],
  previous: 'bytes',
  engine: 'string',
};

/** The secret of the next stage: early, handshake or master. An absent `input` is zeros. */
export function tls13Extract(registry: Registry, input: Uint8Array | undefined, options: Tls13ExtractOptions): Bytes {
  checkRegistry('tls13Extract', registry);
  checkArgument(input, 'input', 'bytes', 'undefined');
  checkKdfCall('tls13Extract', registry, options, EXTRACT_NAMES);
  const { previous, label = 'derived', ...shared } = options;
  const context = registry.digest(options.digest, options).hash(EMPTY);
  const { length } = context;
  const salt = previous ? tls13Expand(registry, previous, { ...shared, label, context, length }) : EMPTY;
  const secret = registry.hkdf(options.digest, options).extract(salt, input ?? new Uint8Array(length));
  wipe(salt);
  return secret;
}
