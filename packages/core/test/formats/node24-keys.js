// Runs in Node 24: reads each private key file, and writes both halves as Node does.
import { createPrivateKey, createPublicKey } from 'node:crypto';
import { readFileSync } from 'node:fs';

const results = JSON.parse(readFileSync(0, 'utf8')).map((file) => {
  const key = createPrivateKey(file.startsWith('{') ? { key: JSON.parse(file), format: 'jwk' } : file);
  return {
    pkcs8: key.export({ type: 'pkcs8', format: 'pem' }),
    spki: createPublicKey(key).export({ type: 'spki', format: 'pem' }),
  };
});
console.log(JSON.stringify(results));
