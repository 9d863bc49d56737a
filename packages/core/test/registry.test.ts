import { createHash, getHashes } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { toHex } from '@cipherbay/core/bytes';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it, vi } from 'vitest';

const { sha256, md5 } = jsEngine().digests;
const engine = (id, more = {}) => ({ id, name: id, digests: { sha256, md5 }, ...more });
const broken = engine('broken', {
  init() {
    throw new Error('no device');
  },
});
const code = (value) => expect.objectContaining({ code: value });

describe('lookup', () => {
  const registry = createRegistry([jsEngine()]);

  it.each(['sha256', 'SHA256', 'Sha2-256', 'sha-256', '2.16.840.1.101.3.4.2.1'])('finds SHA-256 as %s', (name) => {
    expect(toHex(registry.digest(name).hash(Uint8Array.of(1)))).toBe(createHash('sha256').update('\x01').digest('hex'));
  });

  it.each(getHashes().filter((name) => /rsa|ssl3/i.test(name)))(
    'finds the digest of the signature %s, as Node.js does',
    (name) =>
      expect(toHex(registry.digest(name).hash(Uint8Array.of(1)))).toBe(createHash(name).update('\x01').digest('hex')),
  );

  it('finds nothing but a digest under the name of a signature', () =>
    expect(['rsa-aes128', 'RSA-', 'sha256-2'].map((name) => registry.catalogue.find(name))).toEqual(
      Array(3).fill(undefined),
    ));

  it('suggests a name for a mistyped one, and names the kind of a misplaced one', () => {
    expect(() => registry.digest('sha257')).toThrow('unknown digest "sha257"; did you mean sha256?');
    expect(() => registry.digest('aes-128-gcm')).toThrow('it is the name of an AEAD');
  });

  it('learns algorithms that an engine describes, for that registry only', () => {
    const info = {
      ...registry.digest('md5').info,
      name: 'mine',
      displayName: 'MINE',
      aliases: ['ours'],
      oid: undefined,
    };
    const extended = createRegistry([engine('a', { algorithms: [info], digests: { mine: md5 } })]);
    expect(extended.digest('OURS').engine).toBe('a');
    expect(() => registry.digest('mine')).toThrow(code('ERR_UNKNOWN_ALGORITHM'));
  });

  it('refuses text as a key', () => {
    expect(() => registry.hmac('sha256').withKey('abc')).toThrow('must be a Uint8Array');
  });
});

describe('choice of engine', () => {
  it('takes the first engine that has the algorithm and can start', () => {
    const registry = createRegistry([broken, engine('a', { digests: { md5 } }), engine('b')]);
    expect([registry.digest('md5').engine, registry.digest('sha256').engine]).toEqual(['a', 'b']);
  });

  it('never falls back from a named engine', () => {
    const registry = createRegistry([broken, engine('a', { digests: { md5 } }), engine('b')]);
    expect(() => registry.digest('sha256', { engine: 'a' })).toThrow('engine a does not offer sha256');
    expect(() => registry.digest('sha256', { engine: 'broken' })).toThrow('engine broken cannot start: no device');
    expect(() => registry.digest('sha256', { engine: 'c' })).toThrow('the engines are broken, a, b');
  });

  it('lets the narrowest default win, also over choices already made', () => {
    const registry = createRegistry(['a', 'b', 'c', 'd'].map((id) => engine(id)));
    const chosen = () => registry.digest('sha256').engine + registry.digest('md5').engine;
    expect(chosen()).toBe('aa');
    registry.setDefault('d', { scope: 'SHA2-256' });
    registry.setDefault('b');
    expect(chosen()).toBe('db');
    registry.setDefault('c', { scope: 'digests' });
    expect(chosen()).toBe('dc');
  });

  it('falls back from a default unless told not to', () => {
    const registry = createRegistry([engine('a'), engine('b', { digests: { md5 } })]);
    registry.setDefault('b');
    expect(registry.digest('sha256').engine).toBe('a');
    registry.setDefault('b', { fallback: false });
    expect(() => registry.digest('sha256')).toThrow(code('ERR_NOT_IMPLEMENTED'));
  });

  it('leaves an on-request engine alone until it is asked for', () => {
    const init = vi.fn();
    const registry = createRegistry([engine('token', { onRequestOnly: true, init }), engine('a')]);
    expect(registry.digest('md5').engine).toBe('a');
    expect(init).not.toHaveBeenCalled();
    expect(registry.digest('md5', { engine: 'token' }).engine).toBe('token');
  });
});

describe('life cycle', () => {
  it('refuses the function that makes an engine in the place of the engine', () => {
    expect(() => createRegistry([jsEngine])).toThrow(/call it/);
    expect(() => createRegistry([undefined])).toThrow(code('ERR_INVALID_ARGUMENT'));
  });

  it('initialises on first use, and finishes when the last registry lets go', () => {
    const events = [];
    const shared = engine('a', { init: () => events.push('init'), finish: () => events.push('finish') });
    const registries = [createRegistry([shared]), createRegistry([shared])];
    expect(events).toEqual([]);
    for (const registry of registries) registry.digest('md5');
    registries[0].close();
    registries[0].close();
    expect(events).toEqual(['init']);
    registries[1].close();
    registries[1].digest('md5');
    expect(events).toEqual(['init', 'finish', 'init']);
  });

  it('checks the input and timing of control commands', () => {
    const run = vi.fn();
    const commands = [{ name: 'SLOT', help: 'which slot', input: 'number', when: 'before-init', run }];
    const handle = createRegistry([engine('a', { commands })]).engine('A');
    handle.control('slot', '12');
    expect(run.mock.calls).toEqual([[12]]);
    expect(() => handle.control('SLOT')).toThrow('needs a number');
    expect(() => handle.control('SLOT', 'x')).toThrow('needs a whole number');
    expect(() => handle.control('SLAT', 1)).toThrow('did you mean SLOT?');
    handle.init();
    expect(() => handle.control('SLOT', 1)).toThrow('before the engine is first used');
  });

  it('tries a failed engine again after a control command', () => {
    let ready = false;
    const commands = [{ name: 'FIX', help: '', input: 'none', run: () => (ready = true) }];
    const registry = createRegistry([engine('a', { commands, init: () => ready || broken.init() }), engine('b')]);
    expect(registry.digest('md5').engine).toBe('b');
    registry.engine('a').control('FIX');
    expect(registry.digest('md5').engine).toBe('a');
  });
});
