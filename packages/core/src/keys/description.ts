// From a key to its description. A key of an engine's own type or curve carries its description with it, so that the
// functions that take no registry can write it.

import type { ByteKeyInfo, CurveInfo, KeyInfo } from '../algorithms/key-info.ts';
import { keyAlgorithms } from '../algorithms/key-types.ts';
import { checkArgument } from '../arguments.ts';
import { checkRegistry } from '../check-registry.ts';
import { CipherbayError } from '../errors.ts';
import type { Registry } from '../registry/registry.ts';
import { suggest } from '../suggest.ts';
import type { Described, LatticeKeyType, OctetKeyType } from './data.ts';

/** A key's values, or a request for a key. */
export interface KeyKind extends Described {
  readonly type: string;
  readonly curve?: string;
}

/** For readers that also know what a registry's engines bring. */
export interface RegistryOption {
  /** Without it, only the built-in key types and curves are known. */
  readonly registry?: Registry;
}

const builtIn = /* @__PURE__ */ new Map(/* @__PURE__ */ keyAlgorithms.map((info) => [info.name, info]));

export const isCurve = ({ form }: KeyInfo): boolean => form === 'curve' || form === 'opaque-curve';

const nameOf = ({ type, curve }: KeyKind): string => (type === 'ec' ? curve! : type);
const suits = (key: KeyKind, info: KeyInfo | undefined): info is KeyInfo =>
  info !== undefined && isCurve(info) === (key.type === 'ec');

/**
 * The key types and curves that a registry knows, whether or not an engine offers them.
 *
 * @example
 * listKeyTypes(registry).filter(({ form }) => form === 'curve');
 */
export function listKeyTypes(registry?: Registry): readonly KeyInfo[] {
  if (registry !== undefined) checkRegistry('listKeyTypes', registry);
  return registry?.catalogue.list('key').filter((info) => 'form' in info) ?? keyAlgorithms;
}

/**
 * The names of the built-in key types and curves of one form or class, for the rows of an engine's `keys` table.
 *
 * @example
 * lazyEngine({ keys: keyNames('ml-kem') }, load);
 */
export function keyNames(formOrClass: 'curve' | 'ml-kem' | 'ml-dsa' | 'slh-dsa'): string[] {
  checkArgument(formOrClass, 'formOrClass', 'string');
  return keyAlgorithms.flatMap((info) => (info.form === formOrClass || info.class === formOrClass ? info.name : []));
}

export function findKeyInfo(matches: (info: KeyInfo) => unknown, registry?: Registry): KeyInfo | undefined {
  return keyAlgorithms.find(matches) ?? (registry && listKeyTypes(registry).find(matches));
}

function unknown(key: KeyKind, registry?: Registry): CipherbayError {
  const names = listKeyTypes(registry).flatMap((info) => (suits(key, info) ? info.name : []));
  const [what, usual] = key.type === 'ec' ? ['curve', 'p-256, p-384'] : ['key type', 'rsa, ec, ed25519'];
  const hint = suggest(String(nameOf(key)), names) || `; use ${usual} or another that listKeyTypes gives`;
  return new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown ${what} "${nameOf(key)}"${hint}`);
}

/**
 * The description of a key's type or, for an EC key, of its curve.
 *
 * @example
 * describeKey(key.publicKey.data).schemes; // ['ecdsa', 'ecdh']
 */
export function describeKey(key: KeyKind): KeyInfo {
  checkArgument(key, 'key', 'object');
  const info = builtIn.get(nameOf(key)) ?? key.description;
  if (suits(key, info)) return info;
  throw unknown(key);
}

/** The fields that say of what type a key is, and on which curve. */
export function kindOf(info: KeyInfo): KeyKind {
  const kind = isCurve(info) ? { type: 'ec', curve: info.name } : { type: info.name };
  return builtIn.has(info.name) ? kind : { ...kind, description: info };
}

/** The key under its canonical name, with the registry's description if it needs one. */
export function described<Key extends KeyKind>(registry: Registry, key: Key): Key {
  const name = nameOf(key);
  if (suits(key, builtIn.get(name))) return key;
  const found = typeof name === 'string' ? registry.catalogue.find(name) : undefined;
  const isBare = found?.kind === 'key' && !('form' in found);
  const info = [found?.kind === 'key' && !isBare ? (found as KeyInfo) : undefined, key.description].find((each) =>
    suits(key, each),
  );
  if (info) return { ...key, ...kindOf(info) };
  if (!isBare) throw unknown(key, registry);
  const message = `the description of ${found.name} has only names; it needs a form, such as primeCurve gives`;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
}

export function cannotCompute({ displayName, oid }: KeyInfo): CipherbayError {
  const curve = oid ? `the curve ${displayName}` : `the ${displayName}`;
  return new CipherbayError('ERR_UNSUPPORTED', `${curve} is not supported; its keys can only be shown and converted`);
}

/**
 * The curve of an EC key, or a built-in one by name. Throws `ERR_UNSUPPORTED` for one that cannot be computed with.
 *
 * @example
 * const raw = signatureToRaw(signature, describeCurve('p-256').n);
 */
export function describeCurve(key: string | KeyKind): CurveInfo {
  checkArgument(key, 'key', 'string', 'object');
  const info = describeKey(typeof key === 'string' ? { type: 'ec', curve: key } : key);
  if (info.form === 'curve') return info;
  throw isCurve(info) ? cannotCompute(info) : new CipherbayError('ERR_KEY_USAGE', `${info.name} is not a prime curve`);
}

export const describeBytes = (key: KeyKind): ByteKeyInfo => describeKey(key) as ByteKeyInfo;

/**
 * The lengths of a key whose halves are strings of bytes, such as an Ed25519 or ML-KEM key.
 *
 * @example
 * const privateKey = randomBytes(keySizes({ type: 'ed448' }).privateKey);
 */
export const keySizes = (key: KeyKind): ByteKeyInfo['sizes'] => describeBytes(key).sizes;

interface TypesByForm {
  rsa: 'rsa' | 'rsa-pss';
  'finite-field': 'dsa' | 'dh' | 'dhx';
  octets: OctetKeyType;
  seeded: LatticeKeyType;
}

/**
 * Whether a key's description has this form, which says what fields its values have.
 *
 * @example
 * if (hasForm(data, 'rsa')) console.log(data.n);
 */
export function hasForm<Key extends KeyKind, Form extends keyof TypesByForm>(
  key: Key,
  form: Form,
): key is Extract<Key, { readonly type: TypesByForm[Form] }> {
  checkArgument(key, 'key', 'object');
  checkArgument(form, 'form', 'string');
  return describeKey(key).form === form;
}
