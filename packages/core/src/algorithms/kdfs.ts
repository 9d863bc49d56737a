import type { ScryptCost } from '../engine/symmetric.ts';
import type { DigestInfo, KdfInfo, KdfParameter } from './info.ts';
import { hkdf, pbkdf2, plain } from './plain.ts';

const UINT32 = 2 ** 32 - 1;

const bytes: KdfParameter = { type: 'bytes' };
const optionalBytes: KdfParameter = { ...bytes, optional: true };
const password: KdfParameter = { ...bytes, aliases: ['pass'] };
const digest: KdfParameter = { type: 'digest', default: 'sha256' };
const integer = (min: number, max: number, fallback?: number, ...aliases: string[]): KdfParameter => ({
  type: 'integer',
  range: [min, max],
  default: fallback,
  aliases,
});

/** RFC 7914 section 2. The limit on memory is OpenSSL's. */
const scrypt: KdfInfo = {
  ...plain('kdf', 'kdfs', 'SCRYPT', '1.3.6.1.4.1.11591.4.11', 'id-scrypt'),
  parameters: { password, salt: bytes, N: integer(2, 2 ** 31), r: integer(1, 2 ** 24 - 1), p: integer(1, 2 ** 24 - 1) },
  problem({ N, r, p }: Record<keyof ScryptCost, number>) {
    if (N & (N - 1)) return `N must be a power of two, not ${N}`;
    if (N >= 2 ** (16 * r)) return `N must be below ${2 ** (16 * r)} when r is ${r}`;
    return r * p < 2 ** 24 ? undefined : `r times p must be below ${2 ** 24}`;
  },
  cost: ({ N, r, p }: Record<keyof ScryptCost, number>) => ({ memory: 128 * r * (N + p + 2), work: N * r * p }),
  maxMemory: 1025 * 2 ** 20,
  maxWork: 2 ** 27,
};

type Argon2Cost = Record<'memory' | 'passes' | 'lanes' | 'version', number>;

/** RFC 9106. The defaults are the second choice of its section 4, and the limits admit the first. */
const argon2 = (displayName: string): KdfInfo => ({
  ...plain('kdf', 'kdfs', displayName),
  parameters: {
    password,
    salt: { ...bytes, range: [8, UINT32] },
    memory: integer(8, UINT32, 65_536, 'memcost'),
    passes: integer(1, UINT32, 3, 'iter'),
    lanes: integer(1, 2 ** 24 - 1, 4),
    secret: optionalBytes,
    associatedData: { ...optionalBytes, aliases: ['ad'] },
    version: integer(0x10, 0x13, 0x13),
  },
  lengthRange: [4, 2 ** 24],
  problem({ memory, lanes, version }: Argon2Cost) {
    if (memory < 8 * lanes) return `memory must be at least 8 KiB for each of its ${lanes} lanes`;
    return version === 0x10 || version === 0x13 ? undefined : 'version must be 16 or 19';
  },
  cost: ({ memory, passes }: Argon2Cost) => ({ memory: 1024 * memory, work: memory * passes }),
  maxMemory: 2 ** 31,
  maxWork: 2 ** 24,
});

export const kdfs: readonly KdfInfo[] = [
  { ...hkdf, parameters: { digest, secret: bytes, salt: optionalBytes, info: optionalBytes } },
  {
    ...pbkdf2,
    parameters: { digest, password, salt: bytes, iterations: integer(1, 2 ** 31 - 1) },
    cost: (values: { iterations: number; digest: DigestInfo }, length) => ({
      work: values.iterations * Math.ceil(length / values.digest.size),
    }),
    maxWork: 100_000_000,
  },
  scrypt,
  plain('kdf', 'kdfs', 'DES-CRYPT'),
  ...['ARGON2ID', 'ARGON2I', 'ARGON2D'].map(argon2),
  {
    ...plain('kdf', 'kdfs', 'BCRYPT'),
    parameters: {
      password: { ...password, range: [0, 72] },
      salt: { ...bytes, range: [16, 16] },
      cost: integer(4, 31, 12),
    },
    lengthRange: [1, 24],
    cost: ({ cost }: { cost: number }) => ({ work: 2 ** cost }),
    maxWork: 2 ** 20,
  },
  {
    // OpenBSD's bcrypt_pbkdf(3), which protects OpenSSH's keys. A round is 64 of bcrypt's, for each 32 bytes.
    ...plain('kdf', 'kdfs', 'BCRYPT-PBKDF'),
    parameters: { password, salt: bytes, rounds: integer(1, UINT32, 16, 'iter') },
    lengthRange: [1, 1024],
    cost: ({ rounds }: { rounds: number }, length) => ({ work: 64 * rounds * Math.ceil(length / 32) }),
    maxWork: 2 ** 20,
  },
];
