// The identifiers of password-based encryption: PBES1 and PBES2 (RFC 8018) and those of PKCS#12 (RFC 7292 appendix C).

import { type AlgorithmIdentifier, algorithmIdentifier, parametersOf } from '../asn1/algorithm-identifier.ts';
import { oids } from '../asn1/oids/built-in.ts';
import * as schema from '../asn1/schema.ts';
import type { ScryptCost } from '../engine/symmetric.ts';
import { CipherbayError } from '../errors.ts';
import { unsupported } from '../asn1/digest-identifier.ts';
import type { Registry } from '../registry/registry.ts';
import { suggest } from '../suggest.ts';
import {
  type CipherParameters,
  decodeCipherAlgorithm,
  encodeCipherAlgorithm,
  newCipherParameters,
} from './cipher-identifier.ts';
import { count, decodeDerivation, type Derivation, encodeDerivation } from './derivation.ts';

/** A scheme whose one OID fixes the derivation, the digest and the cipher. */
interface FixedScheme {
  readonly scheme: 'pbes1' | 'pkcs12';
  readonly oid: string;
  readonly digest: string;
  readonly cipher: string;
}

export type FixedPbe = FixedScheme & { readonly salt: Uint8Array; readonly iterations: number };
export type Pbes2 = {
  readonly scheme: 'pbes2';
  readonly derivation: Derivation;
  readonly encryption: CipherParameters;
};
export type Pbe = FixedPbe | Pbes2;

const PBES2 = '1.2.840.113549.1.5.13';

const pbes1 = (arc: number, digest: string, cipher: string): FixedScheme => ({
  scheme: 'pbes1',
  oid: `1.2.840.113549.1.5.${arc}`,
  digest,
  cipher,
});

const FIXED: readonly FixedScheme[] = [
  pbes1(1, 'md2', 'des-cbc'),
  pbes1(3, 'md5', 'des-cbc'),
  pbes1(4, 'md2', 'rc2-64-cbc'),
  pbes1(6, 'md5', 'rc2-64-cbc'),
  pbes1(10, 'sha1', 'des-cbc'),
  pbes1(11, 'sha1', 'rc2-64-cbc'),
  ...['rc4', 'rc4-40', 'des-ede3-cbc', 'des-ede-cbc', 'rc2-cbc', 'rc2-40-cbc'].map((cipher, i): FixedScheme => ({
    scheme: 'pkcs12',
    oid: `1.2.840.113549.1.12.1.${i + 1}`,
    digest: 'sha1',
    cipher,
  })),
];

const fixedParameters = schema.sequence({ salt: schema.octets, iterations: count });
const pbes2Parameters = schema.sequence({ derivation: algorithmIdentifier, encryption: algorithmIdentifier });

/** How to encrypt under a password. */
export interface PbeOptions {
  /** A cipher for PBES2, `aes-256-cbc` by default, or the name of an older scheme such as `PBE-SHA1-3DES`. */
  readonly cipher?: string;
  /** PBKDF2's digest: `sha256` by default. */
  readonly digest?: string;
  /** 600,000 by default. */
  readonly iterations?: number;
  /** In bytes: 16 by default, and 8 in the schemes before PBES2. */
  readonly saltLength?: number;
  /** Derives the key with scrypt instead of PBKDF2. */
  readonly scrypt?: ScryptCost;
}

export const DEFAULT_ITERATIONS = 600_000;

function fixedSchemeNamed(name: string): FixedScheme {
  const namesOf = ({ oid }: FixedScheme): string[] => [oids.shortName(oid), oids.longName(oid)];
  const found = FIXED.find((row) => namesOf(row).some((known) => known.toLowerCase() === name.toLowerCase()));
  if (found) return found;
  const hint = suggest(name, FIXED.flatMap(namesOf));
  throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown password-based scheme "${name}"${hint}`);
}

/** The parameters for a new encryption, with a random salt and IV. */
export function newPbe(registry: Registry, options: PbeOptions): Pbe {
  const { cipher = 'aes-256-cbc', digest = 'sha256', iterations = DEFAULT_ITERATIONS, scrypt, saltLength } = options;
  if (saltLength !== undefined && !(Number.isInteger(saltLength) && saltLength > 0 && saltLength <= 1024))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the length of a salt is from 1 to 1024 bytes');
  if (/^pbe/i.test(cipher)) {
    if (scrypt) throw new CipherbayError('ERR_INVALID_ARGUMENT', `scrypt needs a PBES2 cipher, not ${cipher}`);
    return { ...fixedSchemeNamed(cipher), salt: registry.randomBytes(saltLength ?? 8), iterations };
  }
  const encryption = newCipherParameters(registry, cipher);
  const common = {
    salt: registry.randomBytes(saltLength ?? 16),
    keyLength: encryption.effectiveKeyBits && encryption.keyLength,
  };
  const derivation: Derivation = scrypt
    ? { kdf: 'scrypt', ...scrypt, ...common }
    : { kdf: 'pbkdf2', digest, iterations, ...common };
  return { scheme: 'pbes2', derivation, encryption };
}

export function encodePbe(pbe: Pbe): AlgorithmIdentifier {
  if (pbe.scheme !== 'pbes2') return { oid: pbe.oid, parameters: fixedParameters.write(pbe) };
  const parts = { derivation: encodeDerivation(pbe.derivation), encryption: encodeCipherAlgorithm(pbe.encryption) };
  return { oid: PBES2, parameters: pbes2Parameters.write(parts) };
}

export function decodePbe(registry: Registry, identifier: AlgorithmIdentifier): Pbe {
  const fixed = FIXED.find(({ oid }) => oid === identifier.oid);
  if (fixed) return { ...fixed, ...fixedParameters.read(parametersOf(identifier, 'PBE')) };
  if (identifier.oid !== PBES2) throw unsupported('password-based scheme', identifier.oid);
  const element = parametersOf(identifier, 'PBES2');
  const parts = pbes2Parameters.read(element);
  const derivation = decodeDerivation(parts.derivation);
  const encryption = decodeCipherAlgorithm(registry, parts.encryption);
  const { cipher } = encryption;
  const [least, most] = (cipher.kind === 'cipher' && cipher.keyLengthRange) || [cipher.keyLength, cipher.keyLength];
  const keyLength = derivation.keyLength ?? encryption.keyLength;
  if (keyLength < least || keyLength > most) throw element.error(`${cipher.name} has no key of ${keyLength} bytes`);
  return { scheme: 'pbes2', derivation, encryption: { ...encryption, keyLength } };
}
