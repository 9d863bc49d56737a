// How a password becomes a key: PBKDF2 (RFC 8018 appendix A.2) and scrypt (RFC 7914 section 7).

import { type AlgorithmIdentifier, algorithmIdentifier, parametersOf } from '../asn1/algorithm-identifier.ts';
import * as der from '../asn1/der.ts';
import * as schema from '../asn1/schema.ts';
import type { ScryptCost } from '../engine/symmetric.ts';
import { CipherbayError } from '../errors.ts';
import { digestNamed, unsupported } from '../asn1/digest-identifier.ts';
import type { Registry } from '../registry/registry.ts';
import type { ScryptLimits } from '../symmetric/scrypt.ts';
import type { IterationLimit } from '../symmetric/kdf.ts';

export type Derivation = { readonly salt: Uint8Array; readonly keyLength?: number } & (
  | { readonly kdf: 'pbkdf2'; readonly digest: string; readonly iterations: number }
  | ({ readonly kdf: 'scrypt' } & ScryptCost)
);

const PBKDF2 = '1.2.840.113549.1.5.12';
const SCRYPT = '1.3.6.1.4.1.11591.4.11';

/** Where two rows name one digest, the first is written. */
const HMACS: readonly (readonly [oid: string, digest: string])[] = [
  ...['md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512', 'sha512-224', 'sha512-256'].map(
    (digest, i) => [`1.2.840.113549.2.${6 + i}`, digest] as const,
  ),
  ...[224, 256, 384, 512].map((bits, i) => [`2.16.840.1.101.3.4.2.${13 + i}`, `sha3-${bits}`] as const),
  ['1.3.6.1.5.5.8.1.1', 'md5'],
  ['1.3.6.1.5.5.8.1.2', 'sha1'],
  ['1.3.6.1.5.5.8.1.4', 'ripemd160'],
];

export function hmacOid(name: string): string {
  const canonical = digestNamed(name).name;
  const oid = HMACS.find(([, digest]) => digest === canonical)?.[0];
  if (!oid) throw new CipherbayError('ERR_UNSUPPORTED', `HMAC with ${name} has no object identifier`);
  return oid;
}

export function digestOfHmac({ oid }: AlgorithmIdentifier): string {
  const digest = HMACS.find(([known]) => known === oid)?.[1];
  if (!digest) throw unsupported('pseudo-random function', oid);
  return digest;
}

/** An HMAC's AlgorithmIdentifier, as the name of its digest. */
export const hmacAlgorithm = schema.transform(algorithmIdentifier, digestOfHmac, (digest) => ({
  oid: hmacOid(digest),
  parameters: der.nullValue(),
}));

/** An iteration count or another cost. */
export const count = schema.transform<number, number>(
  schema.number,
  (value, element) => {
    if (value < 1) throw element.error('it must be at least 1');
    return value;
  },
  (value) => value,
);

const pbkdf2 = schema.sequence({
  salt: schema.octets,
  iterations: count,
  keyLength: schema.optional(count),
  digest: schema.withDefault(hmacAlgorithm, 'sha1'),
});
const scrypt = schema.sequence({
  salt: schema.octets,
  N: count,
  r: count,
  p: count,
  keyLength: schema.optional(count),
});

export function decodeDerivation(identifier: AlgorithmIdentifier): Derivation {
  if (identifier.oid === PBKDF2) return { kdf: 'pbkdf2', ...pbkdf2.read(parametersOf(identifier, 'PBKDF2')) };
  if (identifier.oid === SCRYPT) return { kdf: 'scrypt', ...scrypt.read(parametersOf(identifier, 'scrypt')) };
  throw unsupported('key derivation function', identifier.oid);
}

export function encodeDerivation(derivation: Derivation): AlgorithmIdentifier {
  return derivation.kdf === 'pbkdf2'
    ? { oid: PBKDF2, parameters: pbkdf2.write(derivation) }
    : { oid: SCRYPT, parameters: scrypt.write(derivation) };
}

/** What a file may make its reader spend. The file sets its own cost, so without a limit it could hang the reader. */
export interface CostLimits {
  /** The most iterations for one input, all its parts together: 20 million by default. scrypt counts as N·r·p / 2. */
  readonly maxIterations?: number;
  /** The most memory for scrypt, in bytes: 1025 MiB by default. */
  readonly maxMemory?: number;
}

/** What the KDFs themselves are to allow. Without these, their own defaults hold. */
export type KdfLimits = IterationLimit & ScryptLimits;

/** Counts the cost of one input against its limits. */
export class CostBudget {
  /** For work that {@link spend} has allowed, which a KDF's own limit on time must not refuse again. */
  readonly kdfLimits: KdfLimits;
  readonly #limit: number;
  #spent = 0;

  constructor({ maxIterations = 20_000_000, maxMemory }: CostLimits = {}) {
    this.kdfLimits = { maxIterations: Infinity, maxWork: Infinity, maxMemory };
    this.#limit = maxIterations;
  }

  spend(cost: { readonly iterations: number } | ScryptCost): void {
    this.#spent += 'iterations' in cost ? cost.iterations : Math.ceil((cost.N * cost.r * cost.p) / 2);
    if (this.#spent <= this.#limit) return;
    const message = `the input's password protection costs ${this.#spent} iterations, over the limit of ${this.#limit}`;
    throw new CipherbayError(
      'ERR_LIMIT',
      `${message}; if you trust it, raise maxIterations (for commands, CIPHERBAY_MAX_ITERATIONS)`,
    );
  }
}

export function deriveKey(
  registry: Registry,
  derivation: Derivation,
  password: Uint8Array,
  { length, maxIterations, ...limits }: KdfLimits & { readonly length: number },
): Uint8Array {
  return derivation.kdf === 'pbkdf2'
    ? registry
        .pbkdf2(derivation.digest)
        .derive(password, derivation.salt, derivation.iterations, length, { maxIterations })
    : registry.scrypt().derive(password, derivation.salt, derivation, length, limits);
}
