import { CipherbayError } from '@cipherbay/core';
import { oids, type OidTable } from '@cipherbay/core/asn1';
import { granting, isToken, tokenIn } from '@cipherbay/pki/internal';
import {
  answerTimestampRequest,
  createTimestampRequest,
  TimestampRequest,
  TimestampResponse,
  timestampText,
  type TimestampToken,
} from '@cipherbay/pki/timestamp';
import { defineCommand, usageError } from '../../framework/command.ts';
import { neededConfig } from '../../io/config.ts';
import { oidsOf } from '../../io/oids.ts';
import { printable } from '../../io/printable.ts';
import { verificationFlags } from '../../io/verification.ts';
import { authorityOf } from './authority.ts';
import { givenHash, type TsCall, tsFlags } from './flags.ts';
import { verify } from './verify.ts';

/** The names of policies. They are a convenience here, so only a config that was asked for can stop the command. */
function policyNames({ flags, io }: TsCall): OidTable {
  try {
    return oidsOf(io, neededConfig(io, flags.config));
  } catch (error) {
    if (flags.config !== undefined || !(error instanceof CipherbayError)) throw error;
    return oids;
  }
}

function write(
  { flags, io }: TsCall,
  item: TimestampRequest | TimestampResponse | TimestampToken,
  names: OidTable,
): void {
  io.output(flags.out).print(flags.text ? timestampText(item, { oids: names }) : item.der);
}

async function query(call: TsCall): Promise<void> {
  const { flags, io, registry } = call;
  if (flags.data !== undefined && flags.digest !== undefined) throw usageError('give only one of -data and -digest');
  const names = policyNames(call);
  if (flags.in !== undefined) return write(call, new TimestampRequest(io.read(flags.in)), names);
  const request = await createTimestampRequest(registry, {
    ...(flags.digest === undefined ? { data: io.source(flags.data) } : { hash: givenHash(flags.digest) }),
    digest: flags.algorithm,
    policy: flags.tspolicy === undefined ? undefined : names.resolve(flags.tspolicy),
    nonce: !flags.no_nonce,
    wantsCertificates: flags.cert,
    unsafeAllowWeakDigest: true,
  });
  write(call, request, names);
}

async function answer(call: TsCall, queryfile: string): Promise<[TimestampResponse, OidTable]> {
  const { flags, io, registry } = call;
  const config = neededConfig(io, flags.config);
  io.stderr.print(`Using configuration from ${printable(config.name)}\n`);
  const names = oidsOf(io, config);
  const response = await answerTimestampRequest(registry, io.read(queryfile), await authorityOf(call, config, names));
  io.stderr.print('Response has been generated.\n');
  if (!response.token && !flags.token_out)
    io.warn(`warning: the response is a rejection: ${response.messages.join(' ')}`);
  return [response, names];
}

function stored(call: TsCall, path: string): [TimestampResponse, OidTable] {
  const bytes = call.io.read(path);
  return [isToken(bytes) ? granting(bytes) : new TimestampResponse(bytes), policyNames(call)];
}

async function reply(call: TsCall): Promise<void> {
  const { flags } = call;
  if ((flags.in === undefined) === (flags.queryfile === undefined))
    throw usageError('-reply needs exactly one of -in and -queryfile');
  const [response, names] = flags.in === undefined ? await answer(call, flags.queryfile!) : stored(call, flags.in);
  write(call, flags.token_out ? tokenIn(response) : response, names);
}

export default defineCommand({
  flags: tsFlags,
  run(call) {
    const { flags, given } = call;
    if ([flags.query, flags.reply, flags.verify].filter(Boolean).length !== 1)
      throw usageError('give exactly one of -query, -reply and -verify');
    if (flags.verify) return verify(call);
    const misplaced = given.find(({ name }) => name in verificationFlags);
    if (misplaced) throw usageError(`-${misplaced.name} goes only with -verify`);
    return flags.query ? query(call) : reply(call);
  },
});
