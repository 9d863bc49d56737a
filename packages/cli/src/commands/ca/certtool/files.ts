import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { PasswordSource } from '@cipherbay/core';
import { generateKey, type PrivateKey } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { wipe } from '@cipherbay/core/bytes';
import { fromBase64Url } from '@cipherbay/core/internal';
import { decodePem } from '@cipherbay/core/pem';
import { kindOf } from '@cipherbay/core/internal/encoding';
import { type Certificate, formatIpAddress, type GeneralName } from '@cipherbay/pki';
import type { CertificateAuthority } from '@cipherbay/pki/ca';
import { hexInteger } from '@cipherbay/pki/internal';
import { CaDirectory } from '@cipherbay/pki/node';
import { usageError } from '../../../framework/command.ts';
import { keyUri, loadPrivateKey } from '../../../io/keys.ts';
import type { Output } from '../../../io/output.ts';
import { readPassword } from '../../../io/password.ts';
import { connect } from '../postgres.ts';
import { DEFAULT_CA, type Job, KEY_TYPES } from './task.ts';

/** A name that is safe for a file, whatever the host name or subject was. */
export const fileStem = (name: string): string =>
  name
    .replace(/^\*/, '_wildcard')
    .replaceAll(/[^\p{L}\p{N}_.@-]|^[.-]/gu, '_')
    .slice(0, 60);

export const withoutExtension = (path: string): string => path.replace(/(?<=[^/\\])\.(?:crt|cer|csr|req|pem)$/i, '');

export const pemOf = (certificates: readonly Certificate[]): string => certificates.map((one) => one.toPem()).join('');

const lastDay = ({ notAfter }: Certificate): string => notAfter.toISOString().slice(0, 10);

/** A certificate is of no use once any of its `chain` has expired. */
export function until(certificate: Certificate, chain: readonly Certificate[] = []): string {
  const [own, [first]] = [lastDay(certificate), chain.map(lastDay).sort()];
  return `valid until ${own}${first !== undefined && first < own ? `, but a CA above it only until ${first}` : ''}`;
}

export function nameShown(name: GeneralName): string {
  if (name.type === 'ip') return formatIpAddress(name.value) ?? 'an invalid address';
  return typeof name.value === 'string' ? name.value : name.type;
}

/** What a server sends: the certificate and the intermediates, but not the root. A later failure mentions it. */
export function served({ io }: Job, certificate: Certificate, directory: CaDirectory): { pem: string; what: string } {
  const chain = directory.chain();
  const intermediates = chain.filter(({ subject, issuer }) => !subject.equals(issuer));
  const what = `certificate ${hexInteger(certificate.serialNumber)}${intermediates.length > 0 ? ' and its chain' : ''}`;
  const summary = `${what}, ${until(certificate, chain)}`;
  io.tellOnFailure(
    `${summary}, was issued all the same; the CA in ${directory.folder} has recorded it and keeps a copy`,
  );
  return { pem: pemOf([certificate, ...intermediates]), what: summary };
}

/** Whether nothing would be lost if newer certificates took the file's place. */
export function holdsOnlyCertificates({ io }: Job, path: string): boolean {
  const blocks = statSync(path, { throwIfNoEntry: false })?.isFile() ? decodePem(io.read(path)) : [];
  return blocks.length > 0 && blocks.every(({ label }) => label === 'CERTIFICATE');
}

/** The key of an external account. `what` names it, since the text is secret. */
export function macKey(text: string, what: string): Uint8Array {
  const key = fromBase64Url(text.trim().replace(/=+$/, '').replaceAll('+', '-').replaceAll('/', '_'));
  if (key && key.length >= 32) return key;
  throw usageError(`${what} must be at least 32 bytes in base64url, as from "cipherbay rand -hex 32"`);
}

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
  const directory = new CaDirectory(ca, { connect });
  if (directory.exists) return directory;
  throw usageError(`there is no CA in ${ca}; "certtool root" makes one, and -ca names another folder`);
}

export const caPassword = (job: Job): PasswordSource => readPassword(job.io, job.choices.passin) ?? job.askSecret;

/** The CA as its config describes it. Without `key`, that is loaded now. */
export function authorityOf(job: Job, directory: CaDirectory, key?: PrivateKey): Promise<CertificateAuthority> {
  const signer = key ? { key } : { password: caPassword(job) };
  return directory.authority(job.registry, { ...signer, followConfig: true, refuseCompromisedKeys: true });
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
