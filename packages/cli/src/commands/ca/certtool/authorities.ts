// The tasks that make a CA, or move one.

import { join } from 'node:path';
import { CipherbayError } from '@cipherbay/core';
import { toHex } from '@cipherbay/core/bytes';
import { generateKey } from '@cipherbay/core/keys';
import { Name } from '@cipherbay/pki';
import { CaDirectory, type CreateCaOptions } from '@cipherbay/pki/node';
import { usageError } from '../../../framework/command.ts';
import { loadCertificates } from '../../../io/certificates.ts';
import { readPassword } from '../../../io/password.ts';
import { connect } from '../postgres.ts';
import { addressesOf, daysOf, limitsOf } from './contents.ts';
import { authorityOf, existingCa, fileStem, keyLocation, obtainKey, until } from './files.ts';
import { DEFAULT_CA, type Job, KEY_TYPES } from './task.ts';

/** Trust stores tell roots apart by name, so no two may share the default one. */
const uniqueName = ({ registry }: Job): string => `cipherbay local CA ${toHex(registry.randomBytes(4))}`;

function sayWhereRecordsAre(job: Job, { settings }: CaDirectory): void {
  const url = settings.get('database_url');
  job.say(`Its records are in ${url ?? 'the folder'}`);
  if (url !== job.choices.database) job.say('The config does not keep the password; put it in PGPASSWORD or ~/.pgpass');
}

async function createCa(job: Job, folder: string, above: Pick<CreateCaOptions, 'parent' | 'chain'>): Promise<void> {
  const { registry, io, operands, choices } = job;
  const limits = limitsOf(choices);
  const directory = await CaDirectory.create(registry, folder, {
    subject: Name.from(choices.subject ?? { CN: operands[0] ?? uniqueName(job) }),
    key: await obtainKey(job),
    keyLocation: keyLocation(job),
    password: readPassword(io, choices.passout),
    days: daysOf(choices),
    pathLength: choices.pathlen,
    extensions: limits.length > 0 ? limits : undefined,
    addresses: addressesOf(choices),
    database: choices.database,
    connect,
    ...above,
  });
  const chain = directory.chain();
  const isRoot = !above.parent && !above.chain;
  job.say(`Made ${isRoot ? 'a root' : 'an intermediate'} CA in ${folder}, ${until(chain[0], chain)}`);
  job.say(isRoot ? `Clients must trust ${directory.certificateFile}` : `Its chain is ${join(folder, 'chain.pem')}`);
  if (choices.database !== undefined) sayWhereRecordsAre(job, directory);
}

export const makeRoot = (job: Job): Promise<void> => createCa(job, job.choices.ca ?? DEFAULT_CA, {});

export async function makeIntermediate(job: Job): Promise<void> {
  const { out: folder = fileStem(job.operands[0]!), cert, key, subject, ca } = job.choices;
  if (cert === undefined) {
    const directory = existingCa(job);
    return createCa(job, folder, {
      parent: { authority: await authorityOf(job, directory), chain: directory.chain() },
    });
  }
  if (key === undefined) throw usageError('-cert needs -key, the key with which the request was made');
  if ((subject ?? ca) !== undefined) throw usageError('-subject and -ca are for a new certificate, not for -cert');
  return createCa(job, folder, { chain: await loadCertificates(job, cert) });
}

export async function caOrNewRoot(job: Job): Promise<CaDirectory> {
  const { ca: folder = DEFAULT_CA, passin } = job.choices;
  const exists = (): boolean => new CaDirectory(folder).exists;
  if (exists() || passin !== undefined) return existingCa(job);
  try {
    const key = await generateKey(job.registry, KEY_TYPES['p-256']);
    const { certificateFile } = await CaDirectory.create(job.registry, folder, {
      subject: { CN: uniqueName(job) },
      key,
    });
    job.say(`Made a root CA in ${folder}; clients must trust ${certificateFile}`);
  } catch (error) {
    // Another process may have made it meanwhile.
    if (!(error instanceof CipherbayError && error.code === 'ERR_CA_DATABASE' && exists())) throw error;
  }
  return existingCa(job);
}

export async function migrate(job: Job): Promise<void> {
  const moved = await existingCa(job).migrate(job.registry, job.choices.database);
  job.say(`Moved the CA of ${moved.folder}`);
  sayWhereRecordsAre(job, moved);
}
