import { generateKey } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { createRequest } from '@cipherbay/pki';
import { registry } from './registry.js';

const KEY_SPECS = {
  'p-256': { type: 'ec', curve: 'p-256' },
  'p-384': { type: 'ec', curve: 'p-384' },
  'rsa-2048': { type: 'rsa', bits: 2048 },
  'rsa-4096': { type: 'rsa', bits: 4096 },
  ed25519: { type: 'ed25519' },
  'ml-dsa-65': { type: 'ml-dsa-65' },
};

/** With no subject, the library makes one from the first name. A common name holds 64 characters (RFC 5280). */
function subjectOf(organisation, name) {
  if (!organisation) return undefined;
  return /^[!-~]{1,64}$/.test(name) ? { O: organisation, CN: name } : { O: organisation };
}

export default async function makeRequest({ names: typed, organisation, type, password }) {
  const names = typed.split(/[\s,]+/).filter(Boolean);
  if (names.length === 0) throw new Error('Give at least one name.');
  const key = await generateKey(registry, KEY_SPECS[type]);
  const request = await createRequest(registry, { key, names, subject: subjectOf(organisation.trim(), names[0]) });
  return {
    title: `${names[0]}, ${type.toUpperCase()}`,
    fileName: names[0].replace(/[^\p{L}\p{N}.-]/gu, '_'),
    request: request.toPem(),
    key: await writePrivateKey(registry, key, password ? { password } : {}),
    encrypted: password !== '',
  };
}
