// The attributes of the objects that the engine makes.

import { CipherbayError } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { bigIntToBytes } from '@cipherbay/core/bytes';
import { hasForm, type KeySpec, type PrivateKeyData, type PublicKeyData } from '@cipherbay/core/keys';
import { CKC, CKF, CKK, CKM, CKO } from '../binding/constants.ts';
import type { Template } from '../binding/objects.ts';
import { hasMechanism, type Mechanisms } from '../binding/slots.ts';
import { curveOf, writeParameters } from './curves.ts';
import { certificateFields, plainKey } from './public-keys.ts';

interface Family {
  readonly keyType: number;
  readonly generator: number;
  readonly privateUses: Template;
  readonly publicUses: Template;
}

const FAMILIES = {
  rsa: {
    keyType: CKK.RSA,
    generator: CKM.RSA_PKCS_KEY_PAIR_GEN,
    privateUses: { SIGN: true, DECRYPT: true },
    publicUses: { VERIFY: true, ENCRYPT: true },
  },
  weierstrass: {
    keyType: CKK.EC,
    generator: CKM.EC_KEY_PAIR_GEN,
    privateUses: { SIGN: true, DERIVE: true },
    publicUses: { VERIFY: true },
  },
  edwards: {
    keyType: CKK.EC_EDWARDS,
    generator: CKM.EC_EDWARDS_KEY_PAIR_GEN,
    privateUses: { SIGN: true },
    publicUses: { VERIFY: true },
  },
  montgomery: {
    keyType: CKK.EC_MONTGOMERY,
    generator: CKM.EC_MONTGOMERY_KEY_PAIR_GEN,
    privateUses: { DERIVE: true },
    publicUses: {},
  },
} as const satisfies Record<string, Family>;

const PUBLIC = { CLASS: CKO.PUBLIC_KEY, TOKEN: true, PRIVATE: false };
const PRIVATE = { CLASS: CKO.PRIVATE_KEY, TOKEN: true, PRIVATE: true, SENSITIVE: true, EXTRACTABLE: false };

const unsupported = (message: string): CipherbayError => new CipherbayError('ERR_UNSUPPORTED', message);

function familyOf(key: KeySpec | PublicKeyData, mechanisms: Mechanisms): Family {
  if (key.type === 'rsa') return FAMILIES.rsa;
  if (key.type === 'rsa-pss') throw unsupported('a token cannot hold an RSA-PSS key; an RSA key signs with PSS too');
  const curve = curveOf(key);
  if (!curve)
    throw unsupported(
      `${key.type === 'ec' ? key.curve : key.type} keys on tokens are not supported; use RSA, EC, EdDSA, X25519 or X448`,
    );
  const { form } = curve;
  const family = FAMILIES[form];
  const { keyType, generator } = FAMILIES.edwards;
  // SoftHSM files X25519 and X448 under the Edwards curves.
  const filedAsEdwards = form === 'montgomery' && !mechanisms.has(family.generator) && mechanisms.has(generator);
  return filedAsEdwards ? { ...family, keyType, generator } : family;
}

function rsaShape({ bits = 2048, exponent = 65_537n, primes = 2 }: KeySpec & { type: 'rsa' | 'rsa-pss' }): Template {
  if (primes !== 2) throw unsupported('a token cannot hold an RSA key of more than two primes');
  return { MODULUS_BITS: bits, PUBLIC_EXPONENT: bigIntToBytes(exponent) };
}

export interface Generation {
  readonly mechanism: number;
  readonly publicKey: Template;
  readonly privateKey: Template;
}

export function generationOf(spec: KeySpec, mechanisms: Mechanisms): Generation {
  const { keyType, generator, privateUses, publicUses } = familyOf(spec, mechanisms);
  if (!hasMechanism(mechanisms, generator, CKF.GENERATE_KEY_PAIR)) {
    throw unsupported(`the token cannot generate ${spec.type} keys`);
  }
  const shape = spec.type === 'rsa' ? rsaShape(spec) : { EC_PARAMS: writeParameters(curveOf(spec)!) };
  return {
    mechanism: generator,
    publicKey: { ...PUBLIC, KEY_TYPE: keyType, ...publicUses, ...shape },
    privateKey: { ...PRIVATE, KEY_TYPE: keyType, ...privateUses },
  };
}

export function publicKeyTemplate(data: PublicKeyData, mechanisms: Mechanisms): Template {
  const { keyType, publicUses } = familyOf(data, mechanisms);
  const common = { ...PUBLIC, KEY_TYPE: keyType, ...publicUses };
  const key = plainKey(data);
  if (hasForm(key, 'rsa')) return { ...common, MODULUS: bigIntToBytes(key.n), PUBLIC_EXPONENT: bigIntToBytes(key.e) };
  const point = key.type === 'ec' ? key.point : (key as { publicKey: Uint8Array }).publicKey;
  return { ...common, EC_PARAMS: writeParameters(curveOf(key)!), EC_POINT: der.octets(point) };
}

/** PKCS#11 3.0 has Edwards and Montgomery points in an OCTET STRING, as SoftHSM needs, and 3.1 has them bare. */
export function barePoint(key: PublicKeyData): Template | undefined {
  return hasForm(key, 'octets') ? { EC_POINT: key.publicKey } : undefined;
}

export function privateKeyTemplate(key: PrivateKeyData, mechanisms: Mechanisms): Template {
  const { keyType, privateUses } = familyOf(key, mechanisms);
  const common = { ...PRIVATE, KEY_TYPE: keyType, ...privateUses };
  if (!hasForm(key, 'rsa')) {
    const secret = key.type === 'ec' ? key.scalar : (key as { privateKey: Uint8Array }).privateKey;
    return { ...common, EC_PARAMS: writeParameters(curveOf(key)!), VALUE: secret };
  }
  if (key.otherPrimes?.length) throw unsupported('a token cannot hold an RSA key of more than two primes');
  const numbers = {
    MODULUS: key.n,
    PUBLIC_EXPONENT: key.e,
    PRIVATE_EXPONENT: key.d,
    PRIME_1: key.p,
    PRIME_2: key.q,
    EXPONENT_1: key.dp,
    EXPONENT_2: key.dq,
    COEFFICIENT: key.qInv,
  };
  return {
    ...common,
    ...Object.fromEntries(Object.entries(numbers).map(([name, value]) => [name, bigIntToBytes(value)])),
  };
}

export function certificateTemplate(certificate: Uint8Array): Template {
  const { subject, issuer, serial } = certificateFields(certificate);
  const indexes = { SUBJECT: subject, ISSUER: issuer, SERIAL_NUMBER: serial };
  return { ...PUBLIC, CLASS: CKO.CERTIFICATE, CERTIFICATE_TYPE: CKC.X_509, ...indexes, VALUE: certificate };
}
