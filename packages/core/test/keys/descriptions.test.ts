import { createRegistry } from '@cipherbay/core';
import { decodePoint, describeCurve, encodePoint, keyNames, primeCurve } from '@cipherbay/core/engine';
import { open, seal } from '@cipherbay/core/envelope';
import { describeKey, generateKey, importPrivateKey, importPublicKey, listKeyTypes } from '@cipherbay/core/keys';
import {
  decodeSpki,
  encodeSpki,
  keyText,
  readPrivateKey,
  readPublicKey,
  writePrivateKey,
  writePublicKey,
} from '@cipherbay/core/keys/formats';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it } from 'vitest';
import frp256 from '../../../../examples/frp256-engine.js';
import schnorr from '../../../../examples/schnorr-engine.js';
import { checkKeyInfo } from '../../src/algorithms/check-key-info.ts';
import { failure, MESSAGE, registry as plain } from './support.ts';

const registry = createRegistry([jsEngine(), frp256, schnorr]);
const [[curve], [type]] = [frp256.algorithms, schnorr.algorithms];
const adding = (info) => () => createRegistry([{ id: 'mine', name: 'Mine', algorithms: [info] }]);

describe('the built-in descriptions', () => {
  it('pass the checks that those of an engine must', () => {
    const sized = listKeyTypes().filter(({ form }) => ['curve', 'octets', 'seeded'].includes(form));
    expect(sized.length).toBeGreaterThan(50);
    for (const info of sized) checkKeyInfo(plain.catalogue, 'core', info);
  });

  it('are found by any of their names', async () => {
    for (const name of ['prime256v1', 'P-256', '1.2.840.10045.3.1.7'])
      expect((await generateKey(plain, { type: 'ec', curve: name })).publicKey.data).toEqual({
        type: 'ec',
        curve: 'p-256',
        point: expect.any(Uint8Array),
      });
  });

  it('tell a curve from a key type, and suggest the name that was meant', async () => {
    expect(await failure(generateKey(plain, { type: 'p-256' }))).toBe('ERR_UNKNOWN_ALGORITHM');
    expect(await failure(generateKey(plain, { type: 'ec', curve: 'ed25519' }))).toBe('ERR_UNKNOWN_ALGORITHM');
    await expect(generateKey(plain, { type: 'ec', curve: 'brainpolp256r1' })).rejects.toThrow(/mean brainpoolp256r1/);
  });

  it.each(keyNames('curve'))('give back a compressed point of %s, whatever its prime', (name) => {
    const info = describeCurve(name);
    for (const y of [info.gy, info.p - info.gy])
      expect(decodePoint(info, encodePoint(info, { x: info.gx, y }, true))).toEqual({ x: info.gx, y });
  });
});

describe.each([
  ['curve', { type: 'ec', curve: 'FRP256v1' }, { scheme: 'ecdsa', digest: 'sha256' }],
  ['key type', { type: 'bip340' }, { scheme: 'schnorr' }],
])("an engine's own %s", (_, spec, params) => {
  it('signs, and goes through files with or without a registry at hand', async () => {
    const key = await generateKey(registry, spec);
    const again = await readPrivateKey(registry, await writePrivateKey(registry, key));
    const publicKey = readPublicKey(registry, writePublicKey(key.publicKey));
    expect(await publicKey.verify(params, MESSAGE, await again.sign(params, MESSAGE))).toBe(true);
    expect(decodeSpki(encodeSpki(key.export()), { registry })).toEqual(publicKey.data);
    expect(keyText(key.export())).toContain(describeKey(publicKey.data).displayName);
    await again.check();
  });

  it('is known to no other registry', async () => {
    expect([registry.has(spec.curve ?? spec.type), plain.has(spec.curve ?? spec.type)]).toEqual([true, false]);
    expect(await failure(generateKey(plain, spec))).toBe('ERR_UNKNOWN_ALGORITHM');
  });
});

describe("an engine's own descriptions", () => {
  it('name a curve that was read without the registry', async () => {
    const { publicKey } = await generateKey(registry, { type: 'ec', curve: 'frp256v1' });
    const data = decodeSpki(encodeSpki(publicKey.data));
    expect([data.curve, importPublicKey(registry, data).equals(publicKey)]).toEqual([curve.oid, true]);
  });

  it('give a JWK only where they have one', async () => {
    const key = await generateKey(registry, { type: 'bip340' });
    const jwk = await writePrivateKey(registry, key, { format: 'jwk' });
    expect((await readPrivateKey(registry, jwk)).publicKey.equals(key.publicKey)).toBe(true);
    const other = await generateKey(registry, { type: 'ec', curve: 'frp256v1' });
    expect(() => writePublicKey(other.publicKey, { format: 'jwk' })).toThrow(/FRP256v1 has no JWK form/);
  });

  it('serve envelopes, which refuse a small curve', async () => {
    const key = await generateKey(registry, { type: 'ec', curve: 'frp256v1' });
    expect(await open(registry, key, await seal(registry, [key.publicKey], MESSAGE))).toEqual(MESSAGE);
    const small = await generateKey(registry, { type: 'ec', curve: 'secp160r1' });
    expect(await failure(seal(registry, [small.publicKey], MESSAGE))).toBe('ERR_INSECURE');
  });

  it('take no context that they do not declare', async () => {
    const key = await generateKey(registry, { type: 'bip340' });
    expect(await failure(key.sign({ scheme: 'schnorr', context: MESSAGE }, MESSAGE))).toBe('ERR_INVALID_ARGUMENT');
  });

  it.each([
    [{ ...curve, gy: curve.gy + 1n }, /base point is not on the curve/],
    [{ ...curve, cofactor: 4n }, /not the number of its points/],
    [{ ...curve, a: 0n, b: 0n }, /singular/],
    [{ ...curve, size: 31 }, /bits and size/],
    [primeCurve({ ...curve, p: '0xf1' }), /p must be a bigint/],
    [{ ...curve, oid: undefined }, /needs an oid/],
    [{ ...curve, oid: '1.3.132.0.34' }, /oid is that of p-384/],
    [{ ...curve, schemes: ['eddsa'] }, /may be ecdsa, ecdh and sm2/],
    [{ ...curve, tls: { group: 70_000 } }, /16-bit/],
    [{ ...type, form: 'rsa' }, /form must be/],
    [{ ...type, form: 'seeded' }, /sizes.seed/],
    [{ ...type, sizes: undefined }, /sizes.publicKey/],
    [{ ...type, purpose: 'signing' }, /purpose must be/],
    [{ ...type, schemes: ['ecdh'] }, /one scheme, for signatures/],
    [{ ...type, schemes: [] }, /schemes must list/],
    [{ ...type, strength: undefined }, /strength must be/],
    [{ ...type, jwk: { kty: 'EC', name: 'X' } }, /OKP or AKP/],
  ])('are refused with the fault named: %#', (info, fault) => {
    expect(adding(info)).toThrow(
      expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT', message: expect.stringMatching(fault) }),
    );
  });

  it('with only names are taken, but not said to be offered', async () => {
    const info = { kind: 'key', class: 'ec', name: 'mine', displayName: 'Mine', aliases: [] };
    const bare = createRegistry([{ id: 'mine', name: 'Mine', algorithms: [info], keys: { mine: {} } }]);
    expect(bare.has('mine')).toBe(false);
    await expect(generateKey(bare, { type: 'ec', curve: 'mine' })).rejects.toThrow(/has only names/);
  });
});

it('a point outside the subgroup of a curve with a cofactor is refused', async () => {
  const info = describeCurve('secp128r2');
  const verdicts = new Set();
  for (let x = 1n; x < 30n; x++) {
    const point = encodePoint(info, { x, y: 0n }, true);
    const peer = importPublicKey(plain, { type: 'ec', curve: info.name, point });
    await peer.check().then(
      () => verdicts.add('in the group'),
      ({ message }) => verdicts.add(message.replace(/^the public key is /, '')),
    );
  }
  expect(verdicts).toEqual(new Set(['in the group', 'not in the group of secp128r2', 'not a point on secp128r2']));
});

describe('a deterministic signature', () => {
  const params = { scheme: 'dsa', digest: 'sha256', deterministic: true };

  it.each(['native', 'js'])('is that of RFC 6979 appendix A.2.1 on %s', async (engine) => {
    const parameters = {
      p: 0x86f5ca03dcfeb225063ff830a0c769b9dd9d6153ad91d7ce27f787c43278b447e6533b86b18bed6e8a48b784a14c252c5be0dbf60b86d6385bd2f12fb763ed8873abfd3f5ba2e0a8c0a59082eac056935e529daf7c610467899c77adedfc846c881870b7b19b2b58f9be0521a17002e3bdd6b86685ee90b3d9a1b02b782b1779n,
      q: 0x996f967f6c8e388d9e28d01e205fba957a5698b1n,
      g: 0x07b0f92546150b62514bb771e2a0c0ce387f03bda6c56b505209ff25fd3c133d89bbcd97e904e09114d9a7defdeadfc9078ea544d2e401aeecc40bb9fbbf78fd87995a10a1c27cb7789b594ba7efb5c4326a9fe59a070e136db77175464adca417be5dce2f40d10a46a3a3943f26ab7fd9c0398ff8c76ee0a56826a8a88f1dbdn,
    };
    const key = await importPrivateKey(plain, {
      type: 'dsa',
      parameters,
      x: 0x411602cb19a6ccc34494d79d98ef1e7ed5af25f7n,
    });
    const signature = await key.sign({ ...params, dsaEncoding: 'ieee-p1363' }, Buffer.from('sample'), { engine });
    expect(Buffer.from(signature).toString('hex')).toBe(
      '81f2f5850be5bc123c43f71a3033e9384611c5454cdd914b65eb6c66a8aaad27299bee6b035f5e89',
    );
  });

  it('is refused, and never made at random, where the nonce cannot be chosen', async () => {
    const ecdsa = { ...params, scheme: 'ecdsa' };
    const key = await generateKey(registry, { type: 'ec', curve: 'frp256v1' });
    expect(await failure(key.sign(ecdsa, MESSAGE))).toBe('ERR_NOT_IMPLEMENTED');
    const usual = await generateKey(plain, { type: 'ec', curve: 'p-256' });
    expect(await failure(usual.signDigest({ ...ecdsa, digest: 'none' }, MESSAGE))).toBe('ERR_KEY_USAGE');
  });
});
