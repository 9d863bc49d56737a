import { CipherbayError, type Registry } from '@cipherbay/core';
import { equalBytes, toHex, wipe } from '@cipherbay/core/bytes';
import { checkRegistry } from '@cipherbay/core/internal';
import { hasForm, type PrivateKey, type PublicKey } from '@cipherbay/core/keys';
import { readPrivateKey } from '@cipherbay/core/keys/formats';
import type { Input } from '@cipherbay/core/pem';
import { Certificate } from '../x509/certificate.ts';
import { Crl } from '../x509/crl.ts';
import type { Pkcs12Bag } from './bags.ts';
import { openPkcs12, type Pkcs12Contents, type ReadPkcs12Options } from './open.ts';

/** A private key, and the certificates in the file that go with it. */
export interface Pkcs12Identity {
  readonly key: PrivateKey;
  /** The friendly name, which Java calls the alias. */
  readonly name?: string;
  readonly certificate?: Certificate;
  /** The certificate's issuer, then that one's, and so on. They are matched by name, not validated. */
  readonly chain: readonly Certificate[];
}

/** What a PKCS#12 file holds. `key`, `name`, `certificate` and `chain` are those of its first identity. */
export interface Pkcs12 extends Partial<Pkcs12Identity> {
  readonly chain: readonly Certificate[];
  readonly identities: readonly Pkcs12Identity[];
  /** All of them: `certificate`, then `chain`, then the rest in the file's order. */
  readonly certificates: readonly Certificate[];
  readonly crls: readonly Crl[];
  readonly integrity: Pkcs12Contents['integrity'];
}

interface Held {
  readonly bag: Pkcs12Bag;
  readonly certificate: Certificate;
}

const MAX_CHAIN = 32;

/** The same for every encoding of a key. */
function publicValueOf({ data }: PublicKey): string {
  if (data.type === 'ec') return toHex(data.point.subarray(1, 15));
  if (hasForm(data, 'rsa')) return data.n.toString(16);
  return hasForm(data, 'finite-field') ? data.y.toString(16) : toHex(data.publicKey);
}

/** Nothing for a certificate whose key is of an unknown type, or damaged: it cannot be that of a key we have read. */
export function usableKeyOf(registry: Registry, certificate: Certificate): PublicKey | undefined {
  try {
    return certificate.publicKey(registry);
  } catch (error) {
    if (error instanceof CipherbayError) return undefined;
    throw error;
  }
}

function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

const sameId = (a: Uint8Array | undefined, b: Uint8Array | undefined): boolean => !!a && !!b && equalBytes(a, b);

function chainOf(leaf: Certificate, bySubject: ReadonlyMap<string, readonly Certificate[]>): Certificate[] {
  const path = [leaf];
  for (let last = leaf; path.length <= MAX_CHAIN && !last.issuer.equals(last.subject); path.push(last)) {
    const candidates =
      bySubject
        .get(last.issuer.key)
        ?.slice(0, MAX_CHAIN)
        .filter((found) => !path.includes(found)) ?? [];
    const wanted = candidates.length > 1 ? last.extensions.get('authorityKeyIdentifier')?.keyId : undefined;
    const issuer =
      candidates.find((found) => wanted && sameId(wanted, found.extensions.get('subjectKeyIdentifier'))) ??
      candidates[0];
    if (!issuer) break;
    last = issuer;
  }
  return path.slice(1);
}

/** Keys find their certificates by public key. Local key IDs only break ties: writers omit them and get them wrong. */
function pairUp(
  registry: Registry,
  keys: readonly { bag: Pkcs12Bag; key: PrivateKey }[],
  held: readonly Held[],
): Pkcs12Identity[] {
  if (keys.length === 0) return [];
  const bySubject = groupBy(
    held.map(({ certificate }) => certificate),
    ({ subject }) => subject.key,
  );
  const byKey = groupBy(held, ({ certificate }) => {
    const publicKey = usableKeyOf(registry, certificate);
    return publicKey ? publicValueOf(publicKey) : '';
  });
  return keys.map(({ bag, key }) => {
    const matches = (byKey.get(publicValueOf(key.publicKey)) ?? [])
      .slice(0, MAX_CHAIN)
      .filter(({ certificate }) => certificate.publicKey(registry).equals(key.publicKey));
    const own = matches.find((match) => sameId(match.bag.localKeyId, bag.localKeyId)) ?? matches[0];
    const chain = own ? chainOf(own.certificate, bySubject) : [];
    return { key, name: bag.name ?? own?.bag.name, certificate: own?.certificate, chain };
  });
}

/**
 * Reads a .p12 or .pfx file. A wrong password is `ERR_BAD_PASSWORD`; damage is `ERR_AUTHENTICATION` or `ERR_MALFORMED`.
 *
 * @example
 * const { key, certificate, chain } = await readPkcs12(registry, bytes, { password });
 */
export async function readPkcs12(registry: Registry, input: Input, options: ReadPkcs12Options = {}): Promise<Pkcs12> {
  checkRegistry('readPkcs12', registry);
  const { safes, integrity } = await openPkcs12(registry, input, options);
  const bags = safes.flatMap((safe) => safe.bags);
  const ofType = (type: Pkcs12Bag['type']): Pkcs12Bag[] => bags.filter((bag) => bag.type === type);
  const keys = [];
  try {
    for (const bag of options.skipKeys ? [] : ofType('key')) {
      keys.push({ bag, key: await readPrivateKey(registry, bag.der, { ...options, password: undefined }) });
    }
  } finally {
    for (const { der } of ofType('key')) wipe(der);
  }
  const held = ofType('certificate').map((bag) => ({ bag, certificate: new Certificate(bag.der) }));
  const identities = pairUp(registry, keys, held);
  const [first = { chain: [], certificate: undefined }] = identities;
  const leading = first.certificate ? [first.certificate, ...first.chain] : [];
  const certificates = [...new Set([...leading, ...held.map(({ certificate }) => certificate)])];
  return { ...first, identities, certificates, crls: ofType('crl').map(({ der }) => new Crl(der)), integrity };
}
