// Password integrity: RFC 7292 appendix B, and PBMAC1 of RFC 9579.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { algorithmIdentifier, type Infer, schema } from '@cipherbay/core/asn1';
import { parametersOf } from '@cipherbay/core/internal/encoding';
import { equalBytes, wipe } from '@cipherbay/core/bytes';
import {
  type CostBudget,
  decodeDerivation,
  type Derivation,
  deriveKey,
  encodeDerivation,
  hmacAlgorithm,
  pkcs12Passwords,
} from '@cipherbay/core/internal/formats';
import { pkcs12Kdf } from '@cipherbay/core/kdf';
import { decodeDigestAlgorithm, encodeDigestAlgorithm } from '@cipherbay/core/keys/formats';
import type { macData } from './structure.ts';

export interface MacParameters {
  readonly digest: string;
  readonly salt: Uint8Array;
  readonly iterations: number;
}

export interface Mac extends MacParameters {
  readonly tag: Uint8Array;
  /** PBMAC1's, which takes the place of `salt` and `iterations`. */
  readonly derivation?: Derivation;
}

const PBMAC1 = '1.2.840.113549.1.5.14';
const MAC_KEY_ID = 3;
/** RFC 9579 section 9 asks for at least 20 bytes, since a short key could be guessed with no password. */
const [LEAST_KEY_LENGTH, MOST_KEY_LENGTH] = [20, 64];

const pbmac1 = schema.sequence({ derivation: algorithmIdentifier, digest: hmacAlgorithm });

export function readMac({ mac: { algorithm, digest: tag }, salt, iterations }: Infer<typeof macData>): Mac {
  if (algorithm.oid !== PBMAC1) return { digest: decodeDigestAlgorithm(algorithm), salt, iterations, tag };
  const parameters = pbmac1.read(parametersOf(algorithm, 'PBMAC1'));
  const derivation = decodeDerivation(parameters.derivation);
  const { keyLength = 0 } = derivation;
  if (keyLength < LEAST_KEY_LENGTH || keyLength > MOST_KEY_LENGTH) {
    throw new CipherbayError('ERR_MALFORMED', `a PBMAC1 key must have ${LEAST_KEY_LENGTH} to ${MOST_KEY_LENGTH} bytes`);
  }
  const rounds = derivation.kdf === 'pbkdf2' ? derivation.iterations : derivation.N;
  return { digest: parameters.digest, salt: derivation.salt, iterations: rounds, tag, derivation };
}

/** Wipes the key. */
function hmac(registry: Registry, digest: string, key: Uint8Array, content: Uint8Array): Uint8Array {
  const keyed = registry.hmac(digest).withKey(key);
  const tag = keyed.compute(content);
  keyed.wipe();
  wipe(key);
  return tag;
}

function classicTag(
  registry: Registry,
  parameters: MacParameters,
  widened: Uint8Array,
  content: Uint8Array,
  maxIterations?: number,
): Uint8Array {
  const { digest, salt, iterations } = parameters;
  const length = registry.catalogue.get('digest', digest).size;
  return hmac(
    registry,
    digest,
    pkcs12Kdf(registry, widened, { digest, salt, iterations, maxIterations, id: MAC_KEY_ID, length }),
    content,
  );
}

export function macMatches(
  registry: Registry,
  mac: Mac,
  password: Uint8Array,
  content: Uint8Array,
  budget: CostBudget,
): boolean {
  const { derivation } = mac;
  if (derivation) {
    const key = deriveKey(registry, derivation, password, { ...budget.kdfLimits, length: derivation.keyLength! });
    return equalBytes(hmac(registry, mac.digest, key, content), mac.tag);
  }
  const forms = pkcs12Passwords(password);
  const { maxIterations } = budget.kdfLimits;
  const matches = forms.some((form) => equalBytes(classicTag(registry, mac, form, content, maxIterations), mac.tag));
  wipe(...forms);
  return matches;
}

/** RFC 9579 section 3. The outer salt and count mean nothing, and repeat PBKDF2's, as in OpenSSL. */
export function createPbmac1(
  registry: Registry,
  { digest, salt, iterations, kdfDigest = digest }: MacParameters & { readonly kdfDigest?: string },
  password: Uint8Array,
  content: Uint8Array,
): Infer<typeof macData> {
  const keyLength = Math.max(registry.catalogue.get('digest', digest).size, LEAST_KEY_LENGTH);
  const derivation: Derivation = { kdf: 'pbkdf2', digest: kdfDigest, salt, iterations, keyLength };
  const algorithm = { oid: PBMAC1, parameters: pbmac1.write({ derivation: encodeDerivation(derivation), digest }) };
  const key = deriveKey(registry, derivation, password, { length: keyLength });
  return { mac: { algorithm, digest: hmac(registry, digest, key, content) }, salt, iterations };
}

export function createMac(
  registry: Registry,
  parameters: MacParameters,
  password: Uint8Array,
  content: Uint8Array,
): Infer<typeof macData> {
  const algorithm = encodeDigestAlgorithm(parameters.digest);
  const forms = pkcs12Passwords(password);
  const digest = classicTag(registry, parameters, forms[0]!, content);
  wipe(...forms);
  return { mac: { algorithm, digest }, salt: parameters.salt, iterations: parameters.iterations };
}
