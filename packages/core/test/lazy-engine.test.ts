import { createRegistry } from '@cipherbay/core';
import { joinFamilies, lazyEngine } from '@cipherbay/core/engine';
import { generateKey } from '@cipherbay/core/keys';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it, vi } from 'vitest';

const real = (more) => ({ ...jsEngine(), id: 'lazy', name: 'The real one', init: vi.fn(), finish: vi.fn(), ...more });
const ED25519 = { type: 'ed25519' };

describe('a lazy engine', () => {
  it('is loaded once by the first keys of its outline, and by no other algorithm', async () => {
    const engine = real();
    const load = vi.fn(async () => engine);
    const registry = createRegistry([lazyEngine({ id: 'lazy', keys: ['ed25519'] }, load), jsEngine()]);
    expect(registry.digest('sha256').engine).toBe('js');
    await generateKey(registry, { type: 'x25519' });
    expect(load).not.toHaveBeenCalled();
    const [key] = await Promise.all([generateKey(registry, ED25519), generateKey(registry, ED25519)]);
    expect(await key.engineFor({ scheme: 'eddsa' })).toBe('lazy');
    registry.close();
    for (const call of [load, engine.init, engine.finish]) expect(call).toHaveBeenCalledOnce();
  });

  it('offers its other tables once it is asked to load', async () => {
    const registry = createRegistry([lazyEngine({ id: 'lazy' }, async () => real()), jsEngine()]);
    expect([registry.digest('sha256').engine, registry.engine('lazy').name]).toEqual(['js', 'lazy']);
    await registry.engine('lazy').load();
    expect([registry.digest('sha256').engine, registry.engine('lazy').name]).toEqual(['lazy', 'The real one']);
  });

  it('with a synchronous loader is loaded when the engines before it lack an algorithm', () => {
    const load = vi.fn(() => real());
    const first = { id: 'first', name: 'First', digests: { sha256: jsEngine().digests.sha256 } };
    const registry = createRegistry([first, lazyEngine({ id: 'lazy', synchronous: true }, load)]);
    registry.digest('sha256');
    expect(load).not.toHaveBeenCalled();
    expect(registry.digest('sha512').engine).toBe('lazy');
  });

  it('refuses a promise from a synchronous loader', () => {
    const registry = createRegistry([lazyEngine({ id: 'lazy', synchronous: true }, async () => real())]);
    expect(() => registry.setDefault('lazy')).toThrow(/must not return a promise/);
  });

  it('tries again after a failed load', async () => {
    const load = vi.fn(async () => real()).mockRejectedValueOnce(new Error('offline'));
    const registry = createRegistry([lazyEngine({ id: 'lazy', keys: ['ed25519'] }, load), jsEngine()]);
    await expect(generateKey(registry, ED25519)).rejects.toThrow('offline');
    expect((await generateKey(registry, ED25519)).type).toBe('ed25519');
  });

  it('does not serve from code that failed to start', async () => {
    const init = () => {
      throw new Error('no card');
    };
    const registry = createRegistry([lazyEngine({ id: 'lazy', scheme: 'card' }, async () => real({ init }))]);
    await expect(registry.loadKey('card:one')).rejects.toMatchObject({ code: 'ERR_ENGINE_INIT' });
    expect(registry.has('sha256')).toBe(false);
  });

  it('names what its key store turns out to lack', async () => {
    const { keyStore } = lazyEngine({ scheme: 'card' }, () => ({ keyStore: { scheme: 'card', loadKey: vi.fn() } }));
    await expect(keyStore.generateKey('card:one', ED25519, {})).rejects.toThrow(/card: URIs cannot generate keys/);
  });
});

it('families add up table by table, and stay as they were', () => {
  const { sha256, md5 } = jsEngine().digests;
  const first = { digests: { sha256 } };
  expect(joinFamilies([first, { digests: { md5 }, macs: {} }])).toEqual({ digests: { sha256, md5 }, macs: {} });
  expect(first).toEqual({ digests: { sha256 } });
});
