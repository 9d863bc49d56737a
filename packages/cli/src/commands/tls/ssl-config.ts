// -ssl_config: the commands of SSL_CONF_cmd(3) in a config file, each read as the flag that means the same.

import { CipherbayError } from '@cipherbay/core';
import type { Flags, GivenFlag, Invocation } from '../../framework/command.ts';
import { flagValues, parseArguments } from '../../framework/parse-arguments.ts';

const COMMANDS: Partial<Record<string, string>> = {
  minprotocol: 'min_protocol',
  maxprotocol: 'max_protocol',
  cipherstring: 'cipher',
  ciphersuites: 'ciphersuites',
  groups: 'groups',
  curves: 'groups',
  ecdhparameters: 'named_curve',
  signaturealgorithms: 'sigalgs',
  clientsignaturealgorithms: 'client_sigalgs',
  recordpadding: 'record_padding',
  certificate: 'cert',
  privatekey: 'key',
  dhparameters: 'dhparam',
  numtickets: 'num_tickets',
  chaincafile: 'chainCAfile',
  chaincapath: 'chainCApath',
  verifycafile: 'verifyCAfile',
  verifycapath: 'verifyCApath',
  requestcafile: 'requestCAfile',
};

/** The words of `Options`, with the flag for the word and the flag for its negation. The default needs none. */
const OPTIONS: Partial<Record<string, readonly [on?: string, off?: string]>> = {
  sessionticket: [undefined, 'no_ticket'],
  encryptthenmac: [undefined, 'no_etm'],
  middleboxcompat: [undefined, 'no_middlebox'],
  compression: ['comp'],
  bugs: ['bugs'],
  serverpreference: ['serverpref'],
  prioritizechacha: ['prioritize_chacha'],
  norenegotiation: ['no_renegotiation'],
  clientrenegotiation: ['client_renegotiation'],
  noresumptiononrenegotiation: ['no_resumption_on_reneg'],
  unsafelegacyserverconnect: ['legacy_server_connect'],
  ignoreunexpectedeof: ['ignore_unexpected_eof'],
};

function unsupported(what: string): never {
  throw new CipherbayError('ERR_CONFIG', `-ssl_config: ${what} is not supported by this command`);
}

function optionArguments(list: string): string[] {
  return list.split(/\s*,\s*/).flatMap((word) => {
    const [on, off] = OPTIONS[word.replace(/^[+-]/, '').toLowerCase()] ?? unsupported(`the option ${word}`);
    const flag = word.startsWith('-') ? off : on;
    return flag ? [`-${flag}`] : [];
  });
}

function flagsFor(flags: Flags, name: string, value: string): GivenFlag[] {
  // A prefix and a dot let one section repeat a command.
  const command = name.replace(/^.*\./, '').toLowerCase();
  const args = command === 'options' ? optionArguments(value) : [`-${COMMANDS[command] ?? unsupported(name)}`, value];
  const parsed = parseArguments({ flags, run() {} }, args).flags;
  return parsed.map((flag) => ('name' in flag ? flag : unsupported(`${name} = ${value}`)));
}

/** The invocation with the settings that `-ssl_config` names. A flag that was typed wins over them. */
export function withSslConfig<F extends Flags>(invocation: Invocation<F>, declared: F): Invocation<F> {
  const entry = invocation.given.findLast(({ name }) => name === 'ssl_config')?.value;
  if (entry === undefined) return invocation;
  const config = invocation.io.findConfig();
  if (!config) throw new CipherbayError('ERR_CONFIG', '-ssl_config needs a file in CIPHERBAY_CONF or OPENSSL_CONF');
  const entries = config.require(config.require('default', 'openssl_conf'), 'ssl_conf');
  const section = config.section(config.require(entries, String(entry)));
  const given = [...[...section].flatMap(([name, value]) => flagsFor(declared, name, value)), ...invocation.given];
  return { ...invocation, given, flags: flagValues(declared, given) };
}
