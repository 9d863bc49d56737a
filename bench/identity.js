// A P-256 root, and a certificate from it for localhost.
import { decodeUtf8 } from '@cipherbay/core/bytes';
import { generateKey } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { issueCertificate } from '@cipherbay/pki';
import { registry } from './engines.js';

const newKey = () => generateKey(registry, { type: 'ec', curve: 'p-256' });
const rootKey = await newKey();

export const key = await newKey();
export const root = await issueCertificate(registry, { key: rootKey, subject: { CN: 'Root' }, ca: true });
export const issueLeaf = () =>
  issueCertificate(registry, { issuer: root, key: rootKey, publicKey: key.publicKey, names: ['localhost'] });
export const site = { key: decodeUtf8(await writePrivateKey(registry, key)), cert: (await issueLeaf()).toPem() };
