import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateKey } from '@cipherbay/core/keys';
import { issueCertificate } from '@cipherbay/pki';
import { CertificateAuthority, memoryStorage } from '@cipherbay/pki/ca';
import { CaDirectory } from '@cipherbay/pki/node';
import { scratchFolder } from '../../../../test/support/system.ts';
import { registry } from '../verify/hierarchy.ts';

export { registry };

export const key = await generateKey(registry, { type: 'ec', curve: 'p-256' });
export const leafKey = await generateKey(registry, { type: 'ec', curve: 'p-256' });
export const certificate = await issueCertificate(registry, { key, subject: '/C=AU/O=Example/CN=Root', ca: true });

export const leaf = (subject = '/CN=leaf') => ({ subject, publicKey: leafKey.publicKey });

export function inMemory(options = {}) {
  const storage = memoryStorage();
  return { storage, ca: new CertificateAuthority(registry, { storage, certificate, key, ...options }) };
}

export async function onDisk() {
  const folder = join(scratchFolder(), 'ca');
  const directory = await CaDirectory.create(registry, folder, {
    subject: { CN: 'Root' },
    key,
    serialNumbers: 'counter',
  });
  return { folder, directory, ca: await directory.authority(registry) };
}

/** The fields of each line of an index, read without the code under test. */
export const rowsIn = (folder) =>
  readFileSync(join(folder, 'index.txt'), 'latin1')
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));

/** The same text as editors save it. */
export const SAVED_AS = {
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  'a BOM': (text) => Buffer.from(`\ufeff${text}`),
  'no final newline': (text) => Buffer.from(text.trimEnd()),
  'UTF-16LE with a BOM and CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
};
