import { createRegistry } from '@cipherbay/core';
import { generateKey } from '@cipherbay/core/keys';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';
import { describe, expect, it } from 'vitest';

const EDDSA = { scheme: 'eddsa' };

/** The engines that serve signing before and after 200 signatures, and what the trace said of the change. */
async function aroundBusy(engines, { choice, prepare } = {}) {
  const notes = [];
  const trace = (what, engine) => what.includes('busy') && notes.push(`${what} -> ${engine}`);
  const registry = createRegistry(engines, { trace });
  prepare?.(registry);
  const key = await generateKey(registry, { type: 'ed25519' });
  const [first, before] = [await key.sign(EDDSA, 'text', choice), await key.engineFor(EDDSA, choice)];
  for (let i = 0; i < 200; i++) expect(await key.sign(EDDSA, 'text', choice)).toEqual(first);
  return [before, await key.engineFor(EDDSA, choice), await key.publicKey.engineFor(EDDSA), ...notes];
}

describe('a busy key operation', () => {
  const usual = () => [nativeEngine(), wasmEngine(), jsEngine()];
  const UNMOVED = ['native', 'native', 'native'];

  it('moves to the quicker engine, alone, and the trace says so once', async () => {
    expect(await aroundBusy(usual())).toEqual(['native', 'wasm', 'native', 'ed25519, to sign when busy -> wasm']);
  });

  it('stays with an engine that is named or is a default', async () => {
    expect(await aroundBusy(usual(), { choice: { engine: 'native' } })).toEqual(UNMOVED);
    for (const scope of ['all', 'ed25519'])
      expect(await aroundBusy(usual(), { prepare: (registry) => registry.setDefault('native', { scope }) })).toEqual(
        UNMOVED,
      );
  });

  it('overtakes no engine that does not yield, and goes to none that is on request', async () => {
    const own = { id: 'native', name: 'One that keeps its keys', keys: nativeEngine().keys };
    expect(await aroundBusy([own, wasmEngine()])).toEqual(UNMOVED);
    expect(await aroundBusy([nativeEngine(), Object.assign(wasmEngine(), { onRequestOnly: true })])).toEqual(UNMOVED);
  });
});
