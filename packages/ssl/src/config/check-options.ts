// An option that was misspelt or misplaced would leave its check undone, and the peer trusted.

import { CipherbayError } from '@cipherbay/core';
import { checkArgument, checkOptionNames } from '@cipherbay/core/internal';
import { checkVerifyOptions } from '@cipherbay/pki/internal';
import { CLIENT_OPTIONS, CONTEXT_OPTIONS, type Rule } from './option-rules.ts';
import type { ConnectionOptions } from './options.ts';

/** What node:tls calls our options. */
const NODE_NAMES = new Map([
  ['ca', 'trust'],
  ['key', 'credentials'],
  ['cert', 'credentials'],
  ['ALPNProtocols', 'alpn'],
  ['requestCert', 'clientAuth'],
  ['rejectUnauthorized', 'unsafeAcceptUntrustedPeer'],
]);

function refuse(name: string, why: string): never {
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `the TLS option ${name} ${why}`);
}

function explainStray(name: string): void {
  if (Object.hasOwn(CONTEXT_OPTIONS, name)) refuse(name, 'is an option of the context, not of one connection');
  if (Object.hasOwn(CLIENT_OPTIONS, name)) refuse(name, "is an option of a client's connection");
  if (NODE_NAMES.has(name)) refuse(name, `is for @cipherbay/ssl/node; here, see ${NODE_NAMES.get(name)}`);
}

/** Refuses a bad name or value where it is given, instead of in the middle of some handshake. */
export function checkOptions(options: ConnectionOptions, rules: Readonly<Record<string, Rule>>): void {
  checkArgument(options, 'the TLS options', 'object');
  for (const name of Object.keys(options)) {
    if (!Object.hasOwn(rules, name) && Reflect.get(options, name) !== undefined) explainStray(name);
  }
  checkOptionNames('TLS', options, rules);
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && !rules[name]!.test(value)) refuse(name, `must be ${rules[name]!.wanted}`);
  }
  if (options.verify) checkVerifyOptions(options.verify);
}
