// Every option's name, and what its value must be. The compiler keeps the tables complete.

import { encodeUtf8 } from '@cipherbay/core/bytes';
import { isBytes, isKind } from '@cipherbay/core/internal';
import { MAX_PLAINTEXT } from '../record/record.ts';
import { MAX_SESSION_LIFETIME } from '../protocol/lifetimes.ts';
import type { ClientOptions, ConnectionOptions, TlsContextOptions } from './options.ts';

export interface Rule {
  /** Ends the sentence "it must be…". */
  readonly wanted: string;
  readonly test: (value: unknown) => boolean;
}

export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

const rule = (wanted: string, test: Rule['test']): Rule => ({ wanted, test });

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

const flag = rule('true or false', (value) => typeof value === 'boolean');
const off = rule('false', (value) => value === false);
const text = rule('a string', (value) => typeof value === 'string');
const callback = rule('a function', (value) => typeof value === 'function');

const objectWith = (member: string, wanted: string): Rule =>
  rule(wanted, (value) => isObject(value) && member in value);
const either = (a: Rule, b: Rule): Rule =>
  rule(`${a.wanted} or ${b.wanted}`, (value) => a.test(value) || b.test(value));
const oneOf = (...choices: unknown[]): Rule => rule(`one of ${choices.join(', ')}`, (value) => choices.includes(value));

function listOf(items: string, test: Rule['test']): Rule {
  return rule(`a list of ${items}`, (value) => Array.isArray(value) && value.every(test));
}

function whole(min: number, max = Number.MAX_SAFE_INTEGER): Rule {
  return rule(
    `a whole number from ${min} to ${max}`,
    (value) => typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max,
  );
}

function bytes(max: number): Rule {
  return rule(`a Uint8Array of at most ${max} bytes`, (value) => isBytes(value) && value.length <= max);
}

const names = listOf('names', text.test);
const isProtocol = (name: unknown): boolean => typeof name === 'string' && name !== '' && encodeUtf8(name).length < 256;

/** setTimeout takes anything longer for one millisecond. */
const MAX_DELAY = 2 ** 31 - 1;

export const CONNECTION_OPTIONS: Rules<ConnectionOptions> = {
  credentials: either(rule('a credential, a list of them,', isObject), callback),
  trust: objectWith('findCertificates', 'a TrustStore'),
  pinnedKeys: either(
    listOf('public keys', (key) => isKind(key, 'object')),
    callback,
  ),
  verify: rule(
    'the options of verifyCertificate, without trust',
    (value) => isObject(value) && Reflect.get(value, 'trust') === undefined,
  ),
  unsafeAcceptUntrustedPeer: flag,
  certificateAuthorities: listOf('names in DER', (name) => isBytes(name) && name.length > 0),
  alpn: listOf('names of 1 to 255 bytes', isProtocol),
  clientAuth: oneOf('none', 'request', 'require'),
  selectContext: callback,
  preferServerOrder: flag,
  prioritizeChaCha: flag,
  sessionIdContext: bytes(32),
  sessionIdPrefix: bytes(16),
  ticketCount: whole(0, 255),
  tickets: flag,
  requestOcsp: flag,
  postHandshakeAuth: flag,
  maxFragmentLength: oneOf(512, 1024, 2048, 4096),
  fallbackSignal: flag,
  unsafeAllowUnpatchedServer: flag,
  allowRenegotiation: flag,
  encryptThenMac: flag,
  middleboxCompatibility: flag,
  maxSendFragment: whole(512, MAX_PLAINTEXT),
  recordPadding: whole(0, MAX_PLAINTEXT),
  keyUpdateRecords: whole(1),
  handshakeTimeout: whole(0, MAX_DELAY),
  maxHandshakeSize: whole(1),
  unsafeIgnoreTruncation: flag,
  onState: callback,
  onHandshakeFailure: callback,
  onMessage: callback,
  onSession: callback,
  unsafeKeyLog: callback,
};

export const CONTEXT_OPTIONS: Rules<TlsContextOptions> = {
  ...CONNECTION_OPTIONS,
  minVersion: text,
  maxVersion: text,
  ciphers: text,
  cipherSuites: text,
  groups: names,
  signatureSchemes: names,
  clientSignatureSchemes: names,
  dhParameters: objectWith('p', 'DH parameters'),
  unsafeAllowLegacy: flag,
  sessionStore: either(objectWith('get', 'a SessionStore'), off),
  sessionLifetimeSeconds: whole(1, MAX_SESSION_LIFETIME),
  storeTimeout: whole(1, MAX_DELAY),
  ticketKeyRotationSeconds: whole(1, MAX_SESSION_LIFETIME),
  onStoreError: callback,
};

export const CLIENT_OPTIONS: Rules<ClientOptions> = {
  ...CONNECTION_OPTIONS,
  host: text,
  // It only tells sessions apart, and a URL gives it as a string.
  port: rule(
    'a port number',
    (value) => typeof value === 'number' || (typeof value === 'string' && /^\d*$/.test(value)),
  ),
  serverName: either(text, off),
  unsafeSkipNameCheck: flag,
  session: either(objectWith('secret', 'a session, such as readSession gives,'), off),
  unsafeTrustForeignSession: flag,
};

/** Those of `options` that `rules` has. */
export function pickOptions<Given extends object, Names extends object>(
  options: Given,
  rules: Names,
): Pick<Given, keyof Given & keyof Names> {
  const picked: Partial<Given> = {};
  for (const name of Object.keys(options) as (keyof Given)[]) {
    if (Object.hasOwn(rules, name)) picked[name] = options[name];
  }
  return picked as Given;
}
