// Node lists the digests and ciphers that its OpenSSL has, but not the key types and KDFs. Those are tried.

import * as crypto from 'node:crypto';

export function works(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

/** A DSA key with p = 23, q = 11, g = 2 and x = 3. Loading one is how this engine exponentiates. */
const DSA_KEY = '301e020100301406072a8648ce380401300902011702010b0201020403020103';
const CURVES: Partial<Record<string, string>> = {
  'p-192': 'P-192',
  'p-224': 'P-224',
  'p-256': 'P-256',
  'p-384': 'P-384',
  'p-521': 'P-521',
};

function useDsa(): void {
  const key = crypto.createPrivateKey({ key: Buffer.from(DSA_KEY, 'hex'), format: 'der', type: 'pkcs8' });
  crypto.createPublicKey(key).export({ format: 'der', type: 'spki' });
  crypto.verify('sha256', Buffer.alloc(0), key, Buffer.from('3006020101020101', 'hex'));
}

function useRsa(): void {
  const n = Buffer.alloc(256, 0xff).toString('base64url');
  const key = crypto.createPublicKey({ key: { kty: 'RSA', n, e: 'AQAB' }, format: 'jwk' });
  crypto.publicEncrypt({ key, padding: crypto.constants.RSA_NO_PADDING }, Buffer.alloc(256, 1));
}

function tryKeys(name: string, curves: readonly string[]): void {
  if (name === 'rsa') return useRsa();
  if (name === 'dsa' || name === 'dh') return useDsa();
  const namedCurve = CURVES[name] ?? curves.find((curve) => curve.toLowerCase() === name);
  if (namedCurve) crypto.generateKeyPairSync('ec', { namedCurve });
  else crypto.generateKeyPairSync(name as 'x25519');
}

/** Whether this is Node with OpenSSL's default provider, which has MD5 and all else. Trials would only slow its start. */
function isStock(): boolean {
  const { bun, deno, electron, openssl } = process.versions;
  return (
    !(bun ?? deno ?? electron) && /^[3-9]\./.test(openssl) && !crypto.getFips() && crypto.getHashes().includes('md5')
  );
}

/** Leaves out of a table of key algorithms those that this OpenSSL lacks, so that the next engine is asked. */
export function availableKeys<T>(table: Readonly<Record<string, T>>): Readonly<Record<string, T>> {
  if (isStock()) return table;
  const curves = crypto.getCurves();
  return Object.fromEntries(Object.entries(table).filter(([name]) => works(() => tryKeys(name, curves))));
}
