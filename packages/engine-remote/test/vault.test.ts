import { generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deleteObjects, generateKey, importObjects, listObjects } from '@cipherbay/core/keys';
import { vaultEngine } from '@cipherbay/engine-remote/vault';
import { issueCertificate, loadCertificates } from '@cipherbay/pki';
import { CaDirectory } from '@cipherbay/pki/node';
import { beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { peers } from '../../../test/support/peers.ts';
import { describeWith, scratchFolder } from '../../../test/support/system.ts';
import { encryptedFor, expectFailure, expectSigns, MESSAGE, registryWith, withOwnEnvironment } from './support.ts';
import { realVault, TOKEN } from './vault.ts';

const P256 = { type: 'ec', curve: 'p-256' };
const ECDSA = { scheme: 'ecdsa', digest: 'sha256' };

describeWith(peers('vault'), 'a key in Vault', () => {
  const vault = realVault();
  let registry;
  const load = (name, options) => registry.loadKey(`vault:transit/${name}`, options);
  const generate = (name, spec = P256) => generateKey(registry, spec, { uri: `vault:transit/${name}` });
  const urisAt = async (uri, options) => (await listObjects(registry, uri, options)).map((object) => object.uri);
  withOwnEnvironment(() => ({ VAULT_ADDR: vault.address, VAULT_TOKEN: TOKEN }));
  beforeEach(() => void (registry = registryWith(vaultEngine())));
  beforeAll(async () => {
    for (const type of ['rsa-2048', 'ecdsa-p256', 'ecdsa-p384', 'ecdsa-p521', 'ed25519', 'aes256-gcm96'])
      await vault.write(`transit/keys/${type}`, { type });
  });

  it.each([
    ...['sha1', 'sha224', 'sha256', 'sha512', 'sha3-256'].map((digest) => [
      'rsa-2048',
      { scheme: 'rsa-pkcs1', digest },
    ]),
    ['rsa-2048', { scheme: 'rsa-pss', digest: 'sha256' }],
    ['rsa-2048', { scheme: 'rsa-pss', digest: 'sha384', saltLength: 20 }],
    ['rsa-2048', { scheme: 'rsa-pss', digest: 'sha256', saltLength: 222 }],
    ['ecdsa-p256', ECDSA],
    ['ecdsa-p256', { ...ECDSA, digest: 'sha512-224' }],
    ['ecdsa-p384', { ...ECDSA, digest: 'sha512' }],
    ['ecdsa-p521', ECDSA],
    ['ed25519', { scheme: 'eddsa' }],
  ])('%s signs with %j', async (name, params) => {
    const key = await load(name);
    for (const size of [0, 100_000]) await expectSigns(key, params, new Uint8Array(size));
  });

  it('signs bare data with RSA, as TLS 1.0 needs', async () => {
    const key = await load('rsa-2048');
    expect(await key.publicKey.recover(await key.signRecoverable(MESSAGE))).toEqual(MESSAGE);
  });

  it('offers nothing that Vault would do in another way', async () => {
    const [rsa, ec] = [await load('rsa-2048'), await load('ecdsa-p256')];
    const [pss, oaep] = ['rsa-pss', 'rsa-oaep'].map((scheme) => ({ scheme, digest: 'sha256' }));
    const lacking = [
      { ...pss, saltLength: 0 },
      { ...pss, mgfDigest: 'sha1' },
      { ...oaep, digest: 'sha1' },
      { ...oaep, label: MESSAGE },
      { scheme: 'rsa-pkcs1', digest: 'md5' },
      { scheme: 'rsa-raw' },
    ];
    expect(lacking.filter((params) => rsa.supports(params))).toEqual([]);
    expect([{ scheme: 'ecdh' }, { ...ECDSA, deterministic: true }].filter((params) => ec.supports(params))).toEqual([]);
  });

  it('decrypts OAEP, and v1.5 with the same requests and result for bad padding as for good', async () => {
    const requests = vi.fn(fetch);
    registry = registryWith(vaultEngine({ fetch: requests }));
    const key = await load('rsa-2048');
    const [oaep, pkcs1] = [
      { scheme: 'rsa-oaep', digest: 'sha256' },
      { scheme: 'rsa-pkcs1-encryption', plaintextLength: 9 },
    ];
    const bad = new Uint8Array(256).fill(1);
    expect(await key.decrypt(oaep, encryptedFor(key, 'sha256'))).toEqual(MESSAGE);
    await expectFailure(key.decrypt(oaep, bad), 'ERR_BAD_DECRYPT');
    expect(await key.decrypt(pkcs1, encryptedFor(key))).toEqual(MESSAGE);
    requests.mockClear();
    const substitute = await key.decrypt(pkcs1, bad);
    expect([substitute.length, requests.mock.calls.length]).toEqual([9, 1]);
    expect(await key.decrypt(pkcs1, bad)).toEqual(substitute);
  });

  it('stays with its version through a rotation, and so does a CA', async () => {
    const key = await generate('rotated');
    const folder = scratchFolder();
    const directory = await CaDirectory.create(registry, folder, {
      subject: '/CN=a',
      key,
      keyLocation: 'vault:transit/rotated',
    });
    await vault.write('transit/keys/rotated/rotate');
    await expectSigns(key, ECDSA);
    const [latest, first] = [await load('rotated'), await load('rotated?version=1')];
    expect([latest, first].map(({ publicKey }) => publicKey.equals(key.publicKey))).toEqual([false, true]);
    const leaf = await (await directory.authority(registry)).issue({ publicKey: latest.publicKey, names: ['a.test'] });
    expect(leaf.issuer.toString()).toContain('a');
    expect(await urisAt('vault:transit/rotated')).toEqual([2, 1].map((n) => `vault:transit/rotated?version=${n}`));
    await expectFailure(load('rotated?version=3'), 'ERR_NOT_FOUND', 'no version 3; it has 2, 1');
  });

  it('is made only under a free name and as it was asked for, and is never deleted or imported', async () => {
    const key = await generate('new', { type: 'ed25519' });
    await expectFailure(generate('new', { type: 'ed25519' }), 'ERR_INVALID_ARGUMENT', 'already a key');
    for (const spec of [
      { type: 'rsa', bits: 1024 },
      { type: 'rsa', exponent: 3n },
      { type: 'rsa-pss' },
      { type: 'x25519' },
    ])
      await expectFailure(generate('other', spec), 'ERR_UNSUPPORTED');
    await expectFailure(deleteObjects(registry, 'vault:transit/new'), 'ERR_NOT_IMPLEMENTED', 'deletes no keys');
    await expectFailure(importObjects(registry, 'vault:transit/other', {}), 'ERR_NOT_IMPLEMENTED');
    expect((await load('new')).publicKey.equals(key.publicKey)).toBe(true);
    await expectFailure(load('other'), 'ERR_NOT_FOUND', /it has vault:transit\/aes256-gcm96, /);
  });

  it('is found and listed under a mount with slashes', async () => {
    await vault.write('sys/mounts/team/keys', { type: 'transit' });
    expect(await urisAt('vault:team/keys/')).toEqual([]);
    const key = await generateKey(registry, P256, { uri: 'vault:team/keys/a.b' });
    await vault.write('team/keys/keys/aes');
    for (const mount of ['vault:team/keys', 'vault:team/keys/']) {
      expect(await listObjects(registry, mount)).toMatchObject([
        { uri: 'vault:team/keys/a.b', kind: 'private key', publicKey: key.publicKey.data, neverExtractable: true },
        { uri: 'vault:team/keys/aes', kind: 'secret key' },
      ]);
    }
    expect(await urisAt('vault:team/keys', { kinds: ['secret key'] })).toEqual(['vault:team/keys/aes']);
    expect(await urisAt('vault:')).toEqual(['vault:team/keys/', 'vault:transit/']);
    await expectFailure(registry.loadKey('vault:team/keys'), 'ERR_NOT_FOUND', 'it has vault:team/keys/a.b');
    await expectFailure(registry.loadKey('vault:other/a'), 'ERR_NOT_FOUND', 'it has vault:team/keys/, vault:transit/');
  });

  it('that has no use here is refused by its kind', async () => {
    await vault.write('transit/keys/derived', { type: 'ed25519', derived: true });
    await expectFailure(load('derived'), 'ERR_UNSUPPORTED', 'derives a key for each context');
    await expectFailure(load('aes256-gcm96'), 'ERR_UNSUPPORTED', 'of the type aes256-gcm96');
    const public_key = generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey.export({
      type: 'spki',
      format: 'pem',
    });
    await vault.write('transit/keys/half/import', { type: 'ecdsa-p256', public_key });
    await expectFailure((await load('half')).sign(ECDSA, MESSAGE), 'ERR_KEY_OPERATION', /refused.*private part/);
  });

  it('gives the certificate that is stored with it', async () => {
    const [key, ca] = [await generate('certified'), await generateKey(registry, P256)];
    const issuer = await issueCertificate(registry, { key: ca, subject: '/CN=ca', ca: true });
    const leaf = await issueCertificate(registry, { key: ca, issuer, publicKey: key.publicKey, names: ['a.test'] });
    await vault.write('transit/keys/certified/set-certificate', { certificate_chain: leaf.toPem() + issuer.toPem() });
    const found = await loadCertificates(registry, 'vault:transit/certified');
    expect(found.map(({ der }) => der)).toEqual([leaf.der, issuer.der]);
  });

  it('needs only the right to read and to sign, and obeys a ban on SHA-1', async () => {
    const rule = (path, capability) => `path "transit/${path}" { capabilities = ["${capability}"] }\n`;
    const policy = rule('keys/rsa-2048', 'read') + rule('sign/rsa-2048', 'update') + rule('sign/rsa-2048/sha1', 'deny');
    await vault.write('sys/policies/acl/signer', { policy });
    const { auth } = await vault.write('auth/token/create', { policies: ['signer'] });
    const home = scratchFolder();
    // As PowerShell would save it.
    writeFileSync(join(home, '.vault-token'), Buffer.from(`\uFEFF${auth.client_token}\r\n`, 'utf16le'));
    vi.stubEnv('HOME', home).stubEnv('VAULT_TOKEN', '');
    const key = await load('rsa-2048');
    await expectSigns(key, { scheme: 'rsa-pss', digest: 'sha384' });
    await expectFailure(
      key.sign({ scheme: 'rsa-pkcs1', digest: 'sha1' }, MESSAGE),
      'ERR_KEY_OPERATION',
      /denied.*policy/,
    );
  });
});
