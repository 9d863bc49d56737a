import { KMS, KMSClient } from '@aws-sdk/client-kms';
import { generateKey, listObjects } from '@cipherbay/core/keys';
import { awsKmsEngine } from '@cipherbay/engine-remote/awskms';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { PEERS, peers } from '../../../test/support/peers.ts';
import { describeWith } from '../../../test/support/system.ts';
import { DUMMY, exception, mockKms } from './kms.ts';
import {
  encryptedFor,
  expectFailure,
  expectSigns,
  MESSAGE,
  registryWith,
  startProgram,
  withOwnEnvironment,
} from './support.ts';

const P256 = { type: 'ec', curve: 'p-256' };
const ECDSA = { scheme: 'ecdsa', digest: 'sha256' };

let registry;
const generate = (name, spec = P256) => generateKey(registry, spec, { uri: `awskms:alias/${name}` });

describe('a key in AWS KMS', () => {
  let kms;
  withOwnEnvironment();
  beforeEach(async () => {
    kms = await mockKms();
    registry = registryWith(awsKmsEngine());
  });
  const messageTypes = () => kms.sent('Sign').map(({ MessageType }) => MessageType);

  it.each([
    [{ type: 'rsa' }, { scheme: 'rsa-pss', digest: 'sha384' }, { scheme: 'rsa-pkcs1', digest: 'sha512' }],
    [P256, ECDSA],
    [
      { type: 'ec', curve: 'p-521' },
      { ...ECDSA, digest: 'sha512' },
    ],
    [{ type: 'ec', curve: 'secp256k1' }, ECDSA],
  ])('of %j signs 1 to 4,096 bytes whole, and others as a digest', async (spec, ...schemes) => {
    const key = await generate('a', spec);
    for (const params of schemes)
      for (const size of [0, 1, 4096, 4097]) await expectSigns(key, params, new Uint8Array(size));
    expect(messageTypes()).toEqual(schemes.flatMap(() => ['DIGEST', 'RAW', 'RAW', 'DIGEST']));
    const lacking = [
      { digest: 'sha1' },
      { digest: 'sha3-256' },
      { saltLength: 20 },
      { mgfDigest: 'sha256' },
      { deterministic: true },
    ];
    expect(lacking.filter((change) => key.supports({ ...schemes[0], ...change }))).toEqual([]);
  });

  it('of Ed25519 names the limit for a long message', async () => {
    const key = await generate('a', { type: 'ed25519' });
    await expectSigns(key, { scheme: 'eddsa' }, new Uint8Array(4096));
    await expectFailure(key.sign({ scheme: 'eddsa' }, new Uint8Array(4097)), 'ERR_LIMIT', '4096 bytes');
  });

  it('of ML-DSA signs a long message, or one with a context, by its representative', async () => {
    const key = await generate('a', { type: 'ml-dsa-44' });
    for (const [size, context] of [
      [5, undefined],
      [5, MESSAGE],
      [5000, undefined],
    ]) {
      const [params, message] = [{ scheme: 'ml-dsa', context }, new Uint8Array(size)];
      expect(await key.publicKey.verify(params, message, await key.sign(params, message))).toBe(true);
    }
    expect(messageTypes()).toEqual(['RAW', 'EXTERNAL_MU', 'EXTERNAL_MU']);
  });

  it('decrypts or agrees if that is its usage, and then does nothing else', async () => {
    const [rsa, ec] = [await generate('a?usage=decrypt', { type: 'rsa' }), await generate('b?usage=derive')];
    expect([rsa.schemes, ec.schemes]).toEqual([['rsa-oaep'], ['ecdh']]);
    for (const digest of ['sha1', 'sha256'])
      expect(await rsa.decrypt({ scheme: 'rsa-oaep', digest }, encryptedFor(rsa, digest))).toEqual(MESSAGE);
    await expectFailure(rsa.decrypt({ scheme: 'rsa-oaep', digest: 'sha1' }, encryptedFor(rsa)), 'ERR_BAD_DECRYPT');
    expect(rsa.supports({ scheme: 'rsa-oaep', digest: 'sha1', label: MESSAGE })).toBe(false);
    const peer = await generateKey(registry, P256);
    expect(await ec.derive(peer.publicKey)).toEqual(await peer.derive(ec.publicKey));
    await expectFailure(generate('c?usage=decrypt'), 'ERR_INVALID_ARGUMENT', 'usage');
  });

  it('is found by any of its names, and stays itself when its alias moves', async () => {
    const [key] = [await generate('a'), await generate('b')];
    const [{ id, arn }, other] = kms.keys;
    const names = ['a', 'alias/a', id, arn, 'arn:aws:kms:us-east-2:111122223333:alias/a'];
    const loaded = await Promise.all(names.map((name) => registry.loadKey(`awskms:${name}`)));
    kms.aliases.set('alias/a', other.id);
    for (const each of loaded) await expectSigns({ publicKey: key.publicKey, sign: each.sign.bind(each) }, ECDSA);
    const regions = kms.sent('Sign').map(({ headers }) => /\/([^/]+)\/kms\//.exec(headers.authorization)[1]);
    expect(regions.slice(-2)).toEqual(['eu-west-1', 'us-east-2']);
  });

  it('is listed on whatever page it is, unless it is of no use', async () => {
    for (const name of 'abc') await generate(name);
    for (const KeySpec of ['SYMMETRIC_DEFAULT', 'ECC_NIST_P384'])
      await kms.actions.CreateKey({ KeySpec, KeyUsage: 'SIGN_VERIFY' });
    kms.keys[1].disabled = true;
    const uris = (await listObjects(registry, 'awskms:')).map(({ uri }) => uri);
    expect(uris).toEqual(['awskms:alias/a', 'awskms:alias/c', `awskms:${kms.keys[4].arn}`]);
    await expectFailure(
      registry.loadKey('awskms:d'),
      'ERR_NOT_FOUND',
      'it has awskms:alias/a, awskms:alias/b, awskms:alias/c',
    );
    await expectFailure(registry.loadKey('awskms:b'), 'ERR_KEY_OPERATION', 'enable the key');
    await expectFailure(registry.loadKey(`awskms:${kms.keys[3].id}`), 'ERR_UNSUPPORTED', 'symmetric');
  });

  it('is made once, under a free alias, whatever answers are lost', async () => {
    const lost = (response, perform) => perform().then(() => response.destroy());
    kms.faults.CreateKey = [exception(400, 'ThrottlingException')];
    kms.faults.CreateAlias = [exception(400, 'NotFoundException'), lost];
    await expectSigns(await generate('a'), ECDSA);
    await expectFailure(generate('a'), 'ERR_INVALID_ARGUMENT', 'already a key');
    expect(kms.keys).toHaveLength(1);
    kms.faults.CreateKey = [lost];
    await expectFailure(generate('b'), 'ERR_IO');
    expect(kms.keys).toHaveLength(2);
    kms.faults.CreateAlias = [exception(400, 'AccessDeniedException')];
    await expectFailure(generate('b'), 'ERR_KEY_OPERATION', /awskms:arn:\S+ was made, but did not get its alias/);
  });

  it('is asked again after throttling and passing faults, but not after a refusal', async () => {
    const key = await generate('a');
    kms.faults.Sign = [
      exception(400, 'ThrottlingException'),
      exception(500, 'KeyUnavailableException'),
      (response) => response.destroy(),
    ];
    await expectSigns(key, ECDSA);
    kms.faults.Sign = [
      exception(400, 'AccessDeniedException', 'not authorized'),
      exception(400, 'InvalidSignatureException', 'it should have been x-amz-security-token:session-s3cret'),
    ];
    await expectFailure(key.sign(ECDSA, MESSAGE), 'ERR_KEY_OPERATION', /not authorized.*policy/);
    await expectFailure(key.sign(ECDSA, MESSAGE), 'ERR_KEY_OPERATION', 'refused the credentials');
    expect(kms.sent('Sign')).toHaveLength(6);
  });

  it('is not waited for past the time-out or the signal', async () => {
    const controller = new AbortController();
    const key = await generate('a');
    let closed = false;
    kms.faults.Sign = [(response) => (response.on('close', () => (closed = true)), controller.abort())];
    await expectFailure(key.sign(ECDSA, MESSAGE, { signal: controller.signal }), 'ERR_ABORTED');
    await vi.waitUntil(() => closed, 30_000);
    kms.faults.GetPublicKey = [() => {}];
    await expectFailure(registryWith(awsKmsEngine({ timeout: 30 })).loadKey('awskms:a'), 'ERR_TIMEOUT');
  });

  it.each([KMSClient, KMS])("works through the caller's client, whose retries are not multiplied", async (Client) => {
    const credentials = { accessKeyId: 'own', secretAccessKey: 'dummy' };
    const client = new Client({ endpoint: kms.address, region: 'eu-west-1', credentials, maxAttempts: 2 });
    onTestFinished(() => client.destroy());
    registry = registryWith(awsKmsEngine({ client }));
    const key = await generate('a');
    await expectSigns(key, ECDSA);
    kms.faults.Sign = Array(3).fill(exception(500, 'KMSInternalException'));
    await expectFailure(key.sign(ECDSA, MESSAGE), 'ERR_KEY_OPERATION', 'KMSInternalException');
    expect(kms.sent('Sign').map(({ headers }) => headers.authorization.includes('=own/'))).toEqual([true, true, true]);
  });

  it('gets no credentials over plain HTTP, except at a known name of loopback', async () => {
    vi.stubEnv('AWS_ENDPOINT_URL', `http://[::ffff:127.0.0.1]:${kms.port}`);
    await expectFailure(registry.loadKey('awskms:a'), 'ERR_INSECURE', 'plain HTTP');
    expect(kms.sent('GetPublicKey')).toEqual([]);
  });
});

describeWith(peers('moto'), 'a key in moto', () => {
  let moto;
  beforeAll(async () => {
    const isUp = async (address) => (await fetch(`${address}/moto-api/data.json`)).ok;
    moto = await startProgram(PEERS.moto, (port) => ['-H', '127.0.0.1', '-p', String(port)], isUp, DUMMY);
  });
  afterAll(() => moto.stop());
  withOwnEnvironment(() => ({ ...DUMMY, AWS_ENDPOINT_URL: moto.address }));

  it('is made, listed and loaded, and signs', async () => {
    registry = registryWith(awsKmsEngine());
    const cases = { ec: [P256, ECDSA], rsa: [{ type: 'rsa' }, { scheme: 'rsa-pkcs1', digest: 'sha256' }] };
    for (const [name, [spec, params]] of Object.entries(cases)) {
      await generate(name, spec);
      await expectSigns(await registry.loadKey(`awskms:alias/${name}`), params);
    }
    await expectFailure(generate('ec'), 'ERR_INVALID_ARGUMENT', 'already a key');
    expect((await listObjects(registry, 'awskms:')).map(({ uri }) => uri)).toEqual([
      'awskms:alias/ec',
      'awskms:alias/rsa',
    ]);
    await expectFailure(registry.loadKey('awskms:alias/other'), 'ERR_NOT_FOUND', 'it has awskms:alias/ec');
  });
});
