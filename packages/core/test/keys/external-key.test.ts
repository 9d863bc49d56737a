import * as crypto from 'node:crypto';
import { getEventListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { CipherbayError } from '@cipherbay/core';
import { externalKey } from '@cipherbay/core/keys';
import { describe, expect, it } from 'vitest';
import { failure, hex, MESSAGE, newPair, pair, registry } from './support.ts';

const ECDSA = { scheme: 'ecdsa', digest: 'sha256' };
const { key: local, pem, theirs } = await pair('p-256');

/** A slow service that signs whole messages with SHA-256 only, and fails every third request. */
function service(changes = {}) {
  const requests = [];
  const key = externalKey(registry, {
    name: 'kms',
    publicKey: local.publicKey,
    schemes: ['ecdsa'],
    supports: ({ digest }) => digest === 'sha256',
    async sign(params, message, { signal }) {
      const number = requests.push({ params, signal });
      await sleep(20 - 3 * (number % 5));
      if (number % 3 === 0) throw new Error('503 try later');
      return crypto.sign('sha256', message, pem);
    },
    ...changes,
  });
  return { key, requests };
}

describe('an external signer', () => {
  it('answers overlapping requests, and a failure spoils only its own', async () => {
    const { key } = service();
    const messages = Array.from({ length: 6 }, (_, i) => Uint8Array.of(i));
    const results = await Promise.allSettled(messages.map((message) => key.sign(ECDSA, message)));
    const outcomes = results.map(
      ({ value, reason }, i) => reason?.code ?? crypto.verify('sha256', messages[i], theirs, value),
    );
    expect(outcomes).toEqual([true, true, 'ERR_KEY_OPERATION', true, true, 'ERR_KEY_OPERATION']);
    expect(results[2].reason).toMatchObject({
      message: expect.stringContaining('503'),
      cause: new Error('503 try later'),
    });
  });

  it('is asked only for what it supports, under canonical names', async () => {
    const { key, requests } = service();
    expect([ECDSA, { ...ECDSA, digest: 'sha384' }, { scheme: 'ecdh' }].map((params) => key.supports(params))).toEqual([
      true,
      false,
      false,
    ]);
    const attempts = [
      key.sign({ ...ECDSA, digest: 'sha384' }, MESSAGE),
      key.signDigest(ECDSA, new Uint8Array(32)),
      key.derive(local.publicKey),
    ];
    expect(await Promise.all(attempts.map(failure))).toEqual(attempts.map(() => 'ERR_KEY_USAGE'));
    await key.sign({ ...ECDSA, digest: 'SHA2-256' }, MESSAGE, { engine: 'js' });
    expect(requests.map(({ params }) => params)).toEqual([ECDSA]);
    expect(await key.engineFor(ECDSA)).toBe('kms');
  });

  it('is cancelled at once, even if it takes no notice and fails later', async () => {
    const controller = new AbortController();
    let fail;
    const { key } = service({
      sign: (_params, _message, { signal }) =>
        new Promise((_resolve, reject) => {
          fail = () => reject(signal.reason);
          setImmediate(() => controller.abort('enough'));
        }),
    });
    await expect(key.sign(ECDSA, MESSAGE, { signal: controller.signal })).rejects.toMatchObject({
      code: 'ERR_ABORTED',
      cause: 'enough',
    });
    fail();
    expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  });

  it('is not called under a signal that has fired, and is given one that has not', async () => {
    const { key, requests } = service();
    const { signal } = new AbortController();
    expect(await failure(key.sign(ECDSA, MESSAGE, { signal: AbortSignal.abort() }))).toBe('ERR_ABORTED');
    await key.sign(ECDSA, MESSAGE, { signal });
    expect(requests).toHaveLength(1);
    expect(requests[0].signal).toBe(signal);
  });

  it('gets a long stream whole, or as its digest if it takes one', async () => {
    const message = new Uint8Array(100_000);
    const byDigest = service({ sign: undefined, signDigest: (params, digest) => local.signDigest(params, digest) });
    for (const { key } of [service(), byDigest]) {
      expect(crypto.verify('sha256', message, theirs, await key.createSigner(ECDSA).update(message).final())).toBe(
        true,
      );
    }
  });

  it('is caught signing with another key, in another encoding or not at all', async () => {
    const other = await newPair('p-256');
    const answers = [
      crypto.sign('sha256', MESSAGE, other.pem),
      crypto.sign('sha256', MESSAGE, { key: pem, dsaEncoding: 'ieee-p1363' }),
      undefined,
    ];
    for (const answer of answers)
      expect(await failure(service({ sign: () => answer }).key.sign(ECDSA, MESSAGE))).toBe('ERR_KEY_OPERATION');
  });

  it('is told when only the length of its PSS salt is wrong', async () => {
    const { key: rsa } = await pair('rsa');
    const sign = (params, message) => rsa.sign({ ...params, saltLength: 'max' }, message);
    const key = externalKey(registry, { publicKey: rsa.publicKey, schemes: ['rsa-pss'], sign });
    await expect(key.sign({ scheme: 'rsa-pss', digest: 'sha256' }, MESSAGE)).rejects.toThrow(/PSS salt.*here 32/);
  });

  it('can be checked, but not exported', async () => {
    const { key } = service();
    await key.check();
    expect(key.exportable).toBe(false);
    expect(await failure(() => key.export())).toBe('ERR_NOT_EXPORTABLE');
  });

  it('has its padding errors turned into implicit rejection', async () => {
    const { key: rsa } = await pair('rsa');
    const params = { scheme: 'rsa-pkcs1-encryption', plaintextLength: 9 };
    const decrypt = (_params, ciphertext) =>
      rsa.decrypt({ scheme: params.scheme, unsafeExplicitRejection: true }, ciphertext);
    const remote = (changes) =>
      externalKey(registry, { publicKey: rsa.publicKey, schemes: [params.scheme], decrypt, ...changes });
    const key = remote();
    const good = await rsa.publicKey.encrypt(params, MESSAGE);
    expect(await key.decrypt(params, good)).toEqual(MESSAGE);
    for (const bad of [new Uint8Array(128), await rsa.publicKey.encrypt(params, MESSAGE.subarray(1))]) {
      const substitute = await key.decrypt(params, bad);
      expect(substitute).toHaveLength(9);
      expect(hex(await key.decrypt(params, bad))).toBe(hex(substitute));
    }
    const offline = remote({ decrypt: () => Promise.reject(new CipherbayError('ERR_TIMEOUT', 'no answer')) });
    expect(await failure(offline.decrypt(params, good))).toBe('ERR_TIMEOUT');
  });
});
