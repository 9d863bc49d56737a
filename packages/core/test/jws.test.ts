import { createHmac, generateKeyPairSync } from 'node:crypto';
import { jwkThumbprint, signJws, signJwt, verifyJws } from '@cipherbay/core/jws';
import { externalKey, generateKey } from '@cipherbay/core/keys';
import { publicKeyToJwk, publicKeyToPem } from '@cipherbay/core/keys/formats';
import * as jose from 'jose';
import { describe, expect, it } from 'vitest';
import { survivesMutation } from '../../../test/support/mutate.ts';
import { failure, pair, registry } from './keys/support.ts';

const text = (bytes) => Buffer.from(bytes).toString();
const part = (value) => Buffer.from(typeof value === 'string' ? value : JSON.stringify(value)).toString('base64url');
const secret = registry.randomBytes(64);
const { key, theirs } = await pair('p-256');
const ES256 = { algorithms: ['ES256'] };
const HS256 = { algorithms: ['HS256'] };

/** A JWS with a true MAC over any header at all. */
function withHeader(header, macKey = secret) {
  const input = `${part(header)}.${part('hello')}`;
  return `${input}.${createHmac('sha256', macKey).update(input).digest('base64url')}`;
}

describe('with jose', () => {
  it.each([
    ...['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'].map((alg) => [alg, 'rsa-2048']),
    ['ES256', 'p-256'],
    ['ES384', 'p-384'],
    ['ES512', 'p-521'],
    ['EdDSA', 'ed25519'],
    ['Ed25519', 'ed25519'],
  ])('each side verifies a JWT that the other signed with %s', async (alg, name) => {
    const { key, pem } = await pair(name);
    const token = await signJwt(registry, key, { sub: 'é', exp: new Date(4e12) }, { header: { alg, kid: 'one' } });
    const verified = await jose.jwtVerify(token, await jose.importJWK(publicKeyToJwk(key.publicKey), alg));
    expect(verified.payload).toEqual({ sub: 'é', exp: 4e9 });
    expect(verified.protectedHeader).toEqual({ alg, typ: 'JWT', kid: 'one' });

    const other = await new jose.SignJWT({ a: 1 }).setProtectedHeader({ alg }).sign(await jose.importPKCS8(pem, alg));
    expect(text((await verifyJws(registry, key.publicKey, other, { algorithms: [alg] })).payload)).toBe('{"a":1}');
    expect(await jwkThumbprint(registry, key)).toBe(await jose.calculateJwkThumbprint(publicKeyToJwk(key.publicKey)));
  });

  it.each(['HS256', 'HS384', 'HS512'])('each side makes the same flattened %s', async (alg) => {
    const header = { alg, kid: 'account', url: 'https://ca.test/new' };
    const made = await new jose.FlattenedSign(Buffer.from('hello')).setProtectedHeader(header).sign(secret);
    expect(await signJws(registry, { secret }, 'hello', { header, format: 'flattened' })).toEqual(made);
    expect((await verifyJws(registry, { secret }, made, { algorithms: [alg] })).header).toEqual(header);
  });

  it('an empty payload is signed, and the key is found from the header', async () => {
    const header = { jwk: publicKeyToJwk(key.publicKey), nonce: 'n', url: 'https://ca.test/' };
    const jws = await signJws(registry, key, '', { header, format: 'flattened' });
    expect((await jose.flattenedVerify(jws, jose.EmbeddedJWK)).payload).toHaveLength(0);
    const body = Buffer.from(`\uFEFF${JSON.stringify(jws)}\r\n`);
    expect((await verifyJws(registry, ({ jwk }) => jwk, body, ES256)).header).toEqual({ alg: 'ES256', ...header });
  });
});

it('gives the signature and thumbprint of RFC 8037 appendix A', async () => {
  const x = '11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo';
  const jwk = { kty: 'OKP', crv: 'Ed25519', d: 'nWGxne_9WmC6hEr0kuwsxERJxWl7MmkZcDusAxyuf2A', x };
  expect((await signJws(registry, jwk, 'Example of Ed25519 signing')).split('.')[2]).toBe(
    'hgyY0il_MGCjP0JzlnLWG1PPOt7-09PGcvMg3AIbQR6dWbhijcNR4ki4iylGjg5BhVsPt9g7sVvpAr_MuM0KAg',
  );
  expect(await jwkThumbprint(registry, jwk)).toBe('kPrK_qmxVWaYVA9wwBF6Iuo3vVzz7TxHCTwXBygrS4k');
});

describe('signing', () => {
  it('takes the first algorithm that the holder can do', async () => {
    const rsa = (await pair('rsa-2048')).key;
    const sign = (params, message) => rsa.sign(params, message);
    const held = externalKey(registry, { publicKey: rsa.publicKey, schemes: ['rsa-pss'], sign });
    expect(jose.decodeProtectedHeader(await signJws(registry, held, 'x'))).toEqual({ alg: 'PS256' });
  });

  it.each([
    ['ES256K', { type: 'ec', curve: 'secp256k1' }],
    ['EdDSA', { type: 'ed448' }],
    ['ML-DSA-44', { type: 'ml-dsa-44' }],
  ])('takes %s for its key', async (alg, spec) => {
    const other = await generateKey(registry, spec);
    expect(
      (await verifyJws(registry, other, await signJws(registry, other, 'x'), { algorithms: [alg] })).header.alg,
    ).toBe(alg);
  });

  it.each([
    ['ERR_UNKNOWN_ALGORITHM', 'no signature', () => signJws(registry, key, 'x', { header: { alg: 'none' } })],
    ['ERR_KEY_MISMATCH', 'another curve', () => signJws(registry, key, 'x', { header: { alg: 'ES384' } })],
    ['ERR_KEY_USAGE', 'a key for agreement', async () => signJws(registry, (await pair('x25519')).key, 'x')],
    ['ERR_INSECURE', 'a short RSA key', async () => signJws(registry, (await pair('rsa')).key, 'x')],
    ['ERR_INSECURE', 'a short secret', () => signJws(registry, { secret: secret.subarray(33) }, 'x')],
    [
      'ERR_INVALID_ARGUMENT',
      'a private JWK in the header',
      () => signJws(registry, key, 'x', { header: { jwk: { kty: 'EC', d: 'AA' } } }),
    ],
    ['ERR_INVALID_ARGUMENT', 'an expiry that is text', () => signJwt(registry, key, { exp: '1h' })],
    ['ERR_INVALID_ARGUMENT', 'an expiry that is NaN', () => signJwt(registry, key, { exp: Number.NaN })],
    ['ERR_INVALID_ARGUMENT', 'claims that are not JSON', () => signJwt(registry, key, { id: 1n })],
  ])('is %s with %s', async (code, _, call) => expect(await failure(call)).toBe(code));

  it('takes a short secret when told to', async () => {
    const short = secret.subarray(56);
    expect(await signJws(registry, { secret: short }, 'hello', { unsafeShortKey: true })).toBe(
      withHeader({ alg: 'HS256' }, short),
    );
  });
});

describe('verifying', async () => {
  const good = await signJws(registry, key, 'hello', { header: { kid: 'b' } });
  const [header, payload, signature] = good.split('.');
  const flattened = { protected: header, payload, signature };
  const der = await key.sign(`${header}.${payload}`);

  it.each([
    ['ERR_BAD_SIGNATURE', 'another payload', `${header}.${part('hullo')}.${signature}`],
    ['ERR_BAD_SIGNATURE', 'a signature in DER', `${header}.${payload}.${Buffer.from(der).toString('base64url')}`],
    ['ERR_BAD_SIGNATURE', 'an empty signature', `${header}.${payload}.`],
    ['ERR_INSECURE', 'alg none', `${part({ alg: 'none' })}.${payload}.`],
    ['ERR_INSECURE', 'an algorithm that was not named', withHeader({ alg: 'HS256' })],
    ['ERR_MALFORMED', 'padding', `${good}==`],
    [
      'ERR_MALFORMED',
      'spare bits that are set',
      good.slice(0, -1) + String.fromCodePoint(good.codePointAt(good.length - 1) + 1),
    ],
    ['ERR_MALFORMED', 'a header that is a list', `${part([])}.${payload}.${signature}`],
    ['ERR_MALFORMED', 'a URI as its jwk', withHeader({ alg: 'ES256', jwk: 'pkcs11:object=a' })],
    ['ERR_MALFORMED', 'no payload', { protected: header, signature }],
    ['ERR_MALFORMED', 'an unprotected alg', { ...flattened, header: { alg: 'ES256' } }],
    ['ERR_UNSUPPORTED', 'a critical header', withHeader({ alg: 'ES256', crit: ['exp'], exp: 1 })],
    ['ERR_UNSUPPORTED', 'several signatures', { payload, signatures: [flattened] }],
    ['ERR_WRONG_OBJECT', 'the five parts of a JWE', `${good}.a.b`],
  ])('is %s for %s', async (code, _, jws) => expect(await failure(verifyJws(registry, theirs, jws, ES256))).toBe(code));

  it('needs the algorithms to be named', async () => {
    for (const options of [undefined, {}, { algorithms: [] }, { algorithms: 'ES256' }])
      await expect(verifyJws(registry, theirs, good, options)).rejects.toThrow('algorithms');
  });

  it('never takes a public key for a secret', async () => {
    const pem = Buffer.from(publicKeyToPem(key.publicKey));
    expect(await failure(verifyJws(registry, pem, withHeader({ alg: 'HS256' }, pem), HS256))).toBe('ERR_KEY_MISMATCH');
  });

  it('picks from a JWK set by kid, and obeys what a JWK is for', async () => {
    const other = generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey.export({ format: 'jwk' });
    const jwk = { ...publicKeyToJwk(key.publicKey), kid: 'b' };
    expect(text((await verifyJws(registry, { keys: [{ ...other, kid: 'a' }, jwk] }, good, ES256)).payload)).toBe(
      'hello',
    );
    expect(await failure(verifyJws(registry, { keys: [{ ...jwk, kid: 'a' }] }, good, ES256))).toBe('ERR_NOT_FOUND');
    for (const limit of [{ use: 'enc' }, { alg: 'ECDH-ES' }, { key_ops: ['deriveBits'] }])
      expect(await failure(verifyJws(registry, { ...jwk, ...limit }, good, ES256))).toBe('ERR_KEY_MISMATCH');
  });

  it('obeys what a JWK is for, and picks from a set, when they come as JSON', async () => {
    const jwk = { ...publicKeyToJwk(key.publicKey), kid: 'b' };
    for (const asJson of [JSON.stringify, (value) => Buffer.from(`\uFEFF${JSON.stringify(value)}\n`)]) {
      expect(await failure(verifyJws(registry, asJson({ ...jwk, use: 'enc' }), good, ES256))).toBe('ERR_KEY_MISMATCH');
      const keys = [{ ...jwk, kid: 'a' }, jwk];
      expect(text((await verifyJws(registry, asJson({ keys }), good, ES256)).payload)).toBe('hello');
    }
  });

  it('picks by type among the keys of a set that share a kid', async () => {
    const pairs = await Promise.all(['rsa-2048', 'p-384', 'ed25519', 'p-256'].map((name) => pair(name)));
    const keys = pairs.map((other) => ({ ...publicKeyToJwk(other.key.publicKey), kid: 'b' }));
    for (const signer of pairs) {
      const jws = await signJws(registry, signer.key, 'hello', { header: { kid: 'b' } });
      const options = { algorithms: ['RS256', 'ES256', 'ES384', 'EdDSA'] };
      expect(text((await verifyJws(registry, { keys }, jws, options)).payload)).toBe('hello');
    }
  });

  it('accepts no mutation that changes what was signed', async () => {
    const jws = await signJws(registry, { secret }, 'hello', {
      header: { jwk: publicKeyToJwk(key.publicKey) },
      format: 'flattened',
    });
    for (const sample of [JSON.stringify(jws), Object.values(jws).join('.')]) {
      const verify = async (bytes) =>
        expect(text((await verifyJws(registry, { secret }, bytes, HS256)).payload)).toBe('hello');
      expect(await survivesMutation(sample, verify)).toBeGreaterThan(250);
    }
  });
});
