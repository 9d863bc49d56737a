import type { Certificate } from '@cipherbay/pki';
import type { CertificateAuthority } from '@cipherbay/pki/ca';
import { checkRoomBelow, hexInteger } from '@cipherbay/pki/internal';
import type { CaDirectory } from '@cipherbay/pki/node';
import { usageError } from '../../../framework/command.ts';
import { loadCertificates } from '../../../io/certificates.ts';
import type { Output } from '../../../io/output.ts';
import { withChoices } from './contents.ts';
import { authorityOf, existingCa, holdsOnlyCertificates, openOutput, served } from './files.ts';
import type { Job } from './task.ts';

async function checkRenewable(
  job: Job,
  directory: CaDirectory,
  authority: CertificateAuthority,
  old: Certificate,
): Promise<void> {
  const [own] = directory.chain();
  const [file] = job.operands;
  if (old.equals(own)) throw usageError(`${file} is this CA's own certificate; the CA above it renews an intermediate`);
  if (!old.issuer.equals(own.subject) || !(await old.isSignedBy(own.publicKey(job.registry))))
    throw usageError(`${file} was not issued by the CA in ${directory.folder}; -ca names another`);
  const status = (await authority.find(old.serialNumber))?.status ?? 'not on record';
  if (status !== 'valid' && status !== 'expired')
    throw usageError(`certificate ${hexInteger(old.serialNumber)} is ${status}, so it is not renewed; issue a new one`);
}

function outputFor(job: Job, file: string): Output | Promise<Output> {
  const { out = file } = job.choices;
  if (out !== file) return openOutput(job, out);
  if (holdsOnlyCertificates(job, file)) return job.io.output(file);
  throw usageError(`${file} holds more than certificates in PEM, so it is not replaced; give -out`);
}

/** The same subject, key and extensions for as long again, but with the addresses that the CA has now. */
export async function renew(job: Job): Promise<void> {
  const file = job.operands[0]!;
  const old = (await loadCertificates(job, file))[0]!;
  const directory = existingCa(job);
  const authority = await authorityOf(job, directory);
  await checkRenewable(job, directory, authority, old);
  const output = await outputFor(job, file);
  const { subject, publicKeyInfo: publicKey, notBefore, notAfter } = old;
  const ca = old.extensions.get('basicConstraints')?.ca ?? false;
  if (ca) checkRoomBelow(directory.chain());
  const same = { subject, publicKey, ca, names: old.extensions.get('subjectAltName') };
  const { extensions: usual } = await authority.preview(same);
  const current = (['authorityKeyIdentifier', 'crlDistributionPoints', 'authorityInfoAccess'] as const).map(
    (name) => usual.find(name)?.oid,
  );
  const extensions = [...old.extensions].filter(({ oid }) => !current.includes(oid));
  const days = (notAfter.getTime() - notBefore.getTime()) / 86_400_000;
  const application = withChoices({ ...same, extensions, days }, job.choices, usual);
  const { pem, what } = served(job, await authority.issue(application), directory);
  output.print(pem);
  job.io.commitOutputs();
  job.say(`Wrote ${job.choices.out ?? file}: ${what}`);
}
