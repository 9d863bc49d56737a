import type { Registry, StoredObject } from '@cipherbay/core';
import { equalBytes, fromHex } from '@cipherbay/core/bytes';
import { encodeSpki } from '@cipherbay/core/keys/formats';
import { Name } from '@cipherbay/pki';
import { type Flags, type FlagValues, usageError } from '../../framework/command.ts';
import { type Entry, type EntryKind, isContainer } from './entry.ts';

export const searchFlags = {
  certs: { help: 'Only certificates' },
  keys: { help: 'Only private keys' },
  crls: { help: 'Only CRLs' },
  subject: { value: 'name', help: 'Only certificates with this subject and CRLs that it issued, such as /CN=a' },
  issuer: { value: 'name', help: 'With -serial, only the certificate with this issuer' },
  serial: { value: 'number', help: 'With -issuer, only the certificate with this serial number' },
  alias: { value: 'text', help: 'Only objects with this label or alias' },
  fingerprint: { value: 'hex', help: 'Only objects whose public key or certificate has this digest' },
  digest: { any: 'digest', help: 'The digest of -fingerprint: -sha1 for one of 20 bytes, and -sha256 otherwise' },
} as const satisfies Flags;

type SearchFlags = FlagValues<typeof searchFlags>;
type Criterion = (entry: Entry) => boolean;

export interface Search {
  /** Absent where all kinds are wanted. */
  readonly kinds?: readonly EntryKind[];
  readonly storedKinds?: readonly StoredObject['kind'][];
  readonly hasCriteria: boolean;
  readonly accepts: Criterion;
  /** Whether a file in a folder is worth naming. A search by subject goes by the names that `rehash` gives. */
  readonly acceptsFileName: (name: string) => boolean;
}

const KINDS = { certs: 'certificate', keys: 'private key', crls: 'CRL' } as const;
const SHA1_SIZE = 20;

function byIssuer({ issuer, serial }: SearchFlags): Criterion {
  if (issuer === undefined || serial === undefined) throw usageError('-issuer and -serial go together');
  if (!/^(?:\d+|0x[\da-f]+)$/i.test(serial)) throw usageError('-serial takes a decimal number, or hex after 0x');
  const name = Name.from(issuer);
  return ({ certificate }) => certificate?.serialNumber === BigInt(serial) && certificate.issuer.equals(name);
}

function byFingerprint(registry: Registry, hex: string, algorithm: string | undefined): Criterion {
  const wanted = fromHex(hex.replaceAll(':', ''));
  const digest = registry.digest(algorithm ?? (wanted.length === SHA1_SIZE ? 'sha1' : 'sha256'));
  return ({ certificate, publicKey }) =>
    [certificate?.der, certificate?.publicKeyInfo.der, publicKey && encodeSpki(publicKey.data)].some(
      (der) => der && equalBytes(digest.hash(der), wanted),
    );
}

function criteriaOf(registry: Registry, flags: SearchFlags, subject: Name | undefined): Criterion[] {
  const { issuer, serial, alias, fingerprint } = flags;
  const criteria: Criterion[] = [];
  if (subject) criteria.push(({ certificate, crl }) => (certificate?.subject ?? crl?.issuer)?.equals(subject) ?? false);
  if (issuer !== undefined || serial !== undefined) criteria.push(byIssuer(flags));
  if (alias !== undefined) criteria.push(({ label, certificate }) => (label ?? certificate?.trust?.alias) === alias);
  if (fingerprint !== undefined) criteria.push(byFingerprint(registry, fingerprint, flags.digest));
  return criteria;
}

export function searchOf(registry: Registry, flags: SearchFlags): Search {
  const [only, ...others] = (['certs', 'keys', 'crls'] as const).filter((flag) => flags[flag]);
  if (others.length > 0) throw usageError('give only one of -certs, -keys and -crls');
  const kinds = only && [KINDS[only]];
  const subject = flags.subject === undefined ? undefined : Name.from(flags.subject);
  const criteria = criteriaOf(registry, flags, subject);
  const marker = { certs: '', crls: 'r', keys: '(?!)', all: 'r?' }[only ?? 'all'];
  const hashed = subject && new RegExp(`^${subject.hash(registry)}\\.${marker}\\d+$`, 'i');
  return {
    kinds,
    storedKinds: kinds?.filter((kind) => kind !== 'CRL'),
    hasCriteria: criteria.length > 0,
    accepts: (entry) =>
      isContainer(entry) || ((kinds?.[0] ?? entry.kind) === entry.kind && criteria.every((holds) => holds(entry))),
    acceptsFileName: (name) => hashed?.test(name) ?? true,
  };
}
