// Node does not list the key types and KDFs that its OpenSSL has, and other runtimes list ciphers that they cannot run.

import * as crypto from 'node:crypto';
import type { Implementations, KeyImplementation } from '@cipherbay/core';
import { describeCurve, keyNames } from '@cipherbay/core/engine/base';
import { opensslName } from './keys/curve-name.ts';

export function works(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

/** A DSA key with p = q = 23, g = 2 and x = 3. Loading such a key is how this engine exponentiates. */
const DSA_KEY = '301e020100301406072a8648ce38040130090201170201170201020403020103';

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

function tryKeys(name: string): void {
  if (name === 'rsa') return useRsa();
  if (name === 'dsa' || name === 'dh') return useDsa();
  // The sets come together, and the others take long to make a key.
  if (keyNames('slh-dsa').includes(name)) return void crypto.generateKeyPairSync('slh-dsa-sha2-128f' as 'x25519');
  const namedCurve = keyNames('curve').includes(name) && opensslName(describeCurve(name));
  if (!namedCurve) return void crypto.generateKeyPairSync(name as 'x25519');
  const { publicKey } = crypto.generateKeyPairSync('ec', { namedCurve });
  crypto.createECDH(publicKey.asymmetricKeyDetails!.namedCurve!).generateKeys();
}

function isRealNode(): boolean {
  const { bun, deno, electron, openssl } = process.versions;
  return !(bun ?? deno ?? electron) && /^[3-9]\./.test(openssl);
}

/** Whether this is Node with OpenSSL's default provider, which has MD5 and all else. Trials would only slow its start. */
const isStock = (): boolean => isRealNode() && !crypto.getFips() && crypto.getHashes().includes('md5');

/** Leaves out of a table of key algorithms those that this OpenSSL lacks, so that the next engine is asked. */
export function availableKeys(table: Implementations<KeyImplementation>): Implementations<KeyImplementation> {
  if (isStock()) return table;
  const found = Object.fromEntries(Object.entries(table).filter(([name]) => works(() => tryKeys(name))));
  // The search for primes needs the exponentiation that DSA lends.
  if (found.rsa && !found.dsa) found.rsa = { ...found.rsa, generate: undefined, arithmetic: undefined };
  return found;
}

function startCipher(name: string): void {
  const { keyLength, blockSize, ivLength } = crypto.getCipherInfo(name)!;
  const iv = name.endsWith('-ecb') ? 0 : name.startsWith('bf-') ? 8 : (ivLength ?? 0);
  crypto
    .createCipheriv(name, Buffer.alloc(keyLength, 1), iv ? Buffer.alloc(iv) : null)
    .update(Buffer.alloc(blockSize ?? 16));
}

/** The names of the ciphers that can be used. Only those that `wanted` picks are tried. */
export function availableCiphers(wanted: (name: string) => boolean): string[] {
  const names = crypto.getCiphers();
  return isRealNode() ? names : names.filter((name) => wanted(name) && works(() => startCipher(name)));
}
