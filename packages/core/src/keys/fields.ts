// The types of the values that a caller gives. Unchecked, a string in the place of a secret would be read as zeros.

import { checkOptionNames, type OptionNames } from '../option-names.ts';
import { isBytes, wrongType } from '../bytes/checks.ts';
import type { KeySpec, KeyType, PrivateKeyInput, PublicKeyData } from './data.ts';
import { describeKey } from './description.ts';

interface Fields {
  /** Whether the values are bigints. Otherwise they are bytes. */
  readonly integers: boolean;
  readonly public: readonly string[];
  /** What a private key must have. */
  readonly private: readonly string[];
  /** What it may have besides, apart from its public values. */
  readonly optional?: readonly string[];
}

const RSA: Fields = { integers: true, public: ['n', 'e'], private: ['n', 'e', 'd', 'p', 'q', 'dp', 'dq', 'qInv'] };
const FINITE_FIELD: Fields = { integers: true, public: ['y'], private: ['x'] };
const EC: Fields = { integers: false, public: ['point'], private: ['scalar'] };
const OCTETS: Fields = { integers: false, public: ['publicKey'], private: ['privateKey'] };
const LATTICE: Fields = { integers: false, public: ['publicKey'], private: [], optional: ['seed', 'expanded'] };

const RSA_SPEC: OptionNames<Extract<KeySpec, { type: 'rsa' | 'rsa-pss' }>> = {
  type: true,
  bits: true,
  exponent: true,
  primes: true,
  restrictions: true,
};

type Typed = PublicKeyData | PrivateKeyInput | KeySpec;

function checkValue(type: KeyType, name: string, value: unknown, integers: boolean): void {
  if (integers ? typeof value === 'bigint' : isBytes(value)) return;
  throw wrongType(`the ${name} of this ${type} key`, integers ? 'a bigint' : 'a Uint8Array', value);
}

/** Checks the type, and the curve or group. */
function fieldsOf(key: Typed): Fields {
  const { form } = describeKey(key);
  if (form !== 'finite-field')
    return { rsa: RSA, curve: EC, 'opaque-curve': EC, octets: OCTETS, seeded: LATTICE }[form];
  const { p, g, q } = (key as { parameters?: Record<string, unknown> }).parameters ?? {};
  checkValue(key.type, 'parameters.p', p, true);
  checkValue(key.type, 'parameters.g', g, true);
  if (key.type === 'dsa' || q !== undefined) checkValue(key.type, 'parameters.q', q, true);
  return FINITE_FIELD;
}

export function checkPublicFields(key: PublicKeyData): void {
  const fields = fieldsOf(key);
  for (const name of fields.public) checkValue(key.type, name, Reflect.get(key, name), fields.integers);
}

export function checkPrivateFields(key: PrivateKeyInput): void {
  const fields = fieldsOf(key);
  const given = [...fields.public, ...(fields.optional ?? [])].filter((name) => Reflect.get(key, name) !== undefined);
  for (const name of [...fields.private, ...given]) checkValue(key.type, name, Reflect.get(key, name), fields.integers);
}

export function checkSpecFields(spec: KeySpec): void {
  if (fieldsOf(spec) !== RSA) return;
  // A size under another name would give a key of the default size.
  checkOptionNames('RSA key', spec, RSA_SPEC);
  if ('exponent' in spec && spec.exponent !== undefined) checkValue(spec.type, 'exponent', spec.exponent, true);
}
