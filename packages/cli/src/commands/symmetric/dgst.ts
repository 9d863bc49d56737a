import type { Awaitable, Registry } from '@cipherbay/core';
import { encodeUtf8, toHex } from '@cipherbay/core/bytes';
import { messageOf } from '@cipherbay/core/internal';
import {
  defineCommand,
  type Flags,
  type FlagValues,
  type Invocation,
  lastOf,
  usageError,
} from '../../framework/command.ts';
import { outFlag } from '../../framework/common-flags.ts';
import { algorithmFlagList } from '../../framework/find-command.ts';
import { NamedOptions } from '../../framework/named-options.ts';
import { passinFlag, readPassword } from '../../io/password.ts';
import { keyformFlag, sigoptFlag } from '../keys/flags.ts';
import { macKey } from './mac-key.ts';

const FIPS_FINGERPRINT_KEY = 'etaonrishdlcupfm';

const declared = {
  digest: { any: 'digest', help: 'The digest; SHA-256 by default' },
  list: { help: 'List the digests' },
  ...outFlag,
  c: { help: 'Put colons between the bytes' },
  r: { help: 'Print in the format of sha256sum' },
  hex: { help: 'Print hex (the default, except for a signature)' },
  binary: { help: 'Write bytes instead of hex' },
  xoflen: { value: 'bytes', integer: { min: 1 }, help: 'The output length of SHAKE' },
  hmac: { value: 'key', help: 'Compute an HMAC with this key' },
  'hmac-env': { value: 'name', help: 'Compute an HMAC with the key in this environment variable' },
  'hmac-stdin': { help: 'Compute an HMAC with the first line of standard input as the key' },
  mac: { value: 'name', help: 'Compute this MAC' },
  macopt: { value: 'name:value', repeat: true, help: 'A parameter of the MAC, such as hexkey:00ff' },
  'fips-fingerprint': { help: "Compute an HMAC with the key of OpenSSL's FIPS fingerprint" },
  sign: { value: 'file', help: 'Sign with this private key' },
  verify: { value: 'file', help: 'Verify with this public key' },
  prverify: { value: 'file', help: 'Verify with the public half of this private key' },
  signature: { value: 'file', help: 'The signature to verify' },
  ...sigoptFlag,
  ...keyformFlag,
  ...passinFlag,
  debug: { aliases: ['d'], help: 'Report how much of each file is read' },
  engine_impl: { help: 'Use -engine for the digest too, which is always so' },
} as const satisfies Flags;

/** What is computed over each file. */
interface Computation {
  /** Printed before a file's name. Standard input gets `digestName` alone, as in OpenSSL. */
  readonly label: string;
  readonly digestName: string;
  create(): { update(data: Uint8Array): unknown; final(): Awaitable<Uint8Array> };
}

function hmacKey({ flags, given, io }: Invocation<typeof declared>): Uint8Array | undefined {
  const flag = flags['fips-fingerprint'] ? 'hmac' : lastOf(given, ['hmac', 'hmac-env', 'hmac-stdin']);
  if (flag === 'hmac') return encodeUtf8(flags['fips-fingerprint'] ? FIPS_FINGERPRINT_KEY : flags.hmac!);
  return flag && readPassword(io, flag === 'hmac-env' ? `env:${flags[flag]}` : 'stdin');
}

function macComputation(call: Invocation<typeof declared>, digestName: string): Computation | undefined {
  const { flags, registry } = call;
  const key = hmacKey(call);
  if (key !== undefined && flags.mac !== undefined) throw usageError('give -hmac or -mac, not both');
  if (flags.mac === undefined && flags.macopt.length > 0) throw usageError('-macopt needs -mac');
  if (key === undefined && flags.mac === undefined) return undefined;
  if (flags.macopt.some((option) => /^digest:/i.test(option))) {
    throw usageError('name the digest with a flag such as -sha1, not with -macopt');
  }
  if (flags.xoflen !== undefined) throw usageError('-xoflen is for SHAKE, not for a MAC');
  const { name, displayName } = registry.catalogue.get('mac', flags.mac ?? 'hmac');
  const digest = name === 'hmac' ? digestName : undefined;
  const keyed = macKey(registry, name, new NamedOptions('macopt', flags.macopt, { hexkey: key && toHex(key), digest }));
  return {
    label: digest || flags.digest ? `${displayName}-${digestName}` : displayName,
    digestName,
    create: () => keyed.create(),
  };
}

function digestComputation(registry: Registry, name: string, length: number | undefined): Computation {
  const digest = registry.digest(name);
  if (length !== undefined && !digest.info.xof) throw usageError(`-xoflen is for SHAKE, not for ${name}`);
  return {
    label: name,
    digestName: name,
    create() {
      const context = digest.create();
      return { update: (data) => context.update(data), final: () => context.final(length) };
    },
  };
}

/** A line as coreutils writes it: a leading backslash says that newlines in the name are escaped. */
function checksumLine(hex: string, file: string): string {
  return file.includes('\n') ? `\\${hex} *${file.replaceAll('\n', '\\n')}\n` : `${hex} *${file}\n`;
}

function checkSignatureFlags(flags: FlagValues<typeof declared>, keyOption: string | undefined, files: number): void {
  if (flags.signature !== undefined && !keyOption?.endsWith('verify'))
    throw usageError('-signature needs -verify or -prverify');
  if (!keyOption) {
    if (flags.sigopt.length > 0) throw usageError('-sigopt needs -sign, -verify or -prverify');
    return;
  }
  if (files > 1) throw usageError('only one file can be signed or verified at a time');
  if (
    (flags.hmac ?? flags['hmac-env'] ?? flags.mac ?? flags.xoflen) !== undefined ||
    flags['hmac-stdin'] ||
    flags['fips-fingerprint'] ||
    flags.macopt.length > 0
  ) {
    throw usageError(`-${keyOption} cannot be used with a MAC or -xoflen`);
  }
}

/** OpenSSL has an older spelling for the default digest, and for one that was named by its signature. */
function digestLabel({ flags, given, registry: { catalogue } }: Invocation<typeof declared>): string {
  const { displayName } = catalogue.get('digest', flags.digest ?? 'sha256');
  const typed = given.findLast(({ name }) => name === 'digest')?.typed;
  if (typed !== undefined && !/rsa|ssl3/i.test(typed)) return displayName;
  return displayName
    .replace(/^SHA2-/, 'SHA')
    .replace('RIPEMD-', 'RIPEMD')
    .replace('/', '-');
}

export default defineCommand({
  flags: declared,
  operands: { usage: '[file...]' },
  async run(call) {
    const { flags, given, operands, registry, io } = call;
    if (flags.list) return io.stdout.print(`Supported digests:\n${algorithmFlagList(registry.catalogue, 'digest')}`);
    const keyOption = lastOf(given, ['sign', 'verify', 'prverify']);
    checkSignatureFlags(flags, keyOption, operands.length);
    const signature = keyOption && (await import('./dgst-signature.ts'));
    if (signature && keyOption !== 'sign') return signature.verifyFile(call, keyOption, operands[0]);
    const digestName = digestLabel(call);
    const computation =
      (await signature?.signing(call)) ??
      macComputation(call, digestName) ??
      digestComputation(registry, digestName, flags.xoflen);
    const binary = (lastOf(given, ['hex', 'binary']) ?? (signature && 'binary')) === 'binary';
    const style = lastOf(given, ['c', 'r']);
    const output = io.output(flags.out);

    let status = 0;
    for (const file of operands.length > 0 ? operands : ['-']) {
      const context = computation.create();
      try {
        const length = await io.feed(file, context);
        if (flags.debug) io.warn(`read ${length} bytes from ${io.nameOf(file)}`);
      } catch (error) {
        io.warn(messageOf(error));
        status = 1;
        continue;
      }
      const result = await context.final();
      const [label, name] =
        file === '-' ? [computation.digestName, 'stdin'] : [computation.label, output.showName(file)];
      if (binary) output.print(result);
      else if (style === 'r') output.print(checksumLine(toHex(result), name));
      else output.print(`${label}(${name})= ${toHex(result, style === 'c' ? ':' : '')}\n`);
    }
    return status;
  },
});
