import { checkPrimeSync, getDiffieHellman } from 'node:crypto';
import { bitLength, bytesToBigInt } from '@cipherbay/core/bytes';
import { rsaFromFactors } from '@cipherbay/core/engine';
import {
  checkParameters,
  dhGroupName,
  dhGroupNames,
  generateDhParameters,
  generateDsaParameters,
  generateKey,
  importPrivateKey,
  importPublicKey,
  isProbablePrime,
  namedDhGroup,
} from '@cipherbay/core/keys';
import { readKeyParameters, writePrivateKey } from '@cipherbay/core/keys/formats';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl } from '../../../../test/support/system.ts';
import { enginesWith, failure, hex, MESSAGE, newPair, pair, registry } from './support.ts';
import { rsaFromExponents } from '../../src/keys/rsa/components.ts';

const genparam = (algorithm, ...options) =>
  readKeyParameters(
    openssl(['genpkey', '-genparam', '-algorithm', algorithm, ...options.flatMap((option) => ['-pkeyopt', option])]),
  ).parameters;

describeWith(OPENSSL, 'OpenSSL', () => {
  it.each(enginesWith('rsa'))(
    'finds RSA keys from %s valid, of any size, exponent and number of primes',
    async (engine) => {
      for (const spec of [
        { bits: 521, exponent: 3n },
        { bits: 1031, primes: 3, exponent: 2n ** 200n + 1n },
      ]) {
        const key = await generateKey(registry, { type: 'rsa', ...spec }, { engine });
        const input = await writePrivateKey(registry, key);
        const text = String(openssl(['rsa', '-check', '-text', '-noout'], { input }));
        expect(text).toContain(`(${spec.bits} bit, ${spec.primes ?? 2} primes)`);
        expect(text).toContain('RSA key ok');
        expect(await key.publicKey.recover(await key.signRecoverable(MESSAGE, { engine }), { engine: 'js' })).toEqual(
          MESSAGE,
        );
      }
    },
  );

  it.each(['fips186-4', 'fips186-2'])('derives the same group from the seed that %s found', async (method) => {
    const generatorIndex = method === 'fips186-4' ? 7 : undefined;
    const { validation, ...ours } = await generateDsaParameters(registry, {
      bits: 1024,
      orderBits: 160,
      method,
      generatorIndex,
    });
    const options = ['pbits:1024', 'qbits:160', `type:${method.replace('-', '_')}`, `hexseed:${hex(validation.seed)}`];
    expect(genparam('DSA', ...options, `gindex:${generatorIndex ?? -1}`)).toEqual(ours);
  });

  it('has the same named groups', () => {
    for (const name of dhGroupNames()) {
      const { p, q, g } = genparam('DHX', `group:${name}`);
      expect(namedDhGroup(name)).toEqual({ p, q, g });
      expect([dhGroupName({ p, g }), dhGroupName({ p, g: g + 1n })]).toEqual([name, undefined]);
    }
  });
});

describe('a search for primes', () => {
  it('gives a safe prime under which the generator has prime order', async () => {
    const parameters = await generateDhParameters(registry, { bits: 512, generator: 5 });
    const { p, g } = parameters;
    expect([bitLength(p), checkPrimeSync(p), checkPrimeSync(p >> 1n), g]).toEqual([512, true, true, 5n]);
    await checkParameters(registry, { type: 'dhx', parameters: { ...parameters, q: p >> 1n } });
  });

  it.each(enginesWith('rsa'))('reports progress in %s, and lets a timer cancel it', async (engine) => {
    const searches = [
      (options) => generateKey(registry, { type: 'rsa', bits: 8192 }, options),
      (options) => generateDhParameters(registry, { bits: 1536 }, options),
    ];
    for (const search of searches) {
      const controller = new AbortController();
      const onProgress = () => setTimeout(() => controller.abort());
      expect(await failure(search({ engine, signal: controller.signal, onProgress }))).toBe('ERR_ABORTED');
    }
  });

  it('is refused for what cannot be made', async () => {
    const rsa = (spec) => failure(generateKey(registry, { type: 'rsa', ...spec }));
    expect(
      await Promise.all([{ bits: 511 }, { bits: 2048.5 }, { primes: 4 }, { exponent: 4n }, { bits: 1e6 }].map(rsa)),
    ).toEqual([...Array.from({ length: 3 }, () => 'ERR_INVALID_ARGUMENT'), 'ERR_INVALID_KEY', 'ERR_LIMIT']);
    expect(await failure(generateKey(registry, { type: 'ec', curve: 'p-257' }))).toBe('ERR_UNKNOWN_ALGORITHM');
    expect(await failure(generateDhParameters(registry, { bits: 10_001 }))).toBe('ERR_LIMIT');
    expect(await failure(generateDsaParameters(registry, { seed: new Uint8Array(32) }))).toBe('ERR_INVALID_ARGUMENT');
  });
});

describe('primality', () => {
  it('agrees with node:crypto', () =>
    fc.assert(
      fc.asyncProperty(fc.oneof(fc.bigInt(0n, 5000n), fc.bigInt(0n, 2n ** 40n)), async (n) => {
        expect(await isProbablePrime(registry, n, { engine: 'js' })).toBe(checkPrimeSync(n));
      }),
      { numRuns: 300 },
    ));

  it.each(enginesWith('rsa'))('is not deceived in %s by pseudoprimes without small factors', async (engine) => {
    // A Carmichael number, a strong pseudoprime to every base up to 37, and a square.
    const deceivers = [2221n * 4441n * 6661n, 399_165_290_221n * 798_330_580_441n, (2n ** 61n - 1n) ** 2n];
    for (const n of deceivers) expect(await isProbablePrime(registry, n, { engine })).toBe(false);
    expect(await isProbablePrime(registry, 2n ** 521n - 1n, { engine })).toBe(true);
  });
});

describe('a key check', () => {
  it('names the fault of an RSA key', async () => {
    const data = (await pair('rsa')).key.export();
    const check = async (changes) => (await importPrivateKey(registry, { ...data, ...changes })).check();
    await check({});
    await expect(check({ n: data.n + 2n })).rejects.toThrow(/not the product/);
    await expect(check({ d: data.d + 2n })).rejects.toThrow(/inverse of e/);
    await expect(check({ dq: data.dq + 2n })).rejects.toThrow(/second CRT exponent/);
    await expect(check({ qInv: data.qInv + 1n })).rejects.toThrow(/coefficient/);
    await expect(
      check(rsaFromFactors([2n ** 127n - 1n, (2n ** 61n - 1n) * (2n ** 89n - 1n)], 65_537n)),
    ).rejects.toThrow(/q is not prime/);
    const checkModulus = (n) => importPublicKey(registry, { type: 'rsa', n, e: 3n }).check();
    await expect(checkModulus(data.n * 751n)).rejects.toThrow(/small factor/);
    await expect(checkModulus(data.p)).rejects.toThrow(/is prime/);
  });

  it.each(['dh', 'p-256', 'ed25519', 'x448'])("finds another key's public half in a %s key", async (name) => {
    const mixed = { ...(await pair(name)).key.export(), ...(await newPair(name)).key.publicKey.data };
    await expect((await importPrivateKey(registry, mixed)).check()).rejects.toThrow(/does not belong/);
  });

  it('finds an expanded ML-DSA key that does not come from its seed', async () => {
    const data = (await generateKey(registry, { type: 'ml-dsa-44' })).export();
    data.expanded[40] ^= 1;
    await expect((await importPrivateKey(registry, data)).check()).rejects.toThrow(/does not come from the seed/);
  });

  it('names the fault of a group', async () => {
    const { p, q, g } = namedDhGroup('dh_1024_160');
    const check = (parameters) => checkParameters(registry, { type: 'dhx', parameters });
    await expect(check({ p: bytesToBigInt(getDiffieHellman('modp1').getPrime()) + 2n, g: 2n })).rejects.toThrow(
      /p is not prime/,
    );
    await expect(check({ p, g: 2n })).rejects.toThrow(/not a safe prime/);
    await expect(check({ p, g, q: 3n * q })).rejects.toThrow(/q is not prime/);
    await expect(check({ p, g, q: 2n ** 127n - 1n })).rejects.toThrow(/does not divide/);
    await expect(check({ p, q, g: 2n })).rejects.toThrow(/order q/);
    await expect(check({ p, q, g: p - 1n })).rejects.toThrow(/generator/);
  });
});

it('RSA primes are recovered from the exponents, whichever is the large one', async () => {
  const { n, e, d, p, q } = (await pair('rsa')).key.export();
  for (const key of [rsaFromExponents(n, e, d), rsaFromExponents(n, e + (p - 1n) * (q - 1n), d)])
    expect(new Set([key.p, key.q])).toEqual(new Set([p, q]));
  expect(() => rsaFromExponents(n, e, d + 2n)).toThrow(/does not belong/);
});

it.each(enginesWith('dh'))('%s draws no guessable private value in a named DH group', async (engine) => {
  const generate = (privateLength) =>
    generateKey(registry, { type: 'dh', parameters: { ...namedDhGroup('ffdhe2048'), privateLength } }, { engine });
  expect(await failure(generate(8))).toBe('ERR_INSECURE');
  expect(bitLength((await generate(225)).export().x)).toBeLessThanOrEqual(225);
});

it('draws no guessable private value in a DH group of unknown order', async () => {
  const parameters = { p: namedDhGroup('ffdhe2048').p, g: 5n };
  const generate = (privateLength) =>
    generateKey(registry, { type: 'dh', parameters: { ...parameters, privateLength } });
  expect(await failure(generate(8))).toBe('ERR_INSECURE');
  expect(bitLength((await generate(225)).export().x)).toBe(225);
});
