import { spawnSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { root } from '../scripts/workspaces.js';
import { scratchFolder } from './support/system.ts';

const PROGRAM = `
import { createPrivateKey, X509Certificate } from 'node:crypto';
import type { RequestListener } from 'node:http';
import { createRegistry, type Engine } from '@cipherbay/core';
import { fromHex } from '@cipherbay/core/bytes';
import { seal } from '@cipherbay/core/envelope';
import { signJwt, verifyJws } from '@cipherbay/core/jws';
import type { PrivateKey } from '@cipherbay/core/keys';
import { publicKeyToCryptoKey, publicKeyToJwk } from '@cipherbay/core/keys/formats';
import { adaptKeyPair, createCrypto } from '@cipherbay/core/subtle';
import { issueCertificate, type IssueOptions, verifyCertificate } from '@cipherbay/pki';
import { signMessage } from '@cipherbay/pki/cms';
import { createHttpsServer } from '@cipherbay/ssl/node';

declare const plain: Uint8Array;
declare const listener: RequestListener;
const registry = createRegistry([]);
createHttpsServer(registry, {}, listener);
createHttpsServer(registry, {}, (request, response) => response.end(request.socket.info?.group?.name));

export async function everyday(key: PrivateKey, pair: CryptoKeyPair, jwk: JsonWebKey, theirs: X509Certificate) {
  const leaf = await issueCertificate(registry, { key: createPrivateKey(''), issuer: theirs, publicKey: pair.publicKey });
  const results = [
    registry.digest('sha256').hash('text'),
    registry.hmac('sha256').withKey(plain).compute(new ArrayBuffer(1)).subarray(1),
    registry.aead('aes-256-gcm').withKey(plain).seal(plain, 'text', 'label'),
    await key.sign('text'),
    await seal(registry, [pair.publicKey, jwk], 'text'),
    (await verifyJws(registry, theirs, await signJwt(registry, pair, {}), { algorithms: ['ES256'] })).payload,
    fromHex('00'),
    leaf.der,
  ];
  for (const result of results) await crypto.subtle.digest('SHA-256', result), new Response(result), new Blob([result]);
  await crypto.subtle.verify('Ed25519', await publicKeyToCryptoKey(key.publicKey), results[0], results[1]);
  await crypto.subtle.importKey('jwk', publicKeyToJwk(key.publicKey), 'Ed25519', true, []);
  await verifyCertificate(registry, theirs, { trust: [theirs, leaf], intermediates: 'PEM' });
  await signMessage(registry, 'text', { signers: [{ key: 'pkcs11:', certificate: theirs }] });
  const adapted: [Crypto, CryptoKeyPair] = [createCrypto(registry), await adaptKeyPair(registry, key)];
  // @ts-expect-error A key stays bytes.
  registry.hmac('sha256').withKey('text');
  return adapted;
}

export function asWrittenForPlainArrays(options: IssueOptions): [Engine, PrivateKey, Uint8Array[], Promise<unknown>] {
  let link = registry.randomBytes(32);
  link = plain;
  const parts = [link];
  parts.push(Buffer.alloc(1), plain.subarray(1));
  const state = { update() {}, final: () => plain, clone: () => state };
  return [{ id: 'a', name: 'a', digests: { md5: { create: () => state } } }, options.key, parts, issueCertificate(registry, options)];
}
`;

it('results fit the types of the web with no cast, and code written for plain arrays still compiles', () => {
  const cwd = scratchFolder();
  symlinkSync(join(root, 'node_modules'), join(cwd, 'node_modules'));
  const files = ['a.mts', 'a.cts'];
  for (const file of files) writeFileSync(join(cwd, file), PROGRAM);
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2022 --types node'.split(' ');
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const { status, stdout } = spawnSync(process.execPath, [tsc, ...flags, ...files], { cwd, encoding: 'utf8' });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
