import {
  algorithmProvider,
  createContainer,
  keyProvider,
  provideEngine,
  REGISTRY_OPTIONS,
} from '@cipherbay/core/container';
import { generateKeyPairSync } from 'node:crypto';
import { Registry } from '@cipherbay/core';
import { jsEngine } from '@cipherbay/engine-js';
import { inject, injectable } from 'tsyringe';
import { describe, expect, it, vi } from 'vitest';

const engine = (id, more) => ({ ...jsEngine(), id, ...more });
const idsOf = (container) => container.resolve(Registry).engines.map(({ id }) => id);
const code = (name) => expect.objectContaining({ code: name });
const pem = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });

function containerOf(...ids) {
  const container = createContainer();
  for (const id of ids) provideEngine(container, id, { useFactory: () => engine(id) });
  return container;
}

describe('engines', () => {
  it('are made when the registry is first resolved, and only then', () => {
    const useFactory = vi.fn(() => jsEngine());
    const container = createContainer();
    provideEngine(container, 'js', { useFactory });
    expect(useFactory).not.toHaveBeenCalled();
    expect(container.resolve(Registry)).toBe(container.resolve(Registry));
    expect(useFactory).toHaveBeenCalledOnce();
  });

  it('are replaced in their place by a child, whose parent and siblings keep theirs', () => {
    const parent = containerOf('a', 'b');
    expect(idsOf(parent)).toEqual(['a', 'b']);
    const child = parent.createChildContainer();
    provideEngine(child, 'c', { useValue: engine('c') });
    provideEngine(child, 'a', { useValue: engine('other') });
    expect(idsOf(child)).toEqual(['other', 'b', 'c']);
    expect([idsOf(parent), idsOf(createContainer(parent))]).toEqual([
      ['a', 'b'],
      ['a', 'b'],
    ]);
  });

  it('can be made the only default', () => {
    const container = containerOf('a');
    const useValue = { id: 'bare', name: 'Bare' };
    provideEngine(container, 'bare', { useValue }, { makeDefault: { scope: 'digests', fallback: false } });
    expect(() => container.resolve(Registry).digest('sha256')).toThrow(code('ERR_NOT_IMPLEMENTED'));
  });

  it('are refused when they would be passed over', () => {
    const container = containerOf('a');
    expect(() => provideEngine(container, 'b', jsEngine)).toThrow(/needs a provider/);
    expect(() => provideEngine(container, 'b', { useValue: jsEngine() }, { default: true })).toThrow(/default/);
    container.resolve(Registry);
    expect(() => provideEngine(container, 'b', { useValue: jsEngine() })).toThrow(code('ERR_INVALID_STATE'));
  });

  it('finish when the last container that used them is disposed', async () => {
    const finish = vi.fn();
    const parent = createContainer();
    provideEngine(parent, 'shared', { useValue: engine('shared', { finish }) });
    const children = [parent.createChildContainer(), parent.createChildContainer()];
    for (const child of children) child.resolve(Registry).digest('sha256');
    await children[0].dispose();
    expect(finish).not.toHaveBeenCalled();
    await children[1].dispose();
    expect(finish).toHaveBeenCalledOnce();
  });
});

it("injects the registry, an algorithm and a key into a class, from the asking container's engines", async () => {
  class Service {
    constructor(...parts) {
      this.parts = parts;
    }
  }
  [Registry, 'hash', 'key'].forEach((token, i) => inject(token)(Service, undefined, i));
  injectable()(Service);
  const trace = vi.fn();
  const child = containerOf('a')
    .register('hash', algorithmProvider('digest', 'sha256'))
    .register('key', keyProvider(pem))
    .register(REGISTRY_OPTIONS, { useValue: { trace } })
    .createChildContainer();
  provideEngine(child, 'a', { useValue: engine('tenant') });
  const [registry, hash, key] = child.resolve(Service).parts;
  expect(registry).toBe(child.resolve(Registry));
  expect(hash.engine).toBe('tenant');
  expect(trace).toHaveBeenCalledWith('sha256', 'tenant');
  expect(await (await key).engineFor({ scheme: 'eddsa' })).toBe('tenant');
});

describe('a key', () => {
  it('is loaded once for each container, and destroyed with it', async () => {
    const parent = containerOf('a').register('key', keyProvider(pem));
    const child = parent.createChildContainer();
    const [ours, theirs] = [await child.resolve('key'), await parent.resolve('key')];
    expect(await child.resolve('key')).toBe(ours);
    await child.dispose();
    await expect(ours.sign({ scheme: 'eddsa' }, new Uint8Array(1))).rejects.toThrow(/destroyed/);
    expect(await theirs.sign({ scheme: 'eddsa' }, new Uint8Array(1))).toHaveLength(64);
  });

  it('that was given as a handle outlives the container', async () => {
    const key = await containerOf('a').register('key', keyProvider(pem)).resolve('key');
    const container = containerOf('a').register('key', keyProvider(key));
    await container.resolve('key');
    await container.dispose();
    expect(await key.sign({ scheme: 'eddsa' }, new Uint8Array(1))).toHaveLength(64);
  });

  it('that failed to load is tried again', async () => {
    const loadKey = vi.fn(() => Promise.reject(new Error('away')));
    const container = createContainer().register('key', keyProvider('far:one'));
    provideEngine(container, 'far', { useValue: { id: 'far', name: 'Far', keyStore: { scheme: 'far', loadKey } } });
    await expect(container.resolve('key')).rejects.toThrow('away');
    await expect(container.resolve('key')).rejects.toThrow('away');
    expect(loadKey).toHaveBeenCalledTimes(2);
    await container.dispose();
  });
});
