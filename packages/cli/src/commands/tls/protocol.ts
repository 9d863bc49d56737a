// From flags to what a context may negotiate.

import { parseCipherString, type ProtocolOptions, type TlsContextOptions, type TlsVersion } from '@cipherbay/ssl';
import { parseVersion, versionName } from '@cipherbay/ssl/internal';
import { type FlagValues, type GivenFlag, lastOf, usageError } from '../../framework/command.ts';
import type { protocolFlags } from './flags.ts';

type ProtocolFlags = Partial<FlagValues<typeof protocolFlags>>;

const VERSIONS = [
  ['tls1', 'TLSv1'],
  ['tls1_1', 'TLSv1.1'],
  ['tls1_2', 'TLSv1.2'],
  ['tls1_3', 'TLSv1.3'],
] as const;
const [OLDEST, DEFAULT_OLDEST, NEWEST] = [0, 2, 3];

/** The version that a flag such as `-tls1_2` names. */
export function soleVersion(flags: ProtocolFlags): TlsVersion | undefined {
  const named = VERSIONS.filter(([flag]) => flags[flag]);
  if (named.length > 1) throw usageError(`-${named[0]![0]} and -${named[1]![0]} cannot be used together`);
  return named[0]?.[1];
}

function placeOf(name: string | undefined, none: number): number | undefined {
  if (name === undefined) return undefined;
  return name === 'None' ? none : VERSIONS.findIndex(([, known]) => known === versionName(parseVersion(name)));
}

function versionRange(flags: ProtocolFlags): Pick<ProtocolOptions, 'minVersion' | 'maxVersion'> {
  const sole = soleVersion(flags);
  const max = placeOf(sole ?? flags.max_protocol, NEWEST) ?? NEWEST;
  const min = placeOf(sole ?? flags.min_protocol, OLDEST) ?? (max < DEFAULT_OLDEST ? OLDEST : DEFAULT_OLDEST);
  const left = VERSIONS.slice(min, max + 1).filter(([flag]) => !flags[`no_${flag}`]);
  const [first, last] = [left[0], left.at(-1)];
  if (!first || !last) throw usageError('these flags leave no TLS version; those below 1.2 need -min_protocol');
  if (VERSIONS.indexOf(last) - VERSIONS.indexOf(first) >= left.length) {
    throw usageError('these flags leave a gap among the TLS versions; use -min_protocol and -max_protocol');
  }
  return { minVersion: first[1], maxVersion: last[1] };
}

/** Whether one rule of a cipher string adds legacy suites and no others, as `AES128-SHA` and `kRSA` do. */
function namesLegacy(rule: string): boolean {
  if (rule === 'ALL') return true;
  try {
    return /^\w/.test(rule) && parseCipherString(rule).suites.every(({ legacy }) => legacy);
  } catch {
    return false; // It matches nothing.
  }
}

/** A broad word such as `HIGH` is no opt-in: the legacy suites that it covers count only where the user asks for some. */
function withoutUnaskedLegacy(text: string): string {
  const { suites, securityLevel } = parseCipherString(text);
  const safe = suites.filter(({ legacy }) => !legacy).map(({ name }) => name);
  const asked = safe.length === 0 || (securityLevel ?? 2) < 2 || text.split(/[:,;\s@]+/).some(namesLegacy);
  if (asked) return text;
  return [...safe, ...(securityLevel === undefined ? [] : [`@SECLEVEL=${securityLevel}`])].join(':');
}

export function protocolOptions(flags: ProtocolFlags): ProtocolOptions {
  const range = versionRange(flags);
  const hasOldVersion = range.minVersion === 'TLSv1' || range.minVersion === 'TLSv1.1';
  const curve = /^auto(?:matic)?$/i.test(flags.named_curve ?? '') ? undefined : flags.named_curve;
  return {
    ...range,
    ciphers: flags.cipher === undefined || hasOldVersion ? flags.cipher : withoutUnaskedLegacy(flags.cipher),
    cipherSuites: flags.ciphersuites,
    groups: (flags.groups ?? curve)?.split(':'),
    signatureSchemes: flags.sigalgs?.split(':'),
    clientSignatureSchemes: flags.client_sigalgs?.split(':'),
    // This turns nothing on. It lets the flags name what is weak, which on a command line is the opt-in.
    unsafeAllowLegacy: true,
  };
}

export function contextOptions(flags: ProtocolFlags, given: readonly GivenFlag[]): TlsContextOptions {
  return {
    ...protocolOptions(flags),
    alpn: flags.alpn?.split(','),
    preferServerOrder: flags.serverpref,
    prioritizeChaCha: flags.prioritize_chacha,
    tickets: !flags.no_ticket,
    encryptThenMac: !flags.no_etm,
    middleboxCompatibility: !flags.no_middlebox,
    allowRenegotiation: !flags.no_renegotiation,
    unsafeAllowUnpatchedServer:
      lastOf(given, ['legacy_server_connect', 'no_legacy_server_connect']) === 'legacy_server_connect',
    recordPadding: flags.record_padding,
    maxSendFragment: flags.max_send_frag,
    unsafeIgnoreTruncation: flags.ignore_unexpected_eof,
  };
}
