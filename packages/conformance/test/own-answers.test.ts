import { checkEngine, reportText } from '@cipherbay/conformance';
import { createRegistry } from '@cipherbay/core';
import { open, seal } from '@cipherbay/core/envelope';
import { describeKey, generateKey } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it } from 'vitest';
import frp256 from '../../../examples/frp256-engine.js';
import schnorr from '../../../examples/schnorr-engine.js';

const support = [jsEngine()];
const having = ({ results }, wanted) => results.filter(({ status }) => status === wanted).map(({ check }) => check);
const changed = (hex) => hex.replace(/.$/, (digit) => (digit === '0' ? '1' : '0'));

describe("an engine's own answers for keys", () => {
  it.each([frp256, schnorr])('pass the example $id', async (engine) => {
    const report = await checkEngine(engine, { support });
    expect(report, reportText(report)).toMatchObject({ ok: true, skipped: 0 });
    expect(having(report, 'passed')).toContain('accepts the given signatures');
  });

  it.each([
    ['secret', 'computes the given public key from a secret'],
    ['signature', 'accepts the given signatures'],
    ['sharedSecret', 'agrees on the given secret'],
  ])('fail it when the %s differs', async (field, check) => {
    const given = frp256.answers.keys.frp256v1;
    const answers = { keys: { frp256v1: { ...given, [field]: changed(given[field]) } } };
    expect(having(await checkEngine(frp256, { support, answers }), 'failed')).toContain(check);
  });

  it('are reported as skipped where there are none, and the key is still used', async () => {
    const report = await checkEngine({ ...schnorr, answers: undefined }, { support });
    expect([report.failed, having(report, 'skipped')]).toEqual([0, ['gives the known answers']]);
    const keys = { bip340: { ...schnorr.keys.bip340, importPublic: () => ({ verify: () => true }) } };
    expect(having(await checkEngine({ ...schnorr, answers: undefined, keys }, { support }), 'failed')).toEqual([
      'makes a key that does all that it claims',
    ]);
  });

  it('fail under a misspelt name', async () => {
    const answers = { keys: { bip341: schnorr.answers.keys.bip340 } };
    expect(having(await checkEngine(schnorr, { support, answers }), 'failed')).toEqual(['is offered']);
  });
});

it.each(['ml-kem-512', 'x448'])('a key type like %s, with a scheme of its own, conforms and seals', async (model) => {
  const { jwk: _jwk, tls: _tls, ...facts } = describeKey({ type: model });
  const names = { name: 'own', displayName: 'Own', aliases: [], oid: '1.3.6.1.4.1.32473.1' };
  const sound = jsEngine().keys[model];
  const renamed = async (data) => ({ ...(await data), type: 'own' });
  const own = {
    ...sound,
    generate: () => renamed(sound.generate()),
    complete: (data) => renamed(sound.complete(data)),
  };
  const algorithms = [{ ...facts, ...names, class: 'other-keys', schemes: ['own-scheme'] }];
  const engine = { id: 'own', name: 'Own', algorithms, keys: { own } };
  const report = await checkEngine(engine, { support });
  expect(having(report, 'passed'), reportText(report)).toContain('makes a key that does all that it claims');

  const registry = createRegistry([engine, ...support]);
  const key = await generateKey(registry, { type: 'own' });
  const again = await registry.loadKey(await writePrivateKey(registry, key));
  expect(await open(registry, again, await seal(registry, [key.publicKey], Uint8Array.of(7)))).toEqual(
    Uint8Array.of(7),
  );
});

const ZEROS = '00'.repeat(16);

// RFC 1321, FIPS 197, the second test case of GCM's specification, RFC 8439 section 2.5.2 and RFC 7914.
it.each([
  ['digests', 'md5', { input: '616263', output: '900150983cd24fb0d6963f7d28e17f72' }],
  [
    'ciphers',
    'aes-128-ecb',
    {
      key: '000102030405060708090a0b0c0d0e0f',
      input: '00112233445566778899aabbccddeeff',
      output: '69c4e0d86a7b0430d8cdb78070b4c55a',
    },
  ],
  [
    'aeads',
    'aes-128-gcm',
    {
      key: ZEROS,
      nonce: '00'.repeat(12),
      input: ZEROS,
      output: '0388dace60b6a392f328c2b971b2fe78ab6e47d42cec13bdf53a67b21257bddf',
    },
  ],
  [
    'macs',
    'poly1305',
    {
      key: '85d6be7857556d337f4452fe42d506a80103808afb0db2fd4abff6af4149f51b',
      input: Buffer.from('Cryptographic Forum Research Group').toString('hex'),
      output: 'a8061dc1305136c6c22b8baf0c0127a9',
    },
  ],
  [
    'kdfs',
    'scrypt',
    {
      parameters: { password: new Uint8Array(0), salt: new Uint8Array(0), N: 16, r: 1, p: 1 },
      output: '77d6576238657b203b19ca42c18a0497',
    },
  ],
])('the answers that are given for %s pass %s if they are right, and only then', async (table, name, right) => {
  const statusWith = async (given) => {
    const report = await checkEngine(jsEngine(), {
      only: new RegExp(`^${name}$`),
      answers: { [table]: { [name]: [given] } },
    });
    return report.results.find(({ check }) => check === 'gives the answers that came with it').status;
  };
  expect([await statusWith(right), await statusWith({ ...right, output: changed(right.output) })]).toEqual([
    'passed',
    'failed',
  ]);
});
