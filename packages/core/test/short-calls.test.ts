import { createCipheriv, createHash, createHmac, hkdfSync } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';
import { describe, expect, it, vi } from 'vitest';

const BUSY = 2000;
const [key, nonce] = [new Uint8Array(32).fill(1), new Uint8Array(12).fill(2)];
const [short, long] = [new Uint8Array(64).fill(3), new Uint8Array(4096).fill(4)];
const repeat = (count, call) => Array.from({ length: count }, () => call()).at(-1);

function sealWithNode(data) {
  const cipher = createCipheriv('aes-256-gcm', key, nonce);
  return Buffer.concat([cipher.update(data), cipher.final(), cipher.getAuthTag()]);
}

const TASKS = [
  {
    name: 'sha512',
    choose: (registry, choice) => registry.digest('sha512', choice),
    call: (digest, data) => digest.hash(data),
    reference: (data) => createHash('sha512').update(data).digest(),
    entry: (engine) => [engine.digests.sha512, 'hash'],
  },
  {
    name: 'hmac-sha256',
    choose: (registry, choice) => registry.hmac('sha256', choice),
    call: (mac, data) => mac.withKey(key).compute(data),
    reference: (data) => createHmac('sha256', key).update(data).digest(),
    entry: (engine) => [engine.digests.sha256, 'hmac'],
  },
  {
    name: 'hkdf-sha256',
    choose: (registry, choice) => registry.hkdf('sha256', choice),
    call: (kdf, data) => kdf.expand(kdf.extract(key, data), data.subarray(0, 1000), 32),
    reference: (data) => hkdfSync('sha256', data, key, data.subarray(0, 1000), 32),
    entry: (engine) => [engine.digests.sha256, 'hmac'],
  },
  {
    name: 'aes-256-gcm',
    choose: (registry, choice) => registry.aead('aes-256-gcm', choice),
    call: (aead, data) => aead.withKey(key).seal(nonce, data),
    reference: sealWithNode,
    entry: (engine) => [engine.aeads['aes-256-gcm'], 'withKey'],
  },
];

describe.each(TASKS)('short calls of $name', ({ name, choose, call, reference, entry }) => {
  function engineWhenBusy(registry, choice?) {
    const algorithm = choose(registry, choice);
    expect(repeat(BUSY + 1, () => call(algorithm, short))).toEqual(new Uint8Array(reference(short)));
    return algorithm.engineFor(short.length);
  }

  it('go to wasm once there have been many, while long ones stay', () => {
    const [wasm, traced] = [wasmEngine(), [] as string[]];
    const registry = createRegistry([nativeEngine(), wasm], {
      trace: (...line) => void traced.push(line.join(' -> ')),
    });
    const algorithm = choose(registry, undefined);
    expect(engineWhenBusy(registry)).toBe('wasm');
    expect(traced).toEqual([`${name} -> native`, `${name} on up to ${wasm.shortCalls[name]} bytes -> wasm`]);

    const spy = vi.spyOn(...entry(wasm));
    expect(call(algorithm, long)).toEqual(new Uint8Array(reference(long)));
    expect([algorithm.engineFor(long.length), spy.mock.calls.length]).toEqual(['native', 0]);
    call(algorithm, short);
    expect(spy).toHaveBeenCalled();
    spy.mockRestore();
  });

  it('do not start wasm while they are few', () => {
    const init = vi.fn();
    const algorithm = choose(createRegistry([nativeEngine(), { ...wasmEngine(), init }]), undefined);
    repeat(BUSY / 4, () => call(algorithm, short));
    expect(init).not.toHaveBeenCalled();
  });

  it('stay with an engine that is named, is a default, or does not call itself costly', () => {
    const registry = createRegistry([nativeEngine(), wasmEngine()]);
    expect(engineWhenBusy(registry, { engine: 'native' })).toBe('native');
    registry.setDefault('native');
    expect(engineWhenBusy(registry)).toBe('native');
    expect(engineWhenBusy(createRegistry([jsEngine(), wasmEngine()]))).toBe('js');
  });

  it('stay where wasm cannot start', () => {
    const init = () => {
      throw new Error('forbidden');
    };
    expect(engineWhenBusy(createRegistry([nativeEngine(), { ...wasmEngine(), init }]))).toBe('native');
  });
});

it('keeps a key working across the change of engine, whatever becomes of the array that it came from', () => {
  const given = key.slice();
  const keyed = createRegistry([nativeEngine(), wasmEngine()]).aead('aes-256-gcm').withKey(given);
  given.fill(0);
  const sealed = sealWithNode(short);
  expect(repeat(BUSY + 1, () => keyed.open(nonce, sealed))).toEqual(short);
});
