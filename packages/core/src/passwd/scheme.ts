import { CipherbayError } from '../errors.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import type { Registry } from '../registry/registry.ts';
import type { KdfLimits, KdfParameters } from '../symmetric/named-kdf.ts';

/** `openssl passwd` calls the last six `-6`, `-5`, `-1`, `-apr1`, `-aixmd5` and `-crypt`. */
export type PasswordScheme = 'argon2id' | 'bcrypt' | 'sha512' | 'sha256' | 'md5' | 'apr1' | 'aixmd5' | 'des';

/** `maxMemory` and `maxWork` are those of Argon2 and bcrypt. */
export interface PasswordLimits extends EngineChoice, KdfLimits {
  /** More rounds of a SHA scheme are refused with `ERR_LIMIT`. The default is 10,000,000. */
  readonly maxRounds?: number;
  /** In bytes, since the work grows with its square. The default is 4096. */
  readonly maxPasswordLength?: number;
}

export interface HashPasswordOptions extends PasswordLimits {
  /** Choose `argon2id` for new hashes. The default is `sha512`. */
  readonly scheme?: PasswordScheme;
  /**
   * The default is a random one. Argon2 takes at least 8 bytes and bcrypt its 22 characters. The rest cut it to their
   * length, and for SHA it may start with `rounds=N$`.
   */
  readonly salt?: string;
  /** For SHA only, and brought into the range 1000 to 999,999,999. The default is 5000. */
  readonly rounds?: number;
  /** For Argon2 only, in KiB. The default is 65,536. */
  readonly memory?: number;
  /** For Argon2 only. The default is 3. */
  readonly passes?: number;
  /** For Argon2 only. The default is 4. */
  readonly lanes?: number;
  /** For bcrypt only: the logarithm of its rounds. The default is 12. */
  readonly cost?: number;
}

export const COSTS = ['rounds', 'memory', 'passes', 'lanes', 'cost'] as const;

/** A hash whose inputs are settled, to be computed in one of two ways. */
export interface Hashing {
  now(): string;
  later(signal: AbortSignal | undefined): Promise<string>;
}

export interface Scheme {
  readonly costs: readonly (typeof COSTS)[number][];
  hash(registry: Registry, password: Uint8Array, options: HashPasswordOptions): Hashing;
  /** Hashes with the salt and costs of a stored hash, if that is of this scheme. */
  rehash(registry: Registry, password: Uint8Array, stored: string, limits: PasswordLimits): Hashing | undefined;
}

export const invalid = (message: string): CipherbayError => new CipherbayError('ERR_INVALID_ARGUMENT', message);

/** A hash that is the output of a KDF, written as text. */
export function kdfHashing(
  registry: Registry,
  { engine, maxMemory, maxWork }: PasswordLimits,
  call: { name: string; parameters: KdfParameters; length: number; write(output: Uint8Array): string },
): Hashing {
  const kdf = registry.kdf(call.name, { engine });
  return {
    now: () => call.write(kdf.derive(call.parameters, call.length, { maxMemory, maxWork })),
    later: async (signal) =>
      call.write(await kdf.deriveAsync(call.parameters, call.length, { maxMemory, maxWork, signal })),
  };
}
