import { execFileSync } from 'node:child_process';
import { hkdfSync, pbkdf2Sync, scryptSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { checkEngine, reportText } from '@cipherbay/conformance';
import { createRegistry } from '@cipherbay/core';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it } from 'vitest';
import xmd from '../../examples/xmd-engine.js';
import xtea from '../../examples/xtea-engine.js';
import { BIN, cipherbay, refusal } from '../../packages/cli/test/cli.ts';
import { PEERS, peers } from '../support/peers.ts';
import { describeWith, scratchFolder } from '../support/system.ts';
import { hex, js, registries, sample } from './engines.ts';

const [password, salt] = [sample(9), sample(16)];
const code = (name) => expect.objectContaining({ code: name });

describe.each(registries)('registry.kdf on %s', (_id, registry) => {
  const cases = [
    ['pbkdf2', { password, salt, iterations: 200, digest: 'SHA1' }, pbkdf2Sync(password, salt, 200, 50, 'sha1')],
    ['hkdf', { secret: password, info: 'text' }, Buffer.from(hkdfSync('sha256', password, '', 'text', 50))],
    ['scrypt', { password, salt, N: 16, r: 2, p: 3 }, scryptSync(password, salt, 50, { N: 16, r: 2, p: 3 })],
  ];
  it.each(cases.filter(([name]) => registry.has(name)))(
    "gives Node's %s, at once or awaited",
    async (name, parameters, expected) => {
      expect(hex(registry.kdf(name).derive(parameters, 50))).toBe(hex(expected));
      expect(hex(await registry.kdf(name).deriveAsync(parameters, 50))).toBe(hex(expected));
    },
  );
});

describe('an awaited KDF', () => {
  it.each([
    ['pbkdf2', { iterations: 90_000_000 }],
    ['scrypt', { N: 2 ** 14, r: 8, p: 1000 }],
    ['bcrypt-pbkdf', { rounds: 16_000 }],
  ])('lets a timer run and cancel %s', (name, costs) =>
    expect(
      js.kdf(name).deriveAsync({ password, salt, ...costs }, 32, { signal: AbortSignal.timeout(1) }),
    ).rejects.toEqual(code('ERR_ABORTED')),
  );

  it('has taken its inputs by the time that it returns', async () => {
    const parameters = { password: password.slice(), salt, rounds: 3 };
    const pending = js.kdf('bcrypt-pbkdf').deriveAsync(parameters, 48);
    parameters.password.fill(0);
    expect(await pending).toEqual(js.kdf('bcrypt-pbkdf').derive({ ...parameters, password }, 48));
  });
});

it('a KDF goes to the next engine for values that the first does not accept', () => {
  const registry = createRegistry([
    { id: 'few', name: 'Few', digests: { sha256: jsEngine().digests.sha256 } },
    jsEngine(),
  ]);
  const parameters = { password, salt, iterations: 2, digest: 'md5' };
  expect(hex(registry.kdf('pbkdf2').derive(parameters, 16))).toBe(hex(pbkdf2Sync(password, salt, 2, 16, 'md5')));
  expect(() => registry.kdf('pbkdf2', { engine: 'few' }).derive(parameters, 16)).toThrow(code('ERR_NOT_IMPLEMENTED'));
});

it.each([
  [{ salt }, /password must be given/],
  [{ password, salt, memroy: 8 }, /unknown argon2id option "memroy".*memory/],
  [{ password, salt: sample(7) }, /length of argon2id's salt/],
  [{ password, salt, memory: 8 }, /8 KiB for each of its 4 lanes/],
  [{ password, salt, passes: '3' }, /passes must be a number/],
  [{ password, salt, memory: 2 ** 22 }, /over the limit/],
])('Argon2 refuses bad parameters by name (%#)', (parameters, message) => {
  expect(() => js.kdf('argon2id').derive(parameters, 32)).toThrow(message);
});

describeWith(peers('openssl4', 'node26'), 'the kdf command beside OpenSSL 4', () => {
  it.each([
    ['ARGON2ID', ''],
    ['argon2i', 'iter:2 memcost:100 lanes:3 hexsecret:0102 ad:data threads:1'],
    ['ARGON2D', 'version:16'],
  ])('derives the same %s with "%s", also where Node has Argon2', (name, more) => {
    const options = `pass:word salt:somesalt ${more}`.trim().split(' ');
    const args = ['kdf', '-keylen', '70', ...options.flatMap((option) => ['-kdfopt', option]), name];
    const expected = String(execFileSync(PEERS.openssl4, args));
    expect(String(cipherbay(args))).toBe(expected);
    const native = name === 'ARGON2D' ? [] : ['-engine', 'native', '-no_fallback'];
    expect(String(execFileSync(PEERS.node26, [BIN, ...args.toSpliced(1, 0, ...native)]))).toBe(expected);
  });

  it('keeps many lanes from Node, which would start a thread for each', () => {
    const options = 'pass:word salt:somesalt memcost:520 iter:1 lanes:65'.split(' ');
    const args = ['-keylen', '16', ...options.flatMap((option) => ['-kdfopt', option]), 'ARGON2ID'];
    const run = (...flags) => String(execFileSync(PEERS.node26, [BIN, 'kdf', ...flags, ...args], { stdio: 'pipe' }));
    expect(() => run('-engine', 'native', '-no_fallback')).toThrow(/Command failed/);
    expect(run()).toBe(String(execFileSync(PEERS.openssl4, ['kdf', ...args])));
  });
});

describeWith({ 'openssh-client': 'ssh-keygen' }, 'ssh-keygen', () => {
  it('encrypts a key under what bcrypt-pbkdf derives', () => {
    const path = join(scratchFolder(), 'key');
    execFileSync('ssh-keygen', [
      '-t',
      'ed25519',
      '-a',
      '3',
      '-Z',
      'aes256-ctr',
      '-N',
      'pass phrase',
      '-C',
      'found me',
      '-f',
      path,
    ]);
    const file = Buffer.from(readFileSync(path, 'utf8').replaceAll(/-----.*-----/g, ''), 'base64');
    // After the KDF's name come two lengths and the salt. The encrypted part starts 83 bytes after the salt does.
    const at = file.indexOf('bcrypt') + 14;
    const secret = js
      .kdf('bcrypt-pbkdf')
      .derive({ password: 'pass phrase', salt: file.subarray(at, at + 16), rounds: 3 }, 48);
    const plain = js.cipher('aes-256-ctr').decrypt(secret.subarray(0, 32), secret.subarray(32), file.subarray(at + 83));
    expect(Buffer.from(plain).includes('found me')).toBe(true);
  });
});

describe('the example engine that brings a KDF', () => {
  const kdf = [
    'kdf',
    '-engine',
    fileURLToPath(new URL('../../examples/xmd-engine.js', import.meta.url)),
    '-keylen',
    '32',
  ];

  it('gives the value of RFC 9380 on the command line', () => {
    const options = ['-kdfopt', 'key:abc', '-kdfopt', 'dst:QUUX-V01-CS02-with-expander-SHA256-128'];
    expect(hex(cipherbay([...kdf, ...options, '-binary', 'XMD-SHA256']))).toBe(
      'd8ccab23b5985ccea865c6c97b6e5b8350e794e603b4b97902f53a8a0d605615',
    );
    expect(refusal([...kdf, '-kdfopt', 'key:abc', 'XMD-SHA256'])).toMatch(/dst:VALUE is needed/);
  });

  it('conforms, and would not if it passed over an input', async () => {
    const report = await checkEngine(xmd);
    expect(report.ok, reportText(report)).toBe(true);
    const derive = (values, length) => xmd.kdfs['xmd-sha256'].derive({ ...values, domain: [1] }, length);
    expect(reportText(await checkEngine({ ...xmd, kdfs: { 'xmd-sha256': { derive } } }))).toMatch(
      /domain changes nothing/,
    );
  });
});

describe('a malformed description', () => {
  const [[, cbc, ctr], [kdf]] = [xtea.algorithms, xmd.algorithms];
  const like = (name) => ({ ...js.catalogue.find(name), name: 'mine' });
  it.each([
    [{ ...cbc, aliases: undefined }, 'xtea-cbc wrongly: aliases must be a list of names'],
    [{ ...cbc, name: undefined }, 'an algorithm wrongly: name must be'],
    [{ ...cbc, kind: 'cypher' }, 'kind must be one of digest, cipher'],
    [{ ...cbc, oid: 'urn:oid:1.2' }, 'oid must be dotted numbers'],
    [{ ...cbc, mode: 'xts' }, 'mode must be one of'],
    [{ ...cbc, ivLength: 16 }, 'ivLength must be'],
    [{ ...ctr, ivLength: 0 }, 'ivLength must be'],
    [{ ...cbc, keyLengthRange: [1, 8] }, 'keyLengthRange must be [least, most] around its keyLength'],
    [{ ...like('sha256'), size: 0 }, 'size must be a whole number from 1'],
    [{ ...like('aes-128-gcm'), tagLength: 5 }, 'tagLengths must be'],
    [{ ...like('kmac128'), options: { size: 4 } }, 'options must be a table of ranges'],
    [{ ...kdf, parameters: ['salt'] }, 'parameters must be a table'],
    [{ ...kdf, parameters: { n: { type: 'number' } } }, 'parameters.n.type must be one of bytes, integer, digest'],
    [{ ...kdf, parameters: { n: { type: 'integer', range: [1, 4], default: 5 } } }, 'parameters.n.default must be'],
    [{ ...kdf, lengthRange: [9, 1] }, 'lengthRange must be'],
    [null, 'must give its algorithms as a list of descriptions'],
  ])('is refused, with nothing of its engine added (%#)', (info, message) => {
    const registry = createRegistry([]);
    expect(() => registry.add({ id: 'bad', name: 'Bad', algorithms: [xtea.algorithms[0], info] })).toThrow(message);
    expect([registry.engines.length, registry.catalogue.find('xtea-ecb')]).toEqual([0, undefined]);
  });

  it("is none of core's own", () => {
    const algorithms = js.catalogue.list().filter(({ kind }) => kind !== 'key');
    expect(createRegistry([{ id: 'same', name: 'Same', algorithms }]).engines).toHaveLength(1);
  });
});
