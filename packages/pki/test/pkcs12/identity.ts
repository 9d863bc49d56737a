import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRegistry } from '@cipherbay/core';
import { generateKey } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { issueCertificate } from '@cipherbay/pki';
import { expect } from 'vitest';
import { scratchFolder } from '../../../../test/support/system.ts';

export const registry = createRegistry([nativeEngine(), jsEngine()]);

async function party(name, issuer, ca = false) {
  const key = await generateKey(registry, { type: 'ec', curve: 'p-256' });
  const signing = issuer ? { key: issuer.key, issuer: issuer.certificate, publicKey: key.publicKey } : { key };
  return { key, certificate: await issueCertificate(registry, { ...signing, subject: { CN: name }, ca }) };
}

export const root = await party('root', undefined, true);
export const middle = await party('middle', root, true);
export const leaf = await party('leaf', middle);
export const stranger = await party('stranger');

export const certificates = [leaf.certificate, middle.certificate, root.certificate];
export const keyPem = Buffer.from(await writePrivateKey(registry, leaf.key)).toString();
export const namesOf = (list) => list.map(({ subject }) => subject.get('CN'));

/** A folder with the leaf's key in `key.pem`, and each certificate alone and in `all.pem`. */
export function folderWithFiles() {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'key.pem'), keyPem);
  writeFileSync(join(folder, 'all.pem'), certificates.map((certificate) => certificate.toPem()).join(''));
  for (const certificate of certificates)
    writeFileSync(join(folder, `${certificate.subject.get('CN')}.pem`), certificate.toPem());
  return folder;
}

export function expectLeaf(file) {
  expect(file.key.export().scalar).toEqual(leaf.key.export().scalar);
  expect(namesOf([file.certificate, ...file.chain])).toEqual(['leaf', 'middle', 'root']);
}
