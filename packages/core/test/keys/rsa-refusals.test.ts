import { createHash } from 'node:crypto';
import { bigIntToBytes, bytesToBigInt, fromHex } from '@cipherbay/core/bytes';
import { importPrivateKey, importPublicKey } from '@cipherbay/core/keys';
import { describe, expect, it } from 'vitest';
import { enginesWith, failure, hex, MESSAGE, pair, registry } from './support.ts';

const SIZE = 128;
const RAW = { scheme: 'rsa-raw' };
const PKCS1 = { scheme: 'rsa-pkcs1', digest: 'sha256' };
const PSS = { scheme: 'rsa-pss', digest: 'sha256' };
const OAEP = { scheme: 'rsa-oaep', digest: 'sha256' };
const V15 = { scheme: 'rsa-pkcs1-encryption' };

const sha256 = (...parts) => createHash('sha256').update(Buffer.concat(parts)).digest();
const masked = (data, seed) => data.map((byte, i) => byte ^ sha256(seed, Uint8Array.of(0, 0, 0, i >> 5))[i & 31]);
/** A block from hex, in which `*` stands for as many of `fill` as make up the size. */
const filled = (text, fill, size = SIZE) => fromHex(text.replace('*', fill.repeat(size - (text.length - 1) / 2)));

const HASH = hex(sha256(MESSAGE));
const OID = '0609608648016503040201';
const INFO = `3031300d${OID}05000420${HASH}`;
const { key } = await pair('rsa');
const { publicKey } = key;

describe.each(enginesWith('rsa'))('RSA in %s', (engine) => {
  const verifies = async (params, block) =>
    publicKey.verify(params, MESSAGE, await key.decrypt(RAW, block), { engine });
  const decrypt = async (params, block) => key.decrypt(params, await publicKey.encrypt(RAW, block), { engine });

  it('accepts only the one PKCS#1 v1.5 encoding (RFC 8017 section 9.2)', async () => {
    expect(await verifies(PKCS1, filled(`0001*00${INFO}`, 'ff'))).toBe(true);
    const faults = {
      'a first byte that is not zero': `0101*00${INFO}`,
      'block type 2': `0002*00${INFO}`,
      'a filler byte that is not ff': `0001fe*00${INFO}`,
      'no separator': `0001*${INFO}`,
      'bytes after the DigestInfo': `0001*00${INFO}00`,
      'bytes inside the DigestInfo': `0001*003033300d${OID}05000420${HASH}0500`,
      'a long-form length': `0001*00308131300d${OID}05000420${HASH}`,
      'an indefinite length': `0001*003080300d${OID}05000420${HASH}0000`,
      'no parameters': `0001*00302f300b${OID}0420${HASH}`,
      'bytes in the parameters': `0001*003032300e${OID}0501000420${HASH}`,
      'another algorithm': `0001*00${INFO.replace(OID, OID.replace(/01$/, '08'))}`,
      'no DigestInfo': `0001*00${HASH}`,
    };
    for (const [fault, block] of Object.entries(faults))
      expect(await verifies(PKCS1, filled(block, 'ff')), fault).toBe(false);
  });

  it('wants a signature as long as the modulus and below it, leading zero included', async () => {
    let signature;
    do signature = await key.sign(PSS, MESSAGE);
    while (signature[0] !== 0);
    const verify = (bytes) => publicKey.verify(PSS, MESSAGE, bytes, { engine });
    expect(await verify(signature)).toBe(true);
    const shifted = bigIntToBytes(bytesToBigInt(signature) + publicKey.data.n);
    for (const bad of [signature.subarray(1), Uint8Array.of(0, ...signature), shifted, new Uint8Array()])
      expect(await verify(bad)).toBe(false);
  });

  it('refuses each fault of PSS (RFC 8017 section 9.1.2)', async () => {
    const block = ({ layout = '*01', salt = 'a5'.repeat(32), trailer = 0xbc, hash = HASH }) => {
      const seed = sha256(new Uint8Array(8), fromHex(hash), fromHex(salt));
      const data = masked(filled(layout + salt, '00', SIZE - 33), seed);
      return Uint8Array.of(data[0] & 0x7f, ...data.subarray(1), ...seed, trailer);
    };
    const ANY_SALT = { ...PSS, saltLength: 'auto' };
    expect(await verifies(PSS, block({}))).toBe(true);
    expect(await verifies(ANY_SALT, block({ salt: '00a5' }))).toBe(true);
    expect(await verifies(PSS, block({ salt: '00a5' }))).toBe(false);
    for (const fault of [
      { trailer: 0xcc },
      { layout: '*02' },
      { layout: '0002*01' },
      { layout: '*', salt: '' },
      { hash: '00'.repeat(32) },
    ]) {
      for (const params of [PSS, ANY_SALT])
        expect(await verifies(params, block(fault)), JSON.stringify(fault)).toBe(false);
    }
    const topBitSet = Array.from({ length: 256 }, (_, i) => block({ salt: hex([i]) }))
      .map((good) => good.with(0, good[0] | 0x80))
      .find((bad) => bytesToBigInt(bad) < publicKey.data.n);
    expect(await verifies(ANY_SALT, topBitSet)).toBe(false);
  });

  it('refuses each fault of OAEP with one and the same error (RFC 8017 section 7.1.2)', async () => {
    const block = ({ first = 0, label = [], layout = '*01c0de' }) => {
      const data = masked(filled(hex(sha256(Uint8Array.from(label))) + layout, '00', SIZE - 33), fromHex(HASH));
      return Uint8Array.of(first, ...masked(fromHex(HASH), data), ...data);
    };
    expect(hex(await decrypt(OAEP, block({})))).toBe('c0de');
    expect(hex(await decrypt(OAEP, block({ layout: '*01' })))).toBe('');
    const errors = [];
    for (const fault of [
      { first: 1 },
      { label: [1] },
      { layout: '*' },
      { layout: '*02c0de' },
      { layout: 'ff*01c0de' },
    ]) {
      errors.push(await decrypt(OAEP, block(fault)).catch(({ code, message, cause }) => `${code} ${message} ${cause}`));
    }
    expect([...new Set(errors)]).toEqual([expect.stringMatching(/^ERR_BAD_DECRYPT .* undefined$/)]);
  });

  it('rejects each fault of PKCS#1 v1.5 encryption implicitly (RFC 8017 section 7.2.2)', async () => {
    const secret = '5e'.repeat(48);
    const FIXED = { ...V15, plaintextLength: 48 };
    expect(hex(await decrypt(FIXED, filled(`0002*00${secret}`, 'aa')))).toBe(secret);
    expect(await decrypt(V15, filled(`0002${'aa'.repeat(8)}00*`, '00'))).toHaveLength(117);
    expect(await decrypt(V15, filled('0002*00', 'aa'))).toHaveLength(0);
    const substitutes = new Set();
    const faults = [`0102*00${secret}`, `0001*00${secret}`, `0002*${secret}`, `0002${'aa'.repeat(7)}00*${secret}`];
    for (const fault of faults) {
      expect(await failure(decrypt({ ...V15, unsafeExplicitRejection: true }, filled(fault, 'aa')))).toBe(
        'ERR_BAD_DECRYPT',
      );
    }
    for (const fault of [...faults, `0002*00${secret}5e`, `0002*00${secret.slice(2)}`]) {
      const substitute = hex(await decrypt(FIXED, filled(fault, 'aa')));
      expect(substitute).toHaveLength(96);
      expect(substitute).not.toContain('5e5e5e5e5e');
      expect(hex(await decrypt(FIXED, filled(fault, 'aa')))).toBe(substitute);
      substitutes.add(substitute);
    }
    expect(substitutes.size).toBe(6);
  });

  it('recovers data only from whole padding', async () => {
    const recover = async (block, options) => publicKey.recover(await key.decrypt(RAW, block), { engine, ...options });
    expect(hex(await recover(filled(`0001*00${INFO}`, 'ff'), { digest: 'sha256' }))).toBe(HASH);
    expect(await failure(recover(filled(`0001*00${INFO}`, 'ff'), { digest: 'sha3-256' }))).toBe('ERR_BAD_SIGNATURE');
    for (const bad of [`0001${'ff'.repeat(7)}00*`, '0001*', '0002*00aa'])
      expect(await failure(recover(filled(bad, 'ff')))).toBe('ERR_BAD_SIGNATURE');
    for (const bad of ['6b*ba11dc', '6b*cc', '6bbc*ba11cc']) {
      expect(await failure(recover(filled(bad, 'bb'), { scheme: 'rsa-x931' }))).toBe('ERR_BAD_SIGNATURE');
    }
  });

  it('never gives out a signature that a damaged CRT value has spoiled', async () => {
    const data = key.export();
    const damaged = await importPrivateKey(registry, { ...data, dp: data.dp ^ 2n });
    const result = await damaged.sign(PKCS1, MESSAGE, { engine }).then(hex, ({ code }) => code);
    // OpenSSL notices, and signs again without CRT.
    expect(result).toBe(engine === 'native' ? hex(await key.sign(PKCS1, MESSAGE)) : 'ERR_KEY_OPERATION');
  });
});

describe('RSA', () => {
  it('names input that does not fit', async () => {
    expect(await publicKey.encrypt(OAEP, new Uint8Array(62))).toHaveLength(SIZE);
    const attempts = [
      () => publicKey.encrypt(OAEP, new Uint8Array(63)),
      () => publicKey.encrypt(V15, new Uint8Array(118)),
      () => publicKey.encrypt(RAW, bigIntToBytes(publicKey.data.n)),
      () => key.decrypt(RAW, new Uint8Array(SIZE - 1)),
      () => key.signDigest(PKCS1, new Uint8Array(31)),
    ];
    for (const attempt of attempts) expect(await failure(attempt)).toBe('ERR_DATA_LENGTH');
    expect(key.supports({ scheme: 'rsa-pss', digest: 'sha512' })).toBe(false);
  });

  it('takes a ciphertext of the wrong size for a decryption error (RFC 8017 sections 7.1.2 and 7.2.2)', async () => {
    for (const params of [OAEP, V15]) {
      for (const ciphertext of [new Uint8Array(SIZE - 1), bigIntToBytes(publicKey.data.n)])
        expect(await failure(key.decrypt(params, ciphertext))).toBe('ERR_BAD_DECRYPT');
    }
  });

  it('finds no signature valid whose salt could not fit (RFC 8017 section 9.1.2, step 3)', async () => {
    const signature = await key.sign(PSS, MESSAGE);
    for (const engine of enginesWith('rsa')) {
      for (const params of [
        { ...PSS, saltLength: 95 },
        { ...PSS, saltLength: 2 ** 32 + 32 },
        { ...PSS, digest: 'sha512' },
      ]) {
        expect(await publicKey.verify(params, MESSAGE, signature, { engine })).toBe(false);
        expect(await failure(key.sign(params, MESSAGE, { engine }))).toBe('ERR_KEY_USAGE');
      }
    }
  });

  it('refuses a private key of so many primes that one use would take minutes', async () => {
    const data = key.export();
    const otherPrimes = Array.from({ length: 15 }, () => ({ prime: 3n, exponent: 1n, coefficient: 1n }));
    const many = await importPrivateKey(registry, { ...data, n: data.n * 3n ** 15n, otherPrimes });
    expect(await failure(many.sign(PKCS1, MESSAGE))).toBe('ERR_LIMIT');
  });

  it('holds an RSA-PSS key to its restrictions', async () => {
    const restrictions = { digest: 'sha256', mgfDigest: 'sha256', minSaltLength: 20 };
    const limited = await importPrivateKey(registry, { ...key.export(), type: 'rsa-pss', restrictions });
    for (const params of [
      PKCS1,
      { ...PSS, digest: 'sha1' },
      { ...PSS, mgfDigest: 'sha1' },
      { ...PSS, saltLength: 19 },
    ]) {
      expect(await failure(limited.sign(params, MESSAGE))).toBe('ERR_KEY_USAGE');
    }
    const verify = async (saltLength) =>
      limited.publicKey.verify(
        { ...PSS, saltLength: 'auto' },
        MESSAGE,
        await key.sign({ ...PSS, saltLength }, MESSAGE),
      );
    expect([await verify(19), await verify(20)]).toEqual([false, true]);
  });

  it('refuses public keys that are unsound, or would take unbounded work', async () => {
    const { n } = publicKey.data;
    const use = (values) =>
      failure(importPublicKey(registry, { type: 'rsa', n, e: 3n, ...values }).verify(PKCS1, MESSAGE, MESSAGE));
    for (const values of [{ e: 1n }, { e: 4n }, { e: n }, { n: n + 1n }, { n: -n }])
      expect(await use(values)).toBe('ERR_INVALID_KEY');
    for (const values of [{ n: 2n ** 70_000n + 1n }, { n: n ** 8n, e: n }, { n: n ** 17n, e: 2n ** 40n + 1n }])
      expect(await use(values)).toBe('ERR_LIMIT');
  });
});
