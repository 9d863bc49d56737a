import { checkEngine } from '@cipherbay/conformance';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it } from 'vitest';

const js = jsEngine();
const { sha256 } = js.digests;
const ctr = js.ciphers['aes-128-ctr'];
const gcm = js.aeads['aes-128-gcm'];
const { aes } = js.blockCiphers;

const methods = (object, ...names) => Object.fromEntries(names.map((name) => [name, object[name].bind(object)]));

// Each of these makes a sound algorithm with the methods that `fault` returns in place of its own.
function digestWith(fault) {
  const wrap = (state) => ({ ...methods(state, 'update', 'final'), clone: () => wrap(state.clone()), ...fault(state) });
  return { digests: { sha256: { hash: sha256.hash, create: () => wrap(sha256.create()) } } };
}
const cipherFrom = (create) => ({ ciphers: { 'aes-128-ctr': { create } } });
const cipherWith = (fault) => cipherFrom((...given) => fault(ctr.create(...given)));
function aeadWith(fault) {
  const withKey = (bytes) => {
    const key = gcm.withKey(bytes);
    return { ...methods(key, 'seal', 'open', 'createSealer', 'createOpener'), ...fault(key) };
  };
  return { aeads: { 'aes-128-gcm': { withKey } } };
}
const blocksWith = (fault) => ({
  blockCiphers: { aes: { withKey: (key) => ({ ...aes.withKey(key), ...fault(aes.withKey(key)) }) } },
});
const hashing = (hash) => ({ digests: { sha256: { ...sha256, hash } } });
const scryptWith = (fault) => ({
  scrypt: (password, ...rest) => fault(password, (given) => js.scrypt(given, ...rest)),
});
const pbkdf2With = (fault) => ({
  digests: {
    sha256: { ...sha256, pbkdf2: (password, ...rest) => fault(password, (given) => sha256.pbkdf2(given, ...rest)) },
  },
});

const refuse = () => {
  throw new Error('refused');
};
const wholeBuffer = (view) => new Uint8Array(view.buffer, 0, view.length);
const scratch = new Uint8Array(200_000);
function inScratch(bytes) {
  scratch.set(bytes);
  return scratch.subarray(0, bytes.length);
}
function thenErase(input, output) {
  input.fill(0);
  return output;
}

function sharedState() {
  let state;
  return cipherFrom((...given) => {
    state = ctr.create(...given);
    return { update: (data) => state.update(data) };
  });
}

function sharedWipe() {
  const states = [];
  return cipherWith((state) => {
    states.push(state);
    return { ...methods(state, 'update'), wipe: () => states.forEach((each) => each.wipe()) };
  });
}

function lazyKey(...given) {
  let state;
  return { update: (data) => (state ??= ctr.create(...given)).update(data) };
}

function startsOnce() {
  let starts = 0;
  return { init: () => starts++ > 0 && refuse() };
}

const FAULTS = [
  ['gives the published value', 'another algorithm', { digests: { md4: js.digests.md5 } }],
  [
    'gives the known answers',
    'a fault at one length',
    hashing((data) => sha256.hash(data.length === 55 ? data.subarray(1) : data)),
  ],
  [
    'gives the known answers',
    'input cut at 64 KiB',
    digestWith((state) => ({ update: (data) => state.update(data.subarray(0, 65_536)) })),
  ],
  [
    'gives the known answers',
    'associated data cut short',
    aeadWith((key) => ({ seal: (nonce, data, aad, tag) => key.seal(nonce, data, aad.subarray(0, 128), tag) })),
  ],
  [
    'gives the known answers',
    'HMAC that cuts long keys',
    { digests: { sha256: { ...sha256, hmac: (key) => sha256.hmac(key.subarray(0, 64)) } } },
  ],
  [
    'gives the known answers',
    'MAC options ignored',
    { macs: { kmac128: { withKey: (key) => js.macs.kmac128.withKey(key, { size: 32 }) } } },
  ],
  [
    'gives the known answers',
    'scrypt that ignores p',
    { scrypt: (password, salt, cost, length) => js.scrypt(password, salt, { ...cost, p: 1 }, length) },
  ],
  [
    'gives the same output for any chunking',
    'a counter that restarts',
    cipherFrom((...given) => ({ update: (data) => ctr.create(...given).update(data) })),
  ],
  [
    'takes empty input',
    'an empty update refused',
    digestWith((state) => ({ update: (data) => (data.length ? state.update(data) : refuse()) })),
  ],
  ['reads unaligned views', 'the offset ignored', hashing((data) => sha256.hash(wholeBuffer(data)))],
  [
    'reads unaligned views',
    'the offset ignored by a KDF',
    pbkdf2With((password, derive) => derive(wholeBuffer(password))),
  ],
  ['leaves its inputs unchanged', 'a message erased', hashing((data) => thenErase(data, sha256.hash(data)))],
  [
    'leaves its inputs unchanged',
    'a password erased',
    pbkdf2With((password, derive) => thenErase(password, derive(password))),
  ],
  ['keeps no reference to its inputs', 'a key read late', cipherFrom(lazyKey)],
  [
    'returns memory of its own',
    'one output buffer',
    cipherWith((state) => ({ update: (data) => inScratch(state.update(data)) })),
  ],
  [
    'returns memory of its own',
    'one output buffer in a KDF',
    scryptWith((password, derive) => inScratch(derive(password))),
  ],
  ['keeps its contexts independent', 'one state for all', sharedState()],
  ['ends only what is finished, and refuses to use that again', 'a wipe that reaches others', sharedWipe()],
  ['clones a context at any point', 'a clone that is the original', digestWith((state) => ({ clone: () => state }))],
  ['decrypts what it encrypts', 'a wrong inverse', blocksWith((key) => ({ decrypt: key.encrypt })), /^aes-128-ecb/],
  [
    'works as a bare block cipher',
    'no work in place',
    blocksWith((key) => ({ decrypt: (input, output) => key.decrypt(input, output.fill(0)) })),
    /^aes-128-ecb/,
  ],
  [
    'takes the sizes that are right, and refuses the rest',
    'usual nonces only',
    aeadWith((key) => ({ seal: (nonce, ...rest) => (nonce.length === 12 ? key.seal(nonce, ...rest) : refuse()) })),
  ],
  [
    'refuses data that was changed',
    'a streamed tag ignored',
    aeadWith((key) => ({ createOpener: (...given) => ({ ...key.createOpener(...given), final: () => true }) })),
  ],
  [
    'refuses data that was changed',
    'the last byte of the tag ignored',
    aeadWith((key) => ({ open: (nonce, sealed, aad, tag) => key.open(nonce, sealed.subarray(0, -1), aad, tag - 1) })),
  ],
  [
    'seals and opens into a given buffer',
    'a forgery left in the output',
    aeadWith((key) => ({
      openInto(nonce, sealed, aad, tag, output) {
        const opener = key.createOpener(nonce, aad, tag);
        output.set(opener.update(sealed.subarray(0, output.length)));
        return opener.final(sealed.subarray(output.length));
      },
    })),
  ],
  [
    'seals and opens into a given buffer',
    'the output cleared before the input is read',
    aeadWith((key) => ({
      sealInto: (nonce, data, aad, tag, output) => output.fill(0).set(key.seal(nonce, data, aad, tag)),
    })),
  ],
  [
    'fills output of any length',
    'random bytes up to a quota',
    { random: (output) => js.random(output.subarray(0, 65_536)) },
  ],
  ['never repeats itself', 'a fixed seed', { random: (output) => output.forEach((_, i) => (output[i] = i)) }],
  ['lists its algorithms under their canonical names', 'an alias', { digests: { 'SHA-256': sha256 } }],
  ['describes its control commands', 'no help', { commands: [{ name: 'RESET', help: '', input: 'none', run() {} }] }],
  ['starts again after it has finished', 'one start only', startsOnce()],
  ['starts', 'an init that throws', { init: refuse }],
  ['finishes', 'a finish that throws', { finish: refuse }, /^none$/],
];

const check = (parts, only) => checkEngine({ id: 'test', name: 'Test', ...parts }, { only });

describe('the conformance suite', () => {
  it.each(FAULTS.map(([name, fault, parts, only]) => ({ name, fault, parts, only })))(
    'fails $name for $fault',
    async ({ name, parts, only }) => {
      const report = await check(parts, only);
      expect(report.ok).toBe(false);
      expect(report.results.filter(({ status }) => status === 'failed').map((result) => result.check)).toContain(name);
    },
  );

  it('passes the same engines without their faults, and has a fault above for each of their checks', async () => {
    const none = () => ({});
    const sound = {
      ...digestWith(none),
      ...cipherWith((state) => state),
      ...aeadWith(none),
      ...blocksWith(none),
      scrypt: js.scrypt,
      random: js.random,
    };
    const { ok, results } = await check(sound, /sha256|128-(ecb|ctr|gcm)|scrypt|random|engine/);
    expect(ok).toBe(true);
    expect(results.filter((result) => !FAULTS.some(([name]) => name === result.check))).toEqual([]);
  });
});
