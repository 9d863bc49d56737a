import { algorithmIdentifier, der, oids, parseAsn1 } from '@cipherbay/core/asn1';
import { fromHex, toHex } from '@cipherbay/core/bytes';
import {
  decodeEncryptionAlgorithm,
  decodeSignatureAlgorithm,
  decodeSpki,
  encodeEncryptionAlgorithm,
  encodeSignatureAlgorithm,
} from '@cipherbay/core/keys/formats';
import { describe, expect, it } from 'vitest';
import { survivesMutation } from '../../../../test/support/mutate.ts';
import { spki, withCode } from './samples.ts';

const dataOf = (name) => decodeSpki(spki(name, 'der'));
const identifierIn = (bytes) => algorithmIdentifier.read(parseAsn1(bytes));
/** As the CA/Browser Forum's Baseline Requirements spell it, in section 7.1.3.2.1. */
const PSS_SHA256 =
  '304106092a864886f70d01010a3034a00f300d06096086480165030402010500a11c301a06092a864886f70d010108300d06096086480165030402010500a203020120';

describe('a signature algorithm', () => {
  it.each([
    ['sha256WithRSAEncryption', 'rsa', { scheme: 'rsa-pkcs1', digest: 'sha256' }],
    ['sha224WithRSAEncryption', 'rsa', { scheme: 'rsa-pkcs1', digest: 'sha224' }],
    ['sha1WithRSAEncryption', 'rsa', { scheme: 'rsa-pkcs1', digest: 'sha1' }],
    ['RSA-SHA3-384', 'rsa', { scheme: 'rsa-pkcs1', digest: 'sha3-384' }],
    ['ecdsa-with-SHA384', 'p-256', { scheme: 'ecdsa', digest: 'sha384' }],
    ['ecdsa_with_SHA3-256', 'p-256', { scheme: 'ecdsa', digest: 'sha3-256' }],
    ['dsa_with_SHA256', 'dsa', { scheme: 'dsa', digest: 'sha256' }],
    ['ED448', 'ed448', { scheme: 'eddsa' }],
  ])('named %s goes to and from its parameters', (name, keyName, params) => {
    const key = dataOf(keyName);
    const identifier = encodeSignatureAlgorithm(params, key);
    expect(identifier).toEqual({
      oid: oids.resolve(name),
      parameters: keyName === 'rsa' ? der.nullValue() : undefined,
    });
    expect(decodeSignatureAlgorithm(identifier, { keyType: key.type })).toEqual(params);
  });

  it('does not name ML-DSA with a context, which no reader would supply', () => {
    const encode = () =>
      encodeSignatureAlgorithm({ scheme: 'ml-dsa', context: Uint8Array.of(1) }, { type: 'ml-dsa-44' });
    expect(encode).toThrow(withCode('ERR_UNSUPPORTED'));
  });

  it('names the mask and the salt length with which a restricted key signs', () => {
    const restrictions = { digest: 'sha256', mgfDigest: 'sha1', minSaltLength: 40 };
    const key = { ...dataOf('rsa'), type: 'rsa-pss', restrictions };
    const identifier = encodeSignatureAlgorithm({ scheme: 'rsa-pss', digest: 'sha256' }, key);
    expect(decodeSignatureAlgorithm(identifier)).toMatchObject({ mgfDigest: 'sha1', saltLength: 40 });
  });

  it('writes PSS as the Web PKI requires, and works out the longest salt', () => {
    const pss = (saltLength) =>
      encodeSignatureAlgorithm({ scheme: 'rsa-pss', digest: 'SHA-256', saltLength }, dataOf('rsa'));
    expect(toHex(algorithmIdentifier.write(pss()))).toBe(PSS_SHA256);
    expect(decodeSignatureAlgorithm(pss('max'))).toEqual({
      scheme: 'rsa-pss',
      digest: 'sha256',
      mgfDigest: 'sha256',
      saltLength: 94,
    });
  });

  it.each([
    ['ED25519', 'ed448'],
    ['ML-DSA-44', 'ml-dsa-65'],
    ['ecdsa-with-SHA256', 'dsa'],
    ['sha256WithRSAEncryption', 'rsa-pss'],
  ])('named %s does not go with a key of type %s', (name, keyType) => {
    expect(() => decodeSignatureAlgorithm({ oid: oids.resolve(name) }, { keyType })).toThrow(
      withCode('ERR_KEY_MISMATCH'),
    );
  });

  it('refuses parameters where there should be none, and PSS without its own', () => {
    for (const [name, parameters] of [
      ['ED25519', der.nullValue()],
      ['ecdsa-with-SHA256', der.integer(1)],
      ['rsassaPss'],
    ]) {
      expect(() => decodeSignatureAlgorithm({ oid: oids.resolve(name), parameters })).toThrow(
        withCode('ERR_MALFORMED'),
      );
    }
  });

  it("takes a key's own identifier only with a digest from elsewhere", () => {
    const identifier = { oid: oids.resolve('rsaEncryption') };
    expect(decodeSignatureAlgorithm(identifier, { digest: 'sha256' })).toEqual({
      scheme: 'rsa-pkcs1',
      digest: 'sha256',
    });
    expect(() => decodeSignatureAlgorithm(identifier)).toThrow(withCode('ERR_UNSUPPORTED'));
  });

  it('ends in parameters or one of our errors when it is damaged', async () => {
    expect(
      await survivesMutation(fromHex(PSS_SHA256), (bytes) => decodeSignatureAlgorithm(identifierIn(bytes))),
    ).toBeGreaterThan(0);
  });
});

it("leaves out OAEP's defaults, and keeps its digests and label", () => {
  expect(toHex(encodeEncryptionAlgorithm({ scheme: 'rsa-oaep', digest: 'sha1' }).parameters)).toBe('3000');
  const params = { scheme: 'rsa-oaep', digest: 'sha384', mgfDigest: 'sha1', label: fromHex('0102') };
  expect(decodeEncryptionAlgorithm(encodeEncryptionAlgorithm(params))).toEqual(params);
});
