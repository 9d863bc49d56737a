// Key derivation from a secret that is already strong, such as the result of a key agreement.
import { checkArgument } from '../arguments.ts';
import type { Bytes } from '../bytes/data.ts';
import { concatBytes, encodeUtf8, wipe } from '../bytes/index.ts';
import { CipherbayError } from '../errors.ts';
import { checkOptionNames, type OptionNames } from '../option-names.ts';
import { checkRegistry } from '../check-registry.ts';
import type { Registry } from '../registry/registry.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import { checkBytes } from '../bytes/checks.ts';
import { EMPTY } from '../symmetric/checks.ts';
import type { Digest } from '../symmetric/digest.ts';
import { expandBlocks, uint32 } from '../symmetric/kdf.ts';
import { xorInto } from '../symmetric/modes/keystream.ts';

export interface KdfOptions extends EngineChoice {
  readonly digest: string;
  /** The number of bytes to derive. */
  readonly length: number;
}

export interface SharedInfoOptions extends KdfOptions {
  readonly info?: Uint8Array;
}

export const KDF_NAMES: OptionNames<KdfOptions> = { digest: 'string', length: 'number', engine: 'string' };

/** A misspelt `info` or `salt` would otherwise give another key, and no error. */
export function checkKdfCall(kdf: string, registry: Registry, options: object, ...names: readonly object[]): void {
  checkRegistry(kdf, registry);
  checkOptionNames(kdf, options, ...names);
}

export function hashParts(digest: Digest, ...parts: Uint8Array[]): Uint8Array {
  const context = digest.create();
  for (const part of parts) context.update(part);
  return context.final();
}

export const labelBytes = (label: Uint8Array | string): Uint8Array =>
  typeof label === 'string' ? encodeUtf8(label) : checkBytes(label, 'label');

const X963_NAMES: OptionNames<SharedInfoOptions, KdfOptions> = { info: 'bytes' };

/** The KDF of ANSI X9.63 (SEC 1 section 3.6.1), which CMS uses after ECDH. */
export function x963Kdf(registry: Registry, secret: Uint8Array, options: SharedInfoOptions): Bytes {
  checkRegistry('x963Kdf', registry);
  checkArgument(secret, 'secret', 'bytes');
  checkKdfCall('x963Kdf', registry, options, KDF_NAMES, X963_NAMES);
  const digest = registry.digest(options.digest, options);
  return expandBlocks(options.length, (counter) => hashParts(digest, secret, uint32(counter), options.info ?? EMPTY));
}

export interface SshKdfOptions extends KdfOptions {
  readonly exchangeHash: Uint8Array;
  readonly sessionId: Uint8Array;
  /** Which of the six IVs and keys to derive, `A` to `F`. */
  readonly type: string;
}

const SSH_NAMES: OptionNames<SshKdfOptions, KdfOptions> = { exchangeHash: 'bytes', sessionId: 'bytes', type: 'string' };

/** The key derivation of RFC 4253 section 7.2. `secret` is K, already encoded as an mpint. */
export function sshKdf(registry: Registry, secret: Uint8Array, options: SshKdfOptions): Bytes {
  checkRegistry('sshKdf', registry);
  checkArgument(secret, 'secret', 'bytes');
  checkArgument(options, 'options', 'object');
  checkKdfCall('sshKdf', registry, options, KDF_NAMES, SSH_NAMES);
  if (!/^[A-F]$/.test(options.type)) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the type of an SSH key must be one letter from A to F');
  }
  const prefix = registry.digest(options.digest, options).create().update(secret).update(options.exchangeHash);
  return expandBlocks(options.length, (counter, previous) => {
    const context = prefix.update(previous).clone();
    if (counter === 1) context.update(encodeUtf8(options.type)).update(options.sessionId);
    return context.final();
  });
}

export interface TlsPrfOptions extends KdfOptions {
  /** `md5-sha1` gives the PRF of TLS 1.0 and 1.1. */
  readonly digest: string;
  readonly label?: Uint8Array | string;
  readonly seed: Uint8Array;
}

const PRF_NAMES: OptionNames<TlsPrfOptions, KdfOptions> = { label: ['bytes', 'string'], seed: 'bytes' };

/**
 * The PRF of TLS 1.2 (RFC 5246 section 5) and of earlier versions (RFC 2246 section 5).
 *
 * @example
 * tlsPrf(registry, premaster, { digest: 'sha256', label: 'master secret', seed: randoms, length: 48 });
 */
export function tlsPrf(registry: Registry, secret: Uint8Array, options: TlsPrfOptions): Bytes {
  checkRegistry('tlsPrf', registry);
  checkArgument(secret, 'secret', 'bytes');
  checkArgument(options, 'options', 'object');
  checkKdfCall('tlsPrf', registry, options, KDF_NAMES, PRF_NAMES);
  const seed = concatBytes([labelBytes(options.label ?? EMPTY), checkBytes(options.seed, 'seed')]);
  const expand = (digest: string, key: Uint8Array): Uint8Array => {
    const mac = registry.hmac(digest, options).withKey(key);
    let chain = seed;
    try {
      return expandBlocks(options.length, () => mac.compute(concatBytes([(chain = mac.compute(chain)), seed])));
    } finally {
      mac.wipe();
    }
  };
  if (registry.catalogue.get('digest', options.digest).name !== 'md5-sha1') return expand(options.digest, secret);
  const half = Math.ceil(checkBytes(secret, 'secret').length / 2);
  const output = expand('md5', secret.subarray(0, half));
  const mask = expand('sha1', secret.subarray(secret.length - half));
  xorInto(output, mask);
  wipe(mask);
  return output;
}
