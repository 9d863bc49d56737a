import { CaDatabase, CertificateAuthority, type IndexRevocation } from '@cipherbay/pki/ca';
import { hexInteger, parseCaTime } from '@cipherbay/pki/internal';
import { defineCommand, lastOf, usageError } from '../../framework/command.ts';
import { loadCertificate } from '../../io/certificates.ts';
import { pemPieces, printText } from '../certificates/printing.ts';
import { type CaCall, caFlags } from './ca-flags.ts';
import { hasRequests, issueCertificates } from './ca-issue.ts';
import { CaSetUp, readSettings, report } from './ca-set-up.ts';
import { entryJson, parseHexSerial, parseReason } from './revocation.ts';

type DateFlag = 'crl_compromise' | 'crl_CA_compromise' | 'crl_lastupdate' | 'crl_nextupdate';

function dateOf({ flags }: CaCall, flag: DateFlag): Date | undefined {
  const text = flags[flag];
  const date = text === undefined ? undefined : parseCaTime(text);
  if (date || text === undefined) return date;
  throw usageError(`-${flag} takes a time as YYYYMMDDHHMMSSZ, and "${text}" is invalid`);
}

function revocationOf(call: CaCall): Partial<IndexRevocation> {
  const flag = lastOf(call.given, ['crl_reason', 'crl_hold', 'crl_compromise', 'crl_CA_compromise']);
  if (flag === undefined) return {};
  if (flag === 'crl_reason') return { reason: parseReason(call.flags.crl_reason!) };
  if (flag === 'crl_hold') return { reason: 'certificateHold', holdInstruction: call.flags.crl_hold };
  return { reason: flag === 'crl_compromise' ? 'keyCompromise' : 'cACompromise', invalidityDate: dateOf(call, flag) };
}

async function showStatus(setUp: CaSetUp, typed: string): Promise<number> {
  const { flags, io } = setUp.call;
  const serialNumber = parseHexSerial(typed);
  if (serialNumber === undefined) throw usageError(`-status takes a serial number in hex, not "${typed}"`);
  const entry = (await new CaDatabase(setUp.database()).readIndex()).find(serialNumber);
  const letter = entry?.status.charAt(0).toUpperCase();
  if (!entry) report(io, `Serial ${hexInteger(serialNumber)} not present in db.`);
  else if (flags.json) io.stdout.printJson(entryJson(entry));
  else report(io, `${hexInteger(serialNumber)}=${letter}${entry.status.slice(1)} (${letter})`);
  return entry?.status === 'valid' ? io.defaults.validSerialStatus : 1;
}

async function markExpired(setUp: CaSetUp): Promise<void> {
  const { flags, io } = setUp.call;
  const expired = await new CaDatabase(setUp.database()).markExpired();
  for (const { serialNumber } of expired) report(io, `${hexInteger(serialNumber)}=Expired`);
  if (flags.verbose) report(io, `Done. ${expired.length} entries marked as expired`);
}

async function record(setUp: CaSetUp, action: 'revoke' | 'valid'): Promise<void> {
  const { call } = setUp;
  const target = await loadCertificate(call, call.flags[action], setUp);
  const database = new CaDatabase({ ...setUp.database(), certificate: await setUp.certificate() });
  const entry = await (action === 'revoke' ? database.revoke(target, revocationOf(call)) : database.register(target));
  const serial = hexInteger(entry.serialNumber);
  const done =
    action === 'revoke' ? `Revoking Certificate ${serial}.` : `Adding Entry with serial number ${serial} to DB`;
  report(call.io, `${done}\nDatabase updated`);
}

async function writeCrl(setUp: CaSetUp): Promise<void> {
  const { call, settings } = setUp;
  const { crldays = 0, crlhours = 0, crlsec = 0, out } = call.flags;
  const seconds = (crldays * 24 + crlhours) * 3600 + crlsec;
  const nextUpdate = dateOf(call, 'crl_nextupdate') ?? (seconds ? new Date(Date.now() + 1000 * seconds) : undefined);
  const options = { ...settings.crlOptions({ nextUpdate }), thisUpdate: dateOf(call, 'crl_lastupdate') };
  const certificate = await setUp.certificate();
  const ca = new CertificateAuthority(call.registry, { ...setUp.database(), ...(await setUp.signer()), certificate });
  const output = call.io.output(out);
  printText(output, pemPieces('X509 CRL', (await ca.createCrl(options)).der));
}

export default defineCommand({
  flags: caFlags,
  operands: { usage: '[request...]' },
  async run(call) {
    const { flags, given } = call;
    const setUp = new CaSetUp(call, await readSettings(call));
    if (flags.status !== undefined) return showStatus(setUp, flags.status);
    const action = lastOf(given, ['revoke', 'valid']);
    if (!action && !flags.updatedb && !flags.gencrl && !hasRequests(call)) {
      // Scripts run it bare, to check that the CA's files can be used.
      await new CaDatabase(setUp.database()).readIndex();
      call.io.warn('warning: nothing to do; give -in, -revoke, -gencrl, -updatedb or -status');
    }
    if (flags.updatedb) await markExpired(setUp);
    if (action) await record(setUp, action);
    if (hasRequests(call)) await issueCertificates(setUp);
    if (flags.gencrl) await writeCrl(setUp);
    return 0;
  },
});
