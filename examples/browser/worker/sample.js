import { generateKey } from '@cipherbay/core/keys';
import { issueCertificate } from '@cipherbay/pki';
import { registry } from './registry.js';

/** A new chain of two, for someone with no file at hand. */
export default async function sample() {
  const key = await generateKey(registry, { type: 'ec', curve: 'p-384' });
  const issuer = await issueCertificate(registry, { key, subject: { O: 'Example', CN: 'Example Root' }, ca: true });
  const { publicKey } = await generateKey(registry, { type: 'ec', curve: 'p-256' });
  const leaf = await issueCertificate(registry, { issuer, key, publicKey, names: ['example.com', '*.example.com'] });
  return leaf.toPem() + issuer.toPem();
}
