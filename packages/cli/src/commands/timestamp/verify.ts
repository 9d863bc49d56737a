import { CipherbayError } from '@cipherbay/core';
import { type Certificate, TrustStore } from '@cipherbay/pki';
import { TimestampRequest, type VerifiedTimestamp, verifyTimestamp } from '@cipherbay/pki/timestamp';
import { usageError } from '../../framework/command.ts';
import { loadCertificates } from '../../io/certificates.ts';
import { loadTrust, policyText, verifyOptions } from '../../io/verification.ts';
import { givenHash, type TsCall } from './flags.ts';

async function check(call: TsCall, path: string): Promise<VerifiedTimestamp> {
  const { flags, io, registry } = call;
  const places = { ...flags, 'no-CAfile': true, 'no-CApath': true, 'no-CAstore': true };
  const isNamed = (flags.CAfile ?? flags.CApath ?? flags.CAstore) !== undefined;
  if (!isNamed) io.warn('nothing is trusted without -CAfile, -CApath or -CAstore');
  const certificates: Certificate[] = [];
  for (const file of flags.untrusted?.match(/[^\s,]+/g) ?? [])
    certificates.push(...(await loadCertificates(call, file)));
  return verifyTimestamp(registry, io.read(path), {
    ...verifyOptions(flags, io.defaults.securityLevel),
    trust: isNamed ? await loadTrust(call, places, { exclusive: true }) : new TrustStore([]),
    certificates,
    data: flags.data === undefined ? undefined : io.source(flags.data),
    hash: flags.digest === undefined ? undefined : givenHash(flags.digest),
    request: flags.queryfile === undefined ? undefined : new TimestampRequest(io.read(flags.queryfile)),
  });
}

export async function verify(call: TsCall): Promise<number> {
  const { flags, io } = call;
  if (flags.in === undefined) throw usageError('-verify needs -in');
  if ([flags.data, flags.digest, flags.queryfile].filter((it) => it !== undefined).length !== 1)
    throw usageError('-verify needs exactly one of -data, -digest and -queryfile');
  try {
    const { policies } = await check(call, flags.in);
    if (flags.policy_print && policies) io.stderr.print(policyText(policies));
  } catch (error) {
    if (!(error instanceof CipherbayError)) throw error;
    io.stdout.print('Verification: FAILED\n');
    io.warn(error.message);
    return 1;
  }
  io.stdout.print('Verification: OK\n');
  return 0;
}
