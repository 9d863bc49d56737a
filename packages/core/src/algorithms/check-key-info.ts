// What the description of an engine's own key type or curve must hold, beyond its names.

import { CipherbayError } from '../errors.ts';
import type { Catalogue } from './catalogue.ts';
import type { InfoByKind } from './info.ts';
import type { ByteKeyInfo, CurveInfo, KeyInfo } from './key-info.ts';

const MAX_CURVE_BITS = 1000;

const OCTET_SCHEMES: Readonly<Partial<Record<string, ByteKeyInfo['purpose']>>> = {
  eddsa: 'signatures',
  'ml-dsa': 'signatures',
  'slh-dsa': 'signatures',
  ecdh: 'key agreement',
  'ml-kem': 'key encapsulation',
};

const isCount = (value: unknown, limit = 2 ** 24): boolean =>
  Number.isInteger(value) && (value as number) > 0 && (value as number) < limit;

function* curveFaults(info: CurveInfo): Generator<string | false> {
  for (const name of ['p', 'a', 'b', 'gx', 'gy', 'n', 'cofactor'] as const)
    yield typeof info[name] !== 'bigint' && `${name} must be a bigint`;
  const { p, a, b, gx, gy, n, cofactor, bits, size, schemes } = info;
  yield (p < 5n || p % 2n === 0n || n < 5n || n % 2n === 0n) && 'p and n must be odd primes';
  yield (bits !== n.toString(2).length || size !== (p.toString(2).length + 7) >> 3) && 'bits and size must fit n and p';
  yield bits > MAX_CURVE_BITS && `n may have at most ${MAX_CURVE_BITS} bits`;
  yield (4n * a ** 3n + 27n * b ** 2n) % p === 0n && 'the curve is singular';
  yield (
    (gx < 0n || gy < 0n || gx >= p || gy >= p || (gy * gy - (gx * gx + a) * gx - b) % p !== 0n) &&
    'the base point is not on the curve'
  );
  // Hasse's bound.
  yield (n * cofactor - p - 1n) ** 2n > 4n * p && 'n times the cofactor is not the number of its points';
  yield !/^(?:[\da-f]{2})*$/i.test(info.seed ?? '') && 'seed must be in hex';
  yield (
    schemes.some((scheme) => !['ecdsa', 'ecdh', 'sm2'].includes(scheme)) && 'its schemes may be ecdsa, ecdh and sm2'
  );
}

function* byteFaults({
  form,
  purpose,
  schemes: [scheme = '', ...more],
  sizes,
}: ByteKeyInfo): Generator<string | false> {
  const purposes = [...new Set(Object.values(OCTET_SCHEMES))];
  yield !purposes.includes(purpose) && `purpose must be one of ${purposes.join(', ')}`;
  const isTaken = /^(?:rsa-.*|dsa|dh|ecdsa|sm2)$/.test(scheme) || (OCTET_SCHEMES[scheme] ?? purpose) !== purpose;
  yield (more.length > 0 || isTaken) && `it needs one scheme, for ${purpose}`;
  for (const name of ['publicKey', 'privateKey', 'output', ...(form === 'seeded' ? ['seed'] : [])])
    yield !isCount(sizes?.[name as 'seed']) && `sizes.${name} must be a length in bytes`;
}

function* faults(info: KeyInfo): Generator<string | false> {
  const { form, oid, schemes, jwk, tls } = info;
  yield form !== 'curve' && form !== 'octets' && form !== 'seeded' && 'form must be curve, octets or seeded';
  yield !(typeof info.name === 'string' && info.name === info.name.toLowerCase()) && 'name must be in lower case';
  yield !(typeof info.displayName === 'string' && Array.isArray(info.aliases)) && 'it needs a displayName and aliases';
  yield (info.name === 'ec' || info.name === 'explicit') && 'its name is reserved';
  yield !/^[0-2](?:\.\d+)+$/.test(oid ?? '') && 'it needs an oid, as dotted numbers';
  yield !(Array.isArray(schemes) && typeof schemes[0] === 'string') && 'schemes must list what its keys can do';
  yield* form === 'curve' ? curveFaults(info) : byteFaults(info as ByteKeyInfo);
  for (const name of ['bits', 'strength'] as const)
    yield !isCount((info as CurveInfo)[name]) && `${name} must be a positive whole number`;
  const types = form === 'curve' ? ['EC'] : ['OKP', 'AKP'];
  yield (
    jwk !== undefined && !(types.includes(jwk.kty) && jwk.name) && `jwk needs a name, and the kty ${types.join(' or ')}`
  );
  const codes = [tls?.group, tls?.group13 || undefined, tls?.signature && tls.signature.name && tls.signature.code];
  yield (
    codes.some((code) => code !== undefined && !isCount(code, 2 ** 16)) &&
    'tls needs 16-bit codes, and a name for its signature'
  );
}

/** Throws unless an engine's description can be used. One that has only names is left as it is. */
export function checkKeyInfo(catalogue: Catalogue, engine: string, info: InfoByKind['key']): void {
  if (!['form', 'schemes', 'sizes', 'p'].some((name) => name in info)) return;
  const refuse = (fault: string): CipherbayError =>
    new CipherbayError('ERR_INVALID_ARGUMENT', `engine ${engine} describes ${info.name} wrongly: ${fault}`);
  for (const fault of faults(info as KeyInfo)) if (fault) throw refuse(fault);
  const owner = catalogue.find(info.oid!)?.name ?? info.name;
  if (owner !== info.name) throw refuse(`its oid is that of ${owner}`);
}
