// Node and its libraries hand one object of options down through HTTP, TLS and TCP, so an unknown name is no mistake
// here. What is refused is a TLS option that would be passed over.

import { CipherbayError } from '@cipherbay/core';
import { type OptionNames, suggest } from '@cipherbay/core/internal';
import { CLIENT_OPTIONS, CONNECTION_OPTIONS, CONTEXT_OPTIONS } from '../../config/option-rules.ts';
import type { TlsContextOptions } from '../../config/options.ts';
import type { SecureContextOptions } from './options.ts';

const UNSUPPORTED = new Map([
  ['pskCallback', 'PSK identities are not supported'],
  ['clientCertEngine', 'give a key handle as key'],
  ['privateKeyEngine', 'give a key handle as key'],
  ['minDHSize', 'use @SECLEVEL in ciphers'],
]);

/** Node's options that go into a context, each with ours for the same thing. */
const TWINS: Record<keyof OptionNames<SecureContextOptions, TlsContextOptions>, keyof TlsContextOptions | undefined> = {
  key: 'credentials',
  cert: 'credentials',
  pfx: 'credentials',
  passphrase: undefined,
  ca: 'trust',
  crl: undefined,
  ecdhCurve: 'groups',
  sigalgs: 'signatureSchemes',
  dhparam: 'dhParameters',
  honorCipherOrder: 'preferServerOrder',
  sessionTimeout: 'sessionLifetimeSeconds',
  secureProtocol: undefined,
  secureOptions: undefined,
  ticketKeys: undefined,
  allowPartialTrustChain: undefined,
};

/** The names that mean something to TLS, in either spelling. */
export const TLS_NAMES: ReadonlySet<string> = new Set([
  ...[CONTEXT_OPTIONS, CLIENT_OPTIONS, TWINS].flatMap((table) => Object.keys(table)),
  ...UNSUPPORTED.keys(),
  'secureContext',
  'ALPNProtocols',
  'rejectUnauthorized',
  'checkServerIdentity',
  'servername',
  'requestOCSP',
  'requestCert',
  'SNICallback',
  'ALPNCallback',
]);

/** Some names are near to honest ones, as `crl` is to `url`, `session` to `version` and `onState` to `state`. */
const DISTINCTIVE = [...TLS_NAMES].filter((name) => name.length > 4 && !/^(session$|on[A-Z])/.test(name));

/** The same few names come with every request, and comparing them costs more than a handshake. */
const unrelated = new Set<string>();
const MAX_UNRELATED = 256;

const FLAG_LIKE = ['secureOptions', 'secureProtocol', 'allowPartialTrustChain'];

function invalid(message: string): CipherbayError {
  return new CipherbayError('ERR_INVALID_ARGUMENT', message);
}

function refuseMisspelt(name: string): void {
  if (unrelated.has(name)) return;
  const sameLetters = [...TLS_NAMES].filter((known) => known.toLowerCase() === name.toLowerCase());
  const hint = suggest(name, [...sameLetters, ...DISTINCTIVE]);
  if (hint) throw invalid(`unknown TLS option "${name}"${hint}`);
  if (unrelated.size < MAX_UNRELATED) unrelated.add(name);
}

function shapesContext(name: string): boolean {
  return (
    Object.hasOwn(TWINS, name) || (Object.hasOwn(CONTEXT_OPTIONS, name) && !Object.hasOwn(CONNECTION_OPTIONS, name))
  );
}

function withoutNulls(options: object): object {
  if (!Object.values(options).includes(null)) return options;
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== null));
}

/** The options after some changes. What a change sets takes the place of the same thing in any spelling. */
export function changedOptions<Options extends object>(options: Options, changes: Options): Options {
  const subject = (name: string): string => TWINS[name as keyof typeof TWINS] ?? name;
  const given = Object.entries(changes).filter(([, value]) => value !== undefined && value !== null);
  // A renewed certificate may come without its key.
  const replaced = new Set(given.filter(([name]) => name !== 'cert').map(([name]) => subject(name)));
  const kept = Object.entries(options).filter(([name]) => !replaced.has(subject(name)));
  return Object.fromEntries([...kept, ...given]) as Options;
}

function checkContext(context: object): void {
  // A promise of one is taken too.
  if ('connect' in Object(context) || 'then' in Object(context)) return;
  throw invalid("secureContext must come from cipherbay's createSecureContext; one of node:tls's cannot be read");
}

/** Returns the options without those that are `null`, which Node takes for absent. */
export function checkedOptions<Options extends object>(given: Options): Options {
  const options = withoutNulls(given) as Record<string, unknown>;
  for (const name of Object.keys(options)) {
    // `secureOptions: 0` is what is left where a program joins flags and has none.
    if (options[name] === undefined || (FLAG_LIKE.includes(name) && !options[name])) continue;
    if (!TLS_NAMES.has(name)) refuseMisspelt(name);
    if (UNSUPPORTED.has(name) && options[name]) {
      throw new CipherbayError(
        'ERR_UNSUPPORTED',
        `the node:tls option ${name} is not supported; ${UNSUPPORTED.get(name)}`,
      );
    }
    if (options.secureContext && shapesContext(name)) {
      throw invalid(`the TLS option ${name} does nothing beside secureContext; give it to createSecureContext`);
    }
    const twin = Object.hasOwn(TWINS, name) && TWINS[name as keyof typeof TWINS];
    if (twin && options[twin] !== undefined)
      throw invalid(`the TLS options ${name} and ${twin} set one thing; give only one`);
  }
  if (options.secureContext) checkContext(options.secureContext);
  return options as Options;
}
