import { type CipherSuite, cipherSuites, parseCipherString } from '@cipherbay/ssl';
import { parseTls13Suites, resolveAlgorithms, versionNumbers, worksWith } from '@cipherbay/ssl/internal';
import { defineCommand, type Flags, type Invocation } from '../../framework/command.ts';
import { jsonFlag } from '../../framework/common-flags.ts';
import { oldVersionRefusals, suiteFlags } from './flags.ts';
import { protocolOptions, soleVersion } from './protocol.ts';

const declared = {
  v: { help: 'Describe each suite on a line' },
  V: { help: "As -v, with each suite's number" },
  stdname: { help: 'As -v, with the standard names' },
  convert: { value: 'name', help: "Print OpenSSL's name for a standard name" },
  s: { help: 'List only what s_client and s_server would use' },
  tls1: { help: 'With -s, list what TLS 1.0 can use' },
  tls1_1: { help: 'With -s, list what TLS 1.1 can use' },
  tls1_2: { help: 'With -s, list what TLS 1.2 can use' },
  tls1_3: { help: 'With -s, list what TLS 1.3 can use' },
  ciphersuites: suiteFlags.ciphersuites,
  ...jsonFlag,
} as const satisfies Flags;

type Ciphers = Invocation<typeof declared>;

const KEY_EXCHANGES = { any: 'any', ECDHE: 'ECDH', DHE: 'DH', RSA: 'RSA' };

function selected({ flags, operands: [cipher], registry }: Ciphers): readonly CipherSuite[] {
  const version = soleVersion(flags);
  if (flags.s) {
    const { suites } = resolveAlgorithms(registry, protocolOptions({ ...flags, cipher }));
    return suites.filter((suite) => !version || worksWith(suite, versionNumbers[version]));
  }
  const modern =
    flags.ciphersuites === undefined
      ? resolveAlgorithms(registry, { minVersion: 'TLSv1.3' }).suites
      : parseTls13Suites(flags.ciphersuites);
  return [...modern, ...parseCipherString(cipher ?? 'DEFAULT').suites];
}

function describe(suite: CipherSuite, { flags }: Ciphers): string {
  const byte = (value: number): string => `0x${(value & 0xff).toString(16).toUpperCase().padStart(2, '0')}`;
  return [
    ...(flags.V ? [`          ${byte(suite.id >> 8)},${byte(suite.id)} -`] : []),
    ...(flags.stdname ? [`${suite.standardName.padEnd(45)} -`] : []),
    suite.name.padEnd(30),
    suite.since.padEnd(7),
    `Kx=${KEY_EXCHANGES[suite.keyExchange].padEnd(8)}`,
    `Au=${suite.authentication.padEnd(5)}`,
    `Enc=${suite.cipher.label.padEnd(22)}`,
    `Mac=${suite.mac?.toUpperCase() ?? 'AEAD'}\n`,
  ].join(' ');
}

function toJson({ cipher, mac, digest: _digest, ...suite }: CipherSuite): object {
  return { ...suite, cipher: cipher.algorithm, mac: mac ?? null };
}

export default defineCommand({
  flags: declared,
  refused: { ...oldVersionRefusals, psk: 'PSK identities', srp: 'SRP' },
  operands: { usage: '[cipher-string]', max: 1 },
  run(ciphers) {
    const { flags, io } = ciphers;
    if (flags.convert !== undefined) {
      const suite = cipherSuites.find(({ standardName }) => standardName === flags.convert);
      return io.stdout.print(`OpenSSL cipher name: ${suite?.name ?? '(NONE)'}\n`);
    }
    const suites = selected(ciphers);
    if (flags.json) io.stdout.printJson(suites.map(toJson));
    else if (flags.v || flags.V || flags.stdname) io.stdout.print(suites.map((it) => describe(it, ciphers)).join(''));
    else io.stdout.print(`${suites.map(({ name }) => name).join(':')}\n`);
  },
});
