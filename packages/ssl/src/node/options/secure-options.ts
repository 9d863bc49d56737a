// `secureProtocol`, `secureOptions`, `ciphers` and `dhparam`, which are OpenSSL's ways to say what our options say.

import { CipherbayError } from '@cipherbay/core';
import { readKeyParameters } from '@cipherbay/core/keys/formats';
import type { Input } from '@cipherbay/core/pem';
import { DEFAULT_TLS13_SUITES } from '../../config/algorithms.ts';
import type { ConnectionOptions, ProtocolOptions } from '../../config/options.ts';
import { parseVersion, type TlsVersion, versionNumbers } from '../../protocol/versions.ts';

export type VersionRange = Pick<ProtocolOptions, 'minVersion' | 'maxVersion'>;

const METHODS: Partial<Record<string, VersionRange>> = {
  TLS: { minVersion: 'TLSv1', maxVersion: 'TLSv1.3' },
  SSLv23: { maxVersion: 'TLSv1.2' },
  TLSv1: { minVersion: 'TLSv1', maxVersion: 'TLSv1' },
  TLSv1_1: { minVersion: 'TLSv1.1', maxVersion: 'TLSv1.1' },
  TLSv1_2: { minVersion: 'TLSv1.2', maxVersion: 'TLSv1.2' },
};

/** The `SSL_OP_NO_…` bit of each version. */
const VERSION_BITS = { TLSv1: 1 << 26, 'TLSv1.1': 1 << 28, 'TLSv1.2': 1 << 27, 'TLSv1.3': 1 << 29 };

/** The other bits ask for what we do anyway, or work around peers that are long gone. */
const FLAGS: readonly (readonly [bits: number, options: ConnectionOptions])[] = [
  // LEGACY_SERVER_CONNECT and ALLOW_UNSAFE_LEGACY_RENEGOTIATION.
  [(1 << 2) | (1 << 18), { unsafeAllowUnpatchedServer: true }],
  [1 << 14, { tickets: false }],
  [1 << 19, { encryptThenMac: false }],
  [1 << 21, { prioritizeChaCha: true }],
  [1 << 22, { preferServerOrder: true }],
  [1 << 30, { allowRenegotiation: false }],
];

export function versionsOfMethod(secureProtocol: string): VersionRange {
  const [, name = ''] = /^((?:TLS|SSL)\w*?)(?:_server|_client)?_method$/.exec(secureProtocol) ?? [];
  if (METHODS[name]) return METHODS[name];
  if (/^SSLv[23]$/.test(name)) throw new CipherbayError('ERR_UNSUPPORTED', `${name} methods disabled`);
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `Unknown method: ${secureProtocol}`);
}

/** Where `secureOptions` leaves a gap in the range, only the versions above it are kept. */
export function narrowVersions(range: VersionRange, secureOptions = 0): VersionRange {
  const isOff = (version: TlsVersion): boolean => (secureOptions & VERSION_BITS[version]) !== 0;
  const [min, max] = [parseVersion(range.minVersion ?? 'TLSv1.2'), parseVersion(range.maxVersion ?? 'TLSv1.3')];
  const versions = (Object.keys(versionNumbers) as TlsVersion[]).filter(
    (version) => versionNumbers[version] >= min && versionNumbers[version] <= max,
  );
  if (!versions.some(isOff)) return range;
  const last = versions.findLastIndex((version) => !isOff(version));
  if (last < 0) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'secureOptions leaves no TLS version to negotiate');
  return { minVersion: versions[versions.slice(0, last).findLastIndex(isOff) + 1], maxVersion: versions[last] };
}

export function optionsOfFlags(secureOptions = 0): ConnectionOptions {
  return Object.assign(
    {},
    ...FLAGS.filter(([bits]) => secureOptions & bits).map(([, options]) => options),
  ) as ConnectionOptions;
}

/** As in Node, a list with none but TLS 1.3 suites turns the earlier versions off. */
export function splitCiphers(list: string | undefined): ProtocolOptions {
  const words = list?.split(':').filter(Boolean) ?? [];
  const isModern = (word: string): boolean => /^!?TLS_(?!.*_WITH_)/.test(word);
  const [modern, older] = [words.filter(isModern), words.filter((word) => !isModern(word)).join(':')];
  const named = modern.filter((word) => !word.startsWith('!'));
  const wanted = (named.length > 0 ? named : DEFAULT_TLS13_SUITES.split(':')).filter(
    (word) => !modern.includes(`!${word}`),
  );
  return {
    ciphers: older || undefined,
    cipherSuites: modern.length > 0 ? wanted.join(':') : undefined,
    minVersion: named.length > 0 && !older ? 'TLSv1.3' : undefined,
  };
}

export function readDhParameters(input: Input | undefined): ProtocolOptions['dhParameters'] {
  if (input === undefined || input === 'auto') return undefined;
  const found = readKeyParameters(input, { source: 'dhparam' });
  if (found.type === 'dh' || found.type === 'dhx') return found.parameters;
  throw new CipherbayError('ERR_WRONG_OBJECT', `dhparam holds ${found.type} parameters, but DH ones are needed`);
}
