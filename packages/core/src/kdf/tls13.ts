// The two steps of TLS 1.3's key schedule, RFC 8446 section 7.1.
import { concatBytes, wipe } from '../bytes/index.ts';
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

const EXPAND_NAMES: OptionNames<Tls13ExpandOptions, KdfOptions> = { prefix: true, label: true, context: true };

/** HKDF-Expand-Label. */
export function tls13Expand(registry: Registry, secret: Uint8Array, options: Tls13ExpandOptions): Uint8Array {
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
  digest: true,
  prefix: true,
  label: true,
  previous: true,
  engine: true,
};

/** The secret of the next stage: early, handshake or master. An absent `input` is zeros. */
export function tls13Extract(
  registry: Registry,
  input: Uint8Array | undefined,
  options: Tls13ExtractOptions,
): Uint8Array {
  checkKdfCall('tls13Extract', registry, options, EXTRACT_NAMES);
  const { previous, label = 'derived', ...shared } = options;
  const context = registry.digest(options.digest, options).hash(EMPTY);
  const { length } = context;
  const salt = previous ? tls13Expand(registry, previous, { ...shared, label, context, length }) : EMPTY;
  const secret = registry.hkdf(options.digest, options).extract(salt, input ?? new Uint8Array(length));
  wipe(salt);
  return secret;
}
