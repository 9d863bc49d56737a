import { createRegistry } from '@cipherbay/core';
import { isKeyUri, printableUri, uriWithoutSecrets } from '@cipherbay/core/internal';
import { readFileBytes } from '@cipherbay/core/node';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it } from 'vitest';
import { failure, MESSAGE, newPair, pair } from './support.ts';

const ECDSA = { scheme: 'ecdsa', digest: 'sha256' };
const [{ key: right }, { key: wrong }] = [await pair('p-256'), await newPair('p-256')];

/** A store that shows one key and signs with `signer`. */
const box = (signer) => ({
  id: 'box',
  name: 'A key store',
  keyStore: {
    scheme: 'box',
    loadKey: async () => ({
      publicKey: right.publicKey.data,
      schemes: ['ecdsa'],
      operations: { signDigest: (params, digest) => signer.signDigest(params, digest) },
    }),
  },
});

describe("an engine's URI", () => {
  it('is told from a file by the schemes of the registry', () => {
    const registry = createRegistry([box(right)]);
    const names = ['box:a', 'BOX:a', 'boxes:a', './box:a', 'c:\\box', 'box'];
    expect(names.filter((name) => isKeyUri(registry, name))).toEqual(['box:a', 'BOX:a']);
  });

  it('keeps its PIN out of the error of a function that takes only files', () => {
    const message = 'cannot open pkcs11:id=1?pin-value=...: no such file or directory';
    expect(() => readFileBytes('pkcs11:id=1?pin-value=27: 18')).toThrow(message);
  });

  it.each([
    ['pkcs11:token=a;pin-value=S;id=%01?pin-source=f&pin-value=S', 'pkcs11:token=a;id=%01?pin-source=f'],
    ['pkcs11:pin-value=S', 'pkcs11:'],
    ['vault:transit/a?version=2&token=S', 'vault:transit/a?version=2'],
    ['box://me:S@host/a?Password=S;region=x&client_secret=S&api-key=S', 'box://me@host/a?region=x'],
    ['awskms:arn:aws:kms:eu-west-1:1:alias/a', 'awskms:arn:aws:kms:eu-west-1:1:alias/a'],
  ])('%s is stored as %s, and printed without its query', (uri, stored) => {
    expect(uriWithoutSecrets(uri)).toBe(stored);
    expect(printableUri(uri)).toBe(stored.split('?')[0]);
  });
});

describe("a key store's signature", () => {
  it.each([true, false])('is verified, however it is asked for, with fallback %s', async (fallback) => {
    const outcomes = async (signer) => {
      const registry = createRegistry([jsEngine(), box(signer)]);
      registry.setDefault('box', { scope: 'p-256', fallback });
      const key = await registry.loadKey('box:a');
      const attempts = [
        key.sign(ECDSA, MESSAGE),
        key.signDigest(ECDSA, new Uint8Array(32).fill(1)),
        key.createSigner(ECDSA).update(MESSAGE).final(),
      ];
      return (await Promise.allSettled(attempts)).map(({ reason }) => reason?.code);
    };
    expect(await outcomes(right)).toEqual([undefined, undefined, undefined]);
    expect(await outcomes(wrong)).toEqual(['ERR_KEY_OPERATION', 'ERR_KEY_OPERATION', 'ERR_KEY_OPERATION']);
  });

  it('that is bad makes the key fail its check', async () => {
    const key = await createRegistry([jsEngine(), box(wrong)]).loadKey('box:a');
    expect(await failure(key.check())).toBe('ERR_INVALID_KEY');
  });
});
