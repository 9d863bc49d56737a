// What a context may negotiate.

import type { CipherbayError, Registry } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import type { TlsContextOptions } from '../../config/options.ts';
import { createTlsContext, type TlsContext } from '../../context.ts';
import { parseCipherString, parseTls13Suites } from '../../protocol/cipher-string.ts';
import { parseGroup } from '../../protocol/groups.ts';
import { MAX_SESSION_LIFETIME } from '../../protocol/lifetimes.ts';
import { parseSignatureScheme, schemesIn } from '../../protocol/signature-schemes.ts';
import { type TlsVersion, TLS12, versionNumbers } from '../../protocol/versions.ts';
import {
  narrowVersions,
  optionsOfFlags,
  readDhParameters,
  splitCiphers,
  type VersionRange,
  versionsOfMethod,
} from '../options/secure-options.ts';
import { checkInteger, checkTypes, coded, contentsOf, wrongValue } from './arguments.ts';
import type { Environment, Settings } from './environment.ts';
import { recoded, sslError, translating } from './errors.ts';
import { nodeFlag } from './flags.ts';

export interface ProtocolChoices {
  readonly ciphers?: string;
  readonly ecdhCurve?: string;
  readonly sigalgs?: string;
  readonly dhparam?: unknown;
  readonly minVersion?: TlsVersion;
  readonly maxVersion?: TlsVersion;
  readonly secureProtocol?: string;
  readonly secureOptions?: number;
  readonly honorCipherOrder?: boolean;
  readonly sessionIdContext?: string;
  readonly sessionTimeout?: number;
}

const noMatch = (cause: CipherbayError): Error => sslError('no cipher match', cause);
const noProtocols = (cause: CipherbayError): Error => sslError('no protocols available', cause);

function checkVersion(name: unknown, end: string): void {
  if (typeof name === 'string' && Object.hasOwn(versionNumbers, name)) return;
  throw coded(
    new TypeError(`${JSON.stringify(name)} is not a valid ${end} TLS protocol version`),
    'ERR_TLS_INVALID_PROTOCOL_VERSION',
  );
}

function versionsOf(
  settings: Settings,
  { secureProtocol, minVersion, maxVersion }: ProtocolChoices,
): Required<VersionRange> {
  if (secureProtocol && (minVersion ?? maxVersion)) {
    const message = `TLS protocol version "${minVersion ?? maxVersion}" conflicts with secureProtocol "${secureProtocol}"`;
    throw coded(new TypeError(message), 'ERR_TLS_PROTOCOL_VERSION_CONFLICT');
  }
  const range = {
    minVersion: minVersion ?? settings.DEFAULT_MIN_VERSION,
    maxVersion: maxVersion ?? settings.DEFAULT_MAX_VERSION,
  };
  checkVersion(range.minVersion, 'minimum');
  checkVersion(range.maxVersion, 'maximum');
  if (!secureProtocol) return range;
  return {
    ...range,
    ...translating(recoded('ERR_TLS_INVALID_PROTOCOL_METHOD', undefined, TypeError), () =>
      versionsOfMethod(secureProtocol),
    ),
  };
}

let builtIn: { list: string; safePart: string } | undefined;

/** Node's own list, which nobody has asked for, and what is left of it without CBC and RSA key transport. */
function builtInCiphers(): NonNullable<typeof builtIn> {
  if (builtIn) return builtIn;
  const { defaultCipherList, defaultCoreCipherList } = process.getBuiltinModule('node:crypto').constants;
  // Some builds have a default that is not their core list.
  const list = nodeFlag('tls-cipher-list') === undefined ? defaultCipherList : defaultCoreCipherList;
  const safe = parseCipherString(splitCiphers(list).ciphers!).suites.filter(({ legacy }) => !legacy);
  return (builtIn = { list, safePart: safe.map(({ name }) => name).join(':') });
}

/** Groups that OpenSSL has for TLS. Where we lack one, a list that names others beside it is still of use. */
const OPENSSL_GROUP = /^(sec[pt]\d+[kr]\d|prime\d+v\d|[BKP]-\d+|brainpoolP\d+r1(tls13)?|(SecP\d+r1)?MLKEM\d+)$/i;

/** Since OpenSSL 3.5 a list may have slashes, a star on each group to share at once, and `?` on one that may be absent. */
function groupsOf(registry: Registry, curves: string): string[] {
  let lacking: unknown;
  const groups = curves.split(/[:/]/).flatMap((word) => {
    const name = word.replace(/^[*?]+/, '');
    try {
      return [parseGroup(registry, name).name];
    } catch (error) {
      if (!word.includes('?') && !OPENSSL_GROUP.test(name)) throw error;
      lacking = error;
      return [];
    }
  });
  if (groups.length === 0) throw lacking;
  return groups;
}

function translate({ registry, settings }: Environment, choices: ProtocolChoices): TlsContextOptions {
  const { sigalgs, secureOptions, sessionTimeout, sessionIdContext, dhparam } = choices;
  const list = choices.ciphers || settings.DEFAULT_CIPHERS;
  const curves = choices.ecdhCurve ?? settings.DEFAULT_ECDH_CURVE;
  const range = versionsOf(settings, choices);
  const { ciphers, cipherSuites, minVersion: floor } = splitCiphers(list);
  if (!ciphers && cipherSuites === undefined) throw wrongValue('options.ciphers', 'is invalid', list);
  if (sigalgs === '') throw wrongValue('options.sigalgs', 'is invalid', sigalgs);
  // Naming an old version, or any list of suites, is the opt-in.
  const isNamed = list !== builtInCiphers().list || versionNumbers[range.minVersion] < TLS12;
  if (isNamed)
    translating(noMatch, () => [ciphers && parseCipherString(ciphers), parseTls13Suites(cipherSuites ?? '')]);
  const badCurve = recoded('ERR_CRYPTO_OPERATION_FAILED', 'Failed to set ECDH curve');
  const groups = curves === 'auto' ? undefined : translating(badCurve, () => groupsOf(registry, curves));
  const schemes = sigalgs?.split(':');
  translating(recoded('ERR_CRYPTO_OPERATION_FAILED'), () =>
    schemes?.map((name) => parseSignatureScheme(schemesIn(registry), name)),
  );
  return {
    ...translating(noProtocols, () =>
      narrowVersions({ ...range, minVersion: floor ?? range.minVersion }, secureOptions),
    ),
    ciphers: isNamed ? ciphers : builtInCiphers().safePart,
    cipherSuites,
    groups,
    signatureSchemes: schemes,
    unsafeAllowLegacy: isNamed || schemes !== undefined,
    dhParameters: dhparam
      ? translating(recoded('ERR_INVALID_ARG_VALUE'), () => readDhParameters(contentsOf('options.dhparam', dhparam)))
      : undefined,
    preferServerOrder: Boolean(choices.honorCipherOrder),
    allowRenegotiation: true,
    ...optionsOfFlags(secureOptions),
    sessionIdContext: sessionIdContext ? encodeUtf8(sessionIdContext) : undefined,
    sessionLifetimeSeconds: Math.min(sessionTimeout || 7200, MAX_SESSION_LIFETIME),
    // Node resumes only the sessions that a program keeps for it.
    sessionStore: false,
    unsafeIgnoreTruncation: true,
  };
}

function contextError(cause: CipherbayError): Error {
  if (cause.message.startsWith('DH parameters')) return recoded('ERR_INVALID_ARG_VALUE')(cause);
  return cause.message.includes('sessionIdContext')
    ? sslError('ssl session id context too long', cause)
    : noProtocols(cause);
}

/** A context with no credentials and no trust, which each connection adds. */
export function protocolContext(environment: Environment, choices: ProtocolChoices): TlsContext {
  checkTypes(choices, { ciphers: 'string', ecdhCurve: 'string', sigalgs: 'string', sessionIdContext: 'string' });
  if (choices.secureOptions) checkTypes(choices, { secureOptions: 'number' });
  checkInteger('options.sessionTimeout', choices.sessionTimeout ?? 0, 0, 2 ** 31 - 1);
  const options = translate(environment, { ...choices, sigalgs: choices.sigalgs ?? undefined });
  return translating(contextError, () => createTlsContext(environment.registry, options));
}
