import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRegistry } from '@cipherbay/core';
import { deleteObjects, generateKey, importObjects, listObjects } from '@cipherbay/core/keys';
import { readPrivateKey } from '@cipherbay/core/keys/formats';
import { pkcs11Engine } from '@cipherbay/engine-hw/pkcs11';
import { jsEngine } from '@cipherbay/engine-js';
import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { describeWith, openssl, scratchFolder } from '../../../../test/support/system.ts';
import { findModuleByName } from '../../src/pkcs11/device/module-path.ts';
import { ECDSA, EDDSA, expectAgrees, expectDecrypts, expectSigns, failure, nodeKey, PKCS1, PSS } from '../checks.ts';
import { failing, withFaults } from './faults.ts';
import { addToken, certificateFor, pair, PIN, pkcs11Tool, privatePem, SOFTHSM, tokenWith, uri } from './softhsm.ts';

const summary = (objects) => objects.map(({ kind, label }) => `${label} ${kind}`);

describeWith(SOFTHSM, 'objects on SoftHSM', () => {
  const copyToken = tokenWith(['p256', 'p384']);
  let folder;
  beforeEach(() => void (folder = copyToken()));
  const everything = async (registry) => summary(await listObjects(registry, 'pkcs11:token=demo', { pin: PIN }));
  const BEFORE = ['p256 private key', 'p256 public key', 'p384 private key', 'p384 public key'];

  it('lists private objects only with a PIN, each under a URI that finds it alone', async () => {
    const { registry } = withFaults();
    expect(summary(await listObjects(registry, 'pkcs11:'))).toEqual(['p256 public key', 'p384 public key']);
    const objects = await listObjects(registry, `pkcs11:?pin-value=${PIN}`);
    expect(summary(objects)).toEqual(BEFORE);
    for (const object of objects) {
      expect(object.uri).not.toContain(PIN);
      expect(await listObjects(registry, object.uri)).toEqual([object]);
    }
  });

  it('lists the tokens where a URI matches several, and gives none the PIN', async () => {
    addToken('other');
    const { registry, count } = withFaults();
    expect(summary(await listObjects(registry, 'pkcs11:', { pin: PIN })).sort()).toEqual(['demo token', 'other token']);
    expect(count('C_Login')).toBe(0);
  });

  it.each([
    ['rsa', PSS],
    ['p521', ECDSA],
    ['ed25519', EDDSA],
    ['ed448', EDDSA],
    ['x25519', undefined],
  ])('imports a %s key', async (name, params) => {
    const { registry } = withFaults();
    await importObjects(registry, uri('new'), { privateKey: await readPrivateKey(registry, privatePem(name)) });
    const key = await registry.loadKey(uri('new'));
    expect(nodeKey(key).equals(pair(name).publicKey)).toBe(true);
    await (params ? expectSigns(key, params) : expectAgrees(registry, key));
    expect(pkcs11Tool('--list-objects', '--type', 'privkey')).toMatch(/new\n.*\n.*\n\s*Access: +sensitive\n/);
  });

  it("pairs a certificate with the key of its label, and numbers the chain's", async () => {
    const { registry } = withFaults();
    const certificates = [certificateFor('p256'), certificateFor('rsa')];
    const made = await importObjects(registry, uri('p256'), { certificates });
    expect(summary(made)).toEqual(['p256 certificate', 'p256-chain-1 certificate']);
    pkcs11Tool('--read-object', '--type', 'cert', '--id', '01', '--output-file', join(folder, 'cert'));
    expect(new Uint8Array(readFileSync(join(folder, 'cert')))).toEqual(certificates[0]);
    await expectSigns(await registry.loadKey(made[0].uri), ECDSA);
  });

  it('leaves the token as it was when an import is refused or fails', async () => {
    let created = 0;
    const { registry } = withFaults([failing('C_CreateObject', 'DEVICE_MEMORY', () => ++created === 3)]);
    const privateKey = await readPrivateKey(registry, privatePem('p256'));
    const [own, foreign] = [[certificateFor('p256')], [certificateFor('p384')]];
    for (const [name, contents, error] of [
      ['p256', { privateKey }, /already a private key/],
      ['p256', { certificates: foreign }, failure('ERR_KEY_MISMATCH', /another key/)],
      ['new', { privateKey, certificates: foreign }, failure('ERR_KEY_MISMATCH')],
      ['new', { certificates: [Uint8Array.of(0x30, 0)] }, failure('ERR_MALFORMED')],
      ['new', { privateKey, certificates: own }, /the token is full/],
    ]) {
      await expect(importObjects(registry, uri(name), contents)).rejects.toThrow(error);
    }
    expect(await everything(registry)).toEqual(BEFORE);
  });

  it('deletes a key with its companions, or one type of them', async () => {
    const { registry } = withFaults();
    expect(summary(await deleteObjects(registry, uri('p256')))).toEqual(BEFORE.slice(0, 2));
    await deleteObjects(registry, uri('p384;type=public'));
    expect(await everything(registry)).toEqual(['p384 private key']);
  });

  it('deletes nothing for a URI that is vague or ambiguous', async () => {
    pkcs11Tool('--keypairgen', '--key-type', 'EC:prime256v1', '--label', 'p256', '--id', '09');
    const { registry, count } = withFaults();
    await expect(deleteObjects(registry, 'pkcs11:type=private', { pin: PIN })).rejects.toThrow(/must name the object/);
    await expect(deleteObjects(registry, uri('p256'))).rejects.toThrow(/more than one object.*id=%09/);
    await expect(deleteObjects(registry, uri('nosuch'))).rejects.toThrow(failure('ERR_NOT_FOUND'));
    expect(count('C_DestroyObject')).toBe(0);
  });
});

const SOFTOKN = findModuleByName('softokn3') ?? '/usr/lib/libsoftokn3.so';

describeWith({ libnss3: SOFTOKN, 'libnss3-tools': 'certutil', openssl: 'openssl' }, "NSS's softokn", () => {
  const onNss = (name) => `pkcs11:token=NSS%20Certificate%20DB;object=${name}?pin-value=${PIN}`;
  let cwd;
  let registry;
  const nss = (tool, ...args) => execFileSync(tool, ['-d', 'sql:.', ...args], { cwd, stdio: 'pipe', encoding: 'utf8' });
  beforeEach(() => {
    cwd = scratchFolder();
    writeFileSync(join(cwd, 'pin'), PIN);
    // NSS otherwise spends a tenth of a second on each use of the PIN.
    process.env.NSS_MAX_MP_PBE_ITERATION_COUNT = '1';
    nss('certutil', '-N', '-f', 'pin');
    const initArgs = `configdir='sql:${cwd}'`;
    registry = createRegistry([jsEngine(), pkcs11Engine({ modulePath: SOFTOKN, initArgs })]);
    onTestFinished(() => registry.close());
  });

  it("uses a key that NSS's own tool imported", async () => {
    writeFileSync(join(cwd, 'key'), privatePem('p256'));
    writeFileSync(join(cwd, 'cert'), openssl(['req', '-x509', '-key', 'key', '-subj', '/CN=nss'], { cwd }));
    openssl(
      ['pkcs12', '-export', '-in', 'cert', '-inkey', 'key', '-name', 'mine', '-passout', 'pass:x', '-out', 'p12'],
      { cwd },
    );
    nss('pk12util', '-i', 'p12', '-W', 'x', '-k', 'pin');
    const key = await registry.loadKey('pkcs11:object=mine', { pin: PIN });
    await Promise.all(Array.from({ length: 8 }, () => expectSigns(key, ECDSA)));
  });

  it('generates, signs and agrees on a curve', async () => {
    await generateKey(registry, { type: 'ec', curve: 'p-384' }, { uri: onNss('fresh') });
    const key = await registry.loadKey(onNss('fresh'));
    await expectSigns(key, ECDSA);
    await expectAgrees(registry, key);
  });

  it('imports, uses and deletes an RSA key with its certificate', async () => {
    const privateKey = await readPrivateKey(registry, privatePem('rsa'));
    await importObjects(registry, onNss('rsa'), { privateKey, certificates: [certificateFor('rsa')] });
    expect(nss('certutil', '-L', '-n', 'rsa')).toContain('CN=rsa');
    const key = await registry.loadKey(onNss('rsa'));
    for (const params of [PKCS1, PSS]) await expectSigns(key, params);
    await expectDecrypts(key, { scheme: 'rsa-oaep', digest: 'sha256' });
    await deleteObjects(registry, onNss('rsa'));
    expect(await listObjects(registry, onNss('rsa'))).toEqual([]);
  });

  it('rejects a wrong PIN', async () => {
    await expect(registry.loadKey('pkcs11:object=any', { pin: 'wrong' })).rejects.toThrow(failure('ERR_BAD_PASSWORD'));
  });

  it('clones a long digest, which this module can save', () => {
    const part = new Uint8Array(1_100_000).fill(1);
    const context = registry.digest('sha256', { engine: 'pkcs11' }).create().update(part);
    expect(context.clone().final()).toEqual(registry.digest('sha256').hash(part));
    expect(context.update(part).final()).toEqual(registry.digest('sha256').create().update(part).update(part).final());
  });
});
