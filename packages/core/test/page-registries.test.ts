import { createAeadRegistry, createKeyRegistry, createRegistry } from '@cipherbay/core';
import { generateKey } from '@cipherbay/core/keys';
import { readPrivateKey, writePrivateKey } from '@cipherbay/core/keys/formats';
import { jsEngine } from '@cipherbay/engine-js';
import * as js from '@cipherbay/engine-js/families';
import { wasmEngine } from '@cipherbay/engine-wasm';
import * as wasm from '@cipherbay/engine-wasm/families';
import { describe, expect, it } from 'vitest';

const lacking = expect.objectContaining({ code: 'ERR_NOT_IMPLEMENTED' });
const offered = (engine) =>
  createRegistry([engine])
    .engines[0].algorithms()
    .map(({ name }) => name);

describe.each([
  ['js', js, js.jsEngineOf, jsEngine],
  ['wasm', wasm, wasm.wasmEngineOf, wasmEngine],
])('the families of %s', (_id, families, engineOf, whole) => {
  it('add up to the whole engine', () => {
    const all = Object.entries(families).flatMap(([name, make]) => (name.endsWith('Family') ? make() : []));
    expect(offered(engineOf(all))).toEqual(offered(whole()));
  });

  it('offer nothing of the others', () => {
    const names = offered(engineOf([families.chachaFamily()]));
    expect(names).toEqual(['chacha20', 'chacha20-poly1305', 'xchacha20-poly1305', 'poly1305', 'random']);
  });

  it('are refused when they have not been called', () => {
    expect(() => engineOf([families.sha2Family])).toThrow(/so call it/);
  });
});

describe.each([createKeyRegistry, createAeadRegistry])('%o', (create) => {
  const registry = create([jsEngine()]);

  it('signs with a key that was read for it, and reads none itself', async () => {
    const pem = await writePrivateKey(registry, await generateKey(registry, { type: 'ec', curve: 'p-256' }));
    const key = await registry.loadKey(await readPrivateKey(registry, pem));
    expect(await key.publicKey.verify('text', await key.sign('text'))).toBe(true);
    await expect(registry.loadKey(pem)).rejects.toEqual(lacking);
  });

  it('says what it was made without', () => {
    expect(['aes-256-gcm', 'aes-256-cbc'].map((name) => registry.has(name))).toEqual([
      create === createAeadRegistry,
      false,
    ]);
    expect(() => registry.cipher('aes-256-cbc')).toThrow(/made without aes-256-cbc; make one with createRegistry/);
    expect(() => registry.kdf('argon2id')).toThrow(lacking);
  });
});
