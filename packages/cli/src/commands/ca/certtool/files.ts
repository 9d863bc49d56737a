import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { generateKey, type PrivateKey } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { wipe } from '@cipherbay/core/bytes';
import { kindOf } from '@cipherbay/core/internal/encoding';
import type { Certificate } from '@cipherbay/pki';
import type { CertificateAuthority } from '@cipherbay/pki/ca';
import { CaDirectory } from '@cipherbay/pki/node';
import { usageError } from '../../../framework/command.ts';
import { keyUri, loadPrivateKey } from '../../../io/keys.ts';
import type { Output } from '../../../io/output.ts';
import { readPassword } from '../../../io/password.ts';
import { DEFAULT_CA, type Job, KEY_TYPES } from './task.ts';

/** A name that is safe for a file, whatever the host name or subject was. */
export const fileStem = (name: string): string =>
  name
    .replace(/^\*/, '_wildcard')
    .replaceAll(/[^\p{L}\p{N}_.@-]|^[.-]/gu, '_')
    .slice(0, 60);

export const withoutExtension = (path: string): string => path.replace(/(?<=[^/\\])\.(?:crt|cer|csr|req|pem)$/i, '');

export const pemOf = (certificates: readonly Certificate[]): string => certificates.map((one) => one.toPem()).join('');

/** Opens an output, unless that would replace a file against the user's will. */
export async function openOutput(job: Job, path: string, { secret = false } = {}): Promise<Output> {
  if (path !== '-' && existsSync(path) && statSync(path).isFile() && !(await job.mayReplace(path)))
    throw usageError(`${path} already exists; -force replaces it, and -out names another file`);
  return job.io.output(path, { secret });
}

/** The key that `-key` names, or a new one. */
export function obtainKey(job: Job): Promise<PrivateKey> {
  const { key, keypass, type, passout } = job.choices;
  if (key === undefined) return generateKey(job.registry, KEY_TYPES[type ?? 'p-256']);
  if ((type ?? passout) !== undefined) throw usageError('-type and -passout are for a new key, not for -key');
  return loadPrivateKey(job, key, { password: readPassword(job.io, keypass) });
}

/** A key and the file of its certificate or request. A new key is written beside that file. */
export async function keyAndOutput(
  job: Job,
  extension: string,
): Promise<{ key: PrivateKey; output: Output; path: string; keyPath?: string }> {
  const { out: path = `${fileStem(job.operands[0]!)}.${extension}`, key: given, passout } = job.choices;
  const keyPath = given === undefined ? `${withoutExtension(path)}.key` : undefined;
  if (given !== undefined && resolve(given) === resolve(path)) throw usageError('-out names the file of -key');
  if (keyPath !== undefined && (path === '-' || path.startsWith('/dev/')))
    throw usageError('a new key goes beside -out, which must then be a file');
  const keyOutput = keyPath === undefined ? undefined : await openOutput(job, keyPath, { secret: true });
  const output = await openOutput(job, path);
  const key = await obtainKey(job);
  if (keyOutput) {
    const contents = await writePrivateKey(job.registry, key, { password: readPassword(job.io, passout) });
    keyOutput.print(contents);
    wipe(contents);
  }
  return { key, output, path, keyPath };
}

export function existingCa({ choices: { ca = DEFAULT_CA } }: Pick<Job, 'choices'>): CaDirectory {
  const directory = new CaDirectory(ca);
  if (directory.exists) return directory;
  throw usageError(`there is no CA in ${ca}; "certtool root" makes one, and -ca names another folder`);
}

export function authorityOf(job: Job, directory: CaDirectory): Promise<CertificateAuthority> {
  return directory.authority(job.registry, { password: readPassword(job.io, job.choices.passin) ?? job.askSecret });
}

/** Where a CA will find the key that `-key` names, each time that it signs. */
export function keyLocation(job: Job): string | undefined {
  const { key } = job.choices;
  const uri = keyUri(job, key);
  if (key === undefined || uri) return uri;
  if (
    existsSync(key) &&
    !key.startsWith('/dev/') &&
    statSync(key).isFile() &&
    kindOf(job.io.read(key)) !== 'PKCS#12 file'
  )
    return key;
  throw usageError(`a CA reads its -key each time that it signs, so ${key} must be a key file or a URI`);
}
