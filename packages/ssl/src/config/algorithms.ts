// Turns the names in ProtocolOptions into what this registry can negotiate.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { bitLength } from '@cipherbay/core/bytes';
import type { PrivateKey } from '@cipherbay/core/keys';
import { parseCipherString, parseTls13Suites } from '../protocol/cipher-string.ts';
import { defaultGroups, groupWorksWith, type NamedGroup, parseGroup } from '../protocol/groups.ts';
import { digestOf, parseSignatureScheme, schemesIn, type SignatureScheme } from '../protocol/signature-schemes.ts';
import { type CipherSuite, worksWith } from '../protocol/suites.ts';
import { describeVersion, parseVersion, TLS10, TLS11, TLS12, TLS13 } from '../protocol/versions.ts';
import type { ProtocolOptions } from './options.ts';
import { describeCurve } from '@cipherbay/core/engine/base';

/** What a context will negotiate, each list in order of preference. */
export interface Algorithms {
  /** Numbers as on the wire, newest first. */
  readonly versions: readonly number[];
  readonly suites: readonly CipherSuite[];
  readonly groups: readonly NamedGroup[];
  readonly signatureSchemes: readonly SignatureScheme[];
  readonly clientSignatureSchemes: readonly SignatureScheme[];
  /** From `@SECLEVEL`, where the cipher string has one. */
  readonly securityLevel: number | undefined;
  /** It holds for our own RSA and DSA keys too. */
  readonly minDhBits: number;
}

export const DEFAULT_TLS13_SUITES = 'TLS_AES_256_GCM_SHA384:TLS_CHACHA20_POLY1305_SHA256:TLS_AES_128_GCM_SHA256';
const DEFAULT_LEVEL = 2;

/** By security level, from `man SSL_CTX_set_security_level`. */
const levels = [
  { strengthBits: 0, dhBits: 512 },
  { strengthBits: 80, dhBits: 1024 },
  { strengthBits: 112, dhBits: 2048 },
  { strengthBits: 128, dhBits: 3072 },
  { strengthBits: 192, dhBits: 7680 },
  { strengthBits: 256, dhBits: 15360 },
] as const;

function requireOptIn(options: ProtocolOptions, what: string): void {
  if (options.unsafeAllowLegacy) return;
  throw new CipherbayError('ERR_INSECURE', `${what} is too weak for the defaults; it needs unsafeAllowLegacy`);
}

function nothingLeft(what: string): CipherbayError {
  return new CipherbayError('ERR_INVALID_ARGUMENT', `the TLS options and engines leave no ${what} to negotiate`);
}

function versionRange(options: ProtocolOptions, groups: readonly NamedGroup[] | undefined): number[] {
  const max = parseVersion(options.maxVersion ?? 'TLSv1.3');
  // Whoever names only groups of TLS 1.3 wants them, and TLS 1.2 would go on without them, by DHE.
  const oldest = groups?.every(({ tls13 }) => tls13) ? TLS13 : TLS12;
  const min = options.minVersion === undefined ? Math.min(oldest, max) : parseVersion(options.minVersion);
  if (min > max) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'minVersion is later than maxVersion');
  if (min < TLS12) requireOptIn(options, describeVersion(min));
  // TLS 1.3 cannot do without a group.
  const newest = groups?.length && !groups.some((group) => groupWorksWith(group, TLS13)) ? Math.min(max, TLS12) : max;
  if (min > newest) throw nothingLeft('group for TLS 1.3');
  return [TLS13, TLS12, TLS11, TLS10].filter((version) => version >= min && version <= newest);
}

function chooseSuites(options: ProtocolOptions, oldest: number): { suites: CipherSuite[]; securityLevel?: number } {
  const modern = parseTls13Suites(options.cipherSuites ?? DEFAULT_TLS13_SUITES);
  const { suites, named, securityLevel } = parseCipherString(options.ciphers ?? 'DEFAULT');
  const safe = suites.filter((suite) => !suite.legacy);
  const weak = [...modern, ...(safe.length === 0 ? suites : named)].find((suite) => suite.legacy);
  if (weak) requireOptIn(options, weak.name);
  if ((securityLevel ?? DEFAULT_LEVEL) < DEFAULT_LEVEL) requireOptIn(options, `@SECLEVEL=${securityLevel}`);
  // The versions below TLS 1.2 have none but legacy suites.
  const wantsLegacy = options.unsafeAllowLegacy && (options.ciphers !== undefined || oldest < TLS12);
  return { suites: [...modern, ...(wantsLegacy ? suites : safe)], securityLevel };
}

function parseSchemes(
  known: readonly SignatureScheme[],
  names: readonly string[],
  options: ProtocolOptions,
): SignatureScheme[] {
  const schemes = [...new Set(names.flatMap((name) => parseSignatureScheme(known, name)))];
  if (schemes.length === 0) throw nothingLeft('signature scheme');
  const weak = schemes.find((scheme) => scheme.legacy);
  if (weak) requireOptIn(options, weak.name);
  return schemes;
}

export function checkStrength({ type, publicKey: { bits, data } }: PrivateKey, algorithms: Algorithms): void {
  const { minDhBits, securityLevel = DEFAULT_LEVEL } = algorithms;
  const curve = data.type === 'ec' ? describeCurve(data) : undefined;
  // Higher levels are left to the peer's check of our certificate.
  if (curve && curve.strength < levels[Math.min(securityLevel, DEFAULT_LEVEL)]!.strengthBits) {
    const message = `the curve of our key, ${curve.displayName}, is too small; use P-256, or lower @SECLEVEL in the cipher string`;
    throw new CipherbayError('ERR_INSECURE', message);
  }
  if (!['rsa', 'rsa-pss', 'dsa'].includes(type) || bits >= minDhBits) return;
  const remedy = `use ${minDhBits} bits or more, or lower @SECLEVEL in the cipher string`;
  throw new CipherbayError('ERR_INSECURE', `our ${type} key of ${bits} bits is too small; ${remedy}`);
}

/** An engine may have ML-KEM and yet be unable to make its keys, as `native` is. */
function canShare(registry: Registry, { kind, algorithms }: NamedGroup): boolean {
  if (!algorithms.every((name) => registry.has(name))) return false;
  if (kind !== 'hybrid') return true;
  const kem = registry.catalogue.get('key', algorithms[0]!);
  try {
    return registry.select(kem, ({ keys }) => (keys?.[kem.name]?.generate ? true : undefined)).implementation;
  } catch (error) {
    if (error instanceof CipherbayError && error.code === 'ERR_NOT_IMPLEMENTED') return false;
    throw error;
  }
}

/**
 * Works out what some options mean on a registry. What no engine offers is left out.
 *
 * @example
 * resolveAlgorithms(registry, { ciphers: 'ECDHE+AESGCM' }).suites.map((suite) => suite.name);
 */
export function resolveAlgorithms(registry: Registry, options: ProtocolOptions): Algorithms {
  const named = options.groups?.map((name) => parseGroup(registry, name));
  const range = versionRange(options, named);
  const { suites: wanted, securityLevel } = chooseSuites(options, range.at(-1)!);
  const level = levels[securityLevel ?? DEFAULT_LEVEL]!;

  const suites = wanted.filter(
    (suite) =>
      range.some((version) => worksWith(suite, version)) &&
      suite.strengthBits >= level.strengthBits &&
      (level.strengthBits < 128 || suite.keyExchange !== 'RSA') &&
      registry.has(suite.cipher.algorithm) &&
      registry.has(suite.digest),
  );
  const versions = range.filter((version) => suites.some((suite) => worksWith(suite, version)));
  if (versions.length === 0) throw nothingLeft(`cipher suite for ${range.map(describeVersion).join(' or ')}`);

  const groups = [...new Map((named ?? defaultGroups).map((group) => [group.id, group])).values()].filter(
    (group) => group.strengthBits >= level.strengthBits && canShare(registry, group),
  );
  if (!groups.some((group) => groupWorksWith(group, versions[0]!) || versions[0]! < TLS13)) throw nothingLeft('group');
  const dhBits = options.dhParameters && bitLength(options.dhParameters.p);
  if (dhBits && dhBits < level.dhBits) {
    throw new CipherbayError(
      'ERR_INSECURE',
      `DH parameters of ${dhBits} bits are too small; use ${level.dhBits} or more`,
    );
  }

  const hasDss = suites.some((suite) => suite.authentication === 'DSS');
  const weakDigests = securityLevel === 0 ? [] : securityLevel === 1 ? ['sha1'] : ['sha1', 'sha224'];
  const known = schemesIn(registry);
  const defaults = known.filter(
    ({ keyType, curve, params, tls13Only }) =>
      (keyType !== 'dsa' || hasDss) &&
      !weakDigests.includes(digestOf(params) ?? '') &&
      (!tls13Only || (versions[0] === TLS13 && registry.has(curve ?? keyType))),
  );
  const schemes = options.signatureSchemes ? parseSchemes(known, options.signatureSchemes, options) : defaults;
  const forClients = options.clientSignatureSchemes
    ? parseSchemes(known, options.clientSignatureSchemes, options)
    : schemes;
  return {
    versions,
    suites,
    groups,
    signatureSchemes: schemes,
    clientSignatureSchemes: forClients,
    securityLevel,
    minDhBits: level.dhBits,
  };
}
