import { createPublicKey } from 'node:crypto';
import { der, parseAsn1 } from '@cipherbay/core/asn1';
import { generateKey } from '@cipherbay/core/keys';
import {
  keyText,
  keyParametersText,
  readKeyParameters,
  readPrivateKey,
  readPublicKey,
  writeKeyParameters,
  writePrivateKey,
  writePublicKey,
} from '@cipherbay/core/keys/formats';
import { describe, expect, it } from 'vitest';
import { survivesMutation } from '../../../../test/support/mutate.ts';
import { describeWithNode24, runInNode24 } from '../../../../test/support/node24.ts';
import { describeWith, LEGACY, OPENSSL, openssl } from '../../../../test/support/system.ts';
import { pairs, pkcs8, registry, spki, text, withCode } from './samples.ts';

const read = (input, options) => readPrivateKey(registry, input, options);
const rewrite = async (input, options) => text(await writePrivateKey(registry, await read(input), options));
const fieldsOf = (bytes) => parseAsn1(bytes).map((field) => field.bytes);
const jwkOf = (name, half = 'privateKey') => pairs[name][half].export({ format: 'jwk' });

describe.each(Object.keys(pairs))('a %s key from node:crypto', (name) => {
  it('is written back byte for byte, as PKCS#8 and as SubjectPublicKeyInfo', async () => {
    const key = await read(pkcs8(name, 'der'));
    expect(text(await writePrivateKey(registry, key))).toBe(pkcs8(name));
    expect(text(writePublicKey(key.publicKey))).toBe(spki(name));
    expect(readPublicKey(registry, spki(name, 'der')).equals(key.publicKey)).toBe(true);
  });

  it('ends in a key or one of our errors when it is damaged', async () => {
    const show = async (bytes) => {
      const key = await read(bytes);
      return [keyText(key.export()), await writePrivateKey(registry, key)];
    };
    expect(await survivesMutation(pkcs8(name, 'der'), show, 60)).toBeGreaterThan(0);
    const showPublic = (bytes) => keyText(readPublicKey(registry, bytes).data);
    expect(await survivesMutation(spki(name, 'der'), showPublic, 100)).toBeGreaterThan(0);
  });
});

describe.each(['rsa', 'p-256', 'p-521', 'secp256k1', 'ed25519', 'ed448', 'x25519', 'x448'])(
  'the JWK of a %s key',
  (name) => {
    it('agrees with node:crypto both ways', async () => {
      expect(JSON.parse(await rewrite(pkcs8(name), { format: 'jwk' }))).toEqual(jwkOf(name));
      expect(await rewrite(jwkOf(name))).toBe(pkcs8(name));
      const publicKey = readPublicKey(registry, JSON.stringify(jwkOf(name, 'publicKey')));
      expect(
        createPublicKey({ key: JSON.parse(text(writePublicKey(publicKey, { format: 'jwk' }))), format: 'jwk' }).equals(
          pairs[name].publicKey,
        ),
      ).toBe(true);
    });

    it('ends in a key or one of our errors when it is damaged', async () => {
      expect(await survivesMutation(JSON.stringify(jwkOf(name)), read, 60)).toBeGreaterThan(0);
    });
  },
);

describe('reading a key', () => {
  it('takes a JWK set saved as UTF-16, and picks the half that is needed', async () => {
    const set = JSON.stringify({ keys: [jwkOf('rsa', 'publicKey'), jwkOf('p-256')] }, null, 2);
    const saved = Buffer.from(`\ufeff${set.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(await rewrite(saved)).toBe(pkcs8('p-256'));
    expect(readPublicKey(registry, saved).type).toBe('rsa');
  });

  it('recovers the primes of an RSA JWK that has only d', async () => {
    const { kty, n, e, d, p, q } = jwkOf('rsa');
    const full = JSON.parse(await rewrite({ kty, n, e, d }, { format: 'jwk' }));
    expect(new Set([full.p, full.q])).toEqual(new Set([p, q]));
  });

  it('recovers primes that PKCS#1 gives as zeros, unless the key is too large for that', async () => {
    const fields = fieldsOf(pairs.rsa.privateKey.export({ type: 'pkcs1', format: 'der' })).fill(der.integer(0), 4);
    await expect((await read(der.sequenceOf(fields))).check()).resolves.toBeUndefined();
    const huge = der.sequenceOf(fields.with(1, der.integer(2n ** 100_000n - 1n)));
    await expect(read(huge)).rejects.toThrow(withCode('ERR_LIMIT'));
  });

  it('goes by the structure where the label is wrong', async () => {
    expect(await rewrite(pkcs8('p-256').replaceAll('PRIVATE', 'RSA PRIVATE'))).toBe(pkcs8('p-256'));
  });

  it('pads a short EC scalar, drops a sign byte, and computes a missing point', async () => {
    const sec1 = (scalar) =>
      der.sequence(der.integer(1), der.octets(scalar), der.explicit(0, der.oid('1.2.840.10045.3.1.7')));
    const [short, signed] = await Promise.all(
      [[1], [...Array(32).fill(0), 1]].map((bytes) => read(sec1(Uint8Array.from(bytes)))),
    );
    expect(Buffer.from(short.publicKey.data.point).toString('hex')).toMatch(/^046b17d1f2/);
    expect(signed.export()).toEqual(short.export());
    await expect(read(sec1(new Uint8Array(33).fill(1)))).rejects.toThrow(/too large/);
  });

  it('takes PKCS#8 version 2, unless its public half is not the right one', async () => {
    const [, algorithm, secret] = fieldsOf(pkcs8('ed25519', 'der'));
    const withPublic = (name) =>
      der.sequence(
        der.integer(1),
        algorithm,
        secret,
        der.implicit(0, der.setOf([])),
        der.implicit(1, fieldsOf(spki(name, 'der'))[1]),
      );
    expect(await rewrite(withPublic('ed25519'))).toBe(pkcs8('ed25519'));
    await expect(read(withPublic('x25519'))).rejects.toThrow(withCode('ERR_INVALID_KEY'));
  });

  it("does not take a known curve's parameters with another generator for that curve", () => {
    const [algorithm, point] = fieldsOf(spki('explicit p-384', 'der'));
    const [oid, curve] = fieldsOf(algorithm);
    const forged = der.sequenceOf(fieldsOf(curve).with(3, der.octets(parseAsn1(point).bitStringBytes())));
    const forgery = readPublicKey(registry, der.sequence(der.sequence(oid, forged), point));
    expect([forgery.data.curve, forgery.schemes]).toEqual(['explicit', []]);
    expect(forgery.equals(readPublicKey(registry, spki('explicit p-384')))).toBe(false);
  });

  it.each([
    ['a public key', () => spki('rsa'), /holds a public key/],
    [
      'a PKCS#1 public key in DER',
      () => pairs.rsa.publicKey.export({ type: 'pkcs1', format: 'der' }),
      /holds a public key/,
    ],
    ['a public JWK', () => jwkOf('ed25519', 'publicKey'), /holds a public key/],
    ['a symmetric JWK', () => '{"kty":"oct","k":"AAAA"}', /symmetric key/],
    ['parameters', () => writeKeyParameters({ type: 'ec', curve: 'p-256' }), /holds a parameter set/],
  ])('names %s where a private key is needed', async (_what, input, message) => {
    await expect(read(input())).rejects.toThrow(
      expect.objectContaining({ code: 'ERR_WRONG_OBJECT', message: expect.stringMatching(message) }),
    );
  });

  it('does not quote a JWK that is cut short', async () => {
    const cut = JSON.stringify({ kty: 'OKP', d: 'SECRET' }).slice(0, -1);
    await expect(read(cut)).rejects.toThrow(
      expect.objectContaining({ code: 'ERR_MALFORMED', message: expect.not.stringContaining('SECRET') }),
    );
  });

  it('leaves its input as it was, and does not depend on it afterwards', async () => {
    const input = pkcs8('ed25519', 'der');
    const key = await registry.loadKey(input);
    expect(input).toEqual(pkcs8('ed25519', 'der'));
    input.fill(0);
    expect(text(await writePrivateKey(registry, key))).toBe(pkcs8('ed25519'));
  });

  it('tells a URI from the text of a key', async () => {
    expect((await registry.loadKey(`key:${pkcs8('x448').replaceAll('\n', '')}`)).type).toBe('x448');
    await expect(registry.loadKey('pkcs11:object=a')).rejects.toThrow(/no engine loads keys from pkcs11:/);
  });
});

describeWith(OPENSSL, 'key formats beside OpenSSL', () => {
  it.each(Object.keys(pairs))('describes a %s key in the same words', async (name) => {
    const key = await read(pkcs8(name));
    expect(keyText(key.export())).toBe(text(openssl(['pkey', '-text', '-noout'], { input: pkcs8(name) })));
    expect(keyText(key.publicKey.data)).toBe(text(openssl(['pkey', '-text_pub', '-noout'], { input: pkcs8(name) })));
  });

  it.each([
    ['rsa', ['rsa', '-traditional'], { format: 'traditional' }],
    ['dsa', ['dsa'], { format: 'traditional' }],
    ['p-521', ['ec', '-outform', 'DER'], { format: 'traditional', encoding: 'der' }],
    ['p-256', ['ec', '-conv_form', 'compressed'], { format: 'traditional', ec: { pointForm: 'compressed' } }],
    [
      'p-521',
      ['ec', '-conv_form', 'hybrid', '-param_enc', 'explicit'],
      { format: 'traditional', ec: { pointForm: 'hybrid', explicit: true } },
    ],
    [
      'secp256k1',
      ['ec', '-no_public', '-param_enc', 'explicit'],
      { format: 'traditional', ec: { omitPublicKey: true, explicit: true } },
    ],
    ['rsa', ['rsa', '-outform', 'MSBLOB'], { format: 'msblob' }],
    ['dsa', ['dsa', '-outform', 'MSBLOB'], { format: 'msblob' }],
    ['rsa', ['rsa', '-outform', 'PVK', '-pvk-none'], { format: 'pvk' }],
  ])('writes and reads a %s key as %j does', async (name, args, options) => {
    const theirs = openssl(args, { input: pkcs8(name) });
    expect(await rewrite(pkcs8(name), options)).toBe(text(theirs));
    expect(await rewrite(theirs, { ...options, ec: undefined })).toBe(text(theirs));
    expect(await survivesMutation(theirs, read, 60)).toBeGreaterThan(0);
  });

  it.each([
    ['rsa', ['rsa', '-RSAPublicKey_out'], { format: 'pkcs1' }],
    ['rsa', ['rsa', '-RSAPublicKey_out', '-outform', 'DER'], { format: 'pkcs1', encoding: 'der' }],
    ['dsa', ['dsa', '-pubout', '-outform', 'MSBLOB'], { format: 'msblob' }],
  ])('writes and reads a public %s key as %j does', (name, args, options) => {
    const theirs = openssl(args, { input: pkcs8(name) });
    expect(text(writePublicKey(readPublicKey(registry, spki(name)), options))).toBe(text(theirs));
    expect(text(writePublicKey(readPublicKey(registry, theirs)))).toBe(spki(name));
  });

  it.each([
    ['strong', 'pvk'],
    ['weak', 'pvk-40-bit'],
  ])('exchanges PVK files with %s encryption', async (level, format) => {
    const theirs = openssl(['rsa', '-outform', 'PVK', `-pvk-${level}`, '-passout', 'pass:word', ...LEGACY], {
      input: pkcs8('rsa'),
    });
    const key = await read(theirs, { password: 'word' });
    const input = await writePrivateKey(registry, key, { format, password: 'word' });
    expect(text(openssl(['rsa', '-inform', 'PVK', '-passin', 'pass:word', ...LEGACY], { input }))).toBe(pkcs8('rsa'));
    await expect(read(theirs, { password: 'other' })).rejects.toThrow(withCode('ERR_BAD_PASSWORD'));
  });

  it('keeps every prime of a multi-prime key, through JWK too', async () => {
    const theirs = text(openssl(['genrsa', '-primes', '3', '1024']));
    expect(await rewrite(await rewrite(theirs, { format: 'jwk' }))).toBe(theirs);
    expect(keyText((await read(theirs)).export())).toBe(text(openssl(['pkey', '-text', '-noout'], { input: theirs })));
  });

  it.each([
    ['dsa', 'DSA', 'dsa_paramgen_bits:1024'],
    ['dh', 'DH', 'group:ffdhe2048'],
    ['dhx', 'DHX', 'dh_paramgen_prime_len:1024'],
    ['dhx', 'DHX', 'dh_rfc5114:1'],
    ['dhx', 'DHX', 'group:ffdhe2048'],
    ['ec', 'EC', 'ec_paramgen_curve:P-384'],
  ])('reads %s parameters (%s, %s) with or without their label', async (type, algorithm, option) => {
    const theirs = openssl(['genpkey', '-genparam', '-algorithm', algorithm, '-pkeyopt', option]);
    const parameters = readKeyParameters(theirs);
    const bare = writeKeyParameters(parameters, { encoding: 'der' });
    expect(readKeyParameters(bare).type).toBe(type);
    expect(text(writeKeyParameters(readKeyParameters(bare)))).toBe(text(theirs));
    expect(keyParametersText(parameters)).toBe(text(openssl(['pkeyparam', '-text', '-noout'], { input: theirs })));
    expect(await survivesMutation(bare, (bytes) => keyParametersText(readKeyParameters(bytes)), 60)).toBeGreaterThan(0);
  });
});

describe('an ML-KEM or ML-DSA key', () => {
  it.each(['ml-kem-512', 'ml-dsa-44'])('of type %s is refused if its seed and expanded form disagree', async (type) => {
    const key = await generateKey(registry, { type });
    const both = await writePrivateKey(registry, key, { latticeForm: 'both', encoding: 'der' });
    expect(await survivesMutation(both, read, 10)).toBeGreaterThan(0);
    await expect(read(both.with(-1, both.at(-1) ^ 1))).rejects.toThrow(withCode('ERR_INVALID_KEY'));
  });

  it('cannot get its seed back from the expanded form', async () => {
    const expanded = await writePrivateKey(registry, await generateKey(registry, { type: 'ml-kem-512' }), {
      latticeForm: 'expanded',
    });
    await expect(rewrite(expanded, { latticeForm: 'seed' })).rejects.toThrow(/without its seed/);
    expect(await rewrite(expanded)).toBe(text(expanded));
  });
});

describeWithNode24('ML-KEM and ML-DSA keys beside Node 24', () => {
  it('are read there in every form, and come back as the same key', async () => {
    const files = [];
    const expected = [];
    for (const type of ['ml-kem-768', 'ml-dsa-65']) {
      const key = await generateKey(registry, { type });
      const forms = [{ latticeForm: 'seed' }, { latticeForm: 'expanded' }, { latticeForm: 'both' }];
      for (const options of type === 'ml-dsa-65' ? [...forms, { format: 'jwk' }] : forms) {
        files.push(text(await writePrivateKey(registry, key, options)));
        expected.push(text(writePublicKey(key.publicKey)));
      }
    }
    const results = runInNode24(new URL('node24-keys.js', import.meta.url), files);
    expect(results.map(({ spki: theirs }) => theirs)).toEqual(expected);
    const keys = await Promise.all([...files, ...results.map(({ pkcs8: theirs }) => theirs)].map((file) => read(file)));
    expect(keys.map(({ publicKey }) => text(writePublicKey(publicKey)))).toEqual([...expected, ...expected]);
  });
});
