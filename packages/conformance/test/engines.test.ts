import { createCipheriv, createDecipheriv, createHash } from 'node:crypto';
import { checkEngine, reportText } from '@cipherbay/conformance';
import { createRegistry } from '@cipherbay/core';
import { fromHex, toHex } from '@cipherbay/core/bytes';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';
import { describe, expect, it } from 'vitest';
import xtea from '../../../examples/xtea-engine.js';

describe('our own engines', () => {
  it.each([jsEngine(), nativeEngine(), wasmEngine()])(
    '$id conforms, with known answers for all that it offers',
    async (engine) => {
      const report = await checkEngine(engine);
      expect(report.ok, reportText(report)).toBe(true);
      expect(
        report.results.filter(({ check, status }) => check === 'gives the known answers' && status !== 'passed'),
      ).toEqual([]);
    },
  );

  it('js offers every symmetric algorithm that core knows', () => {
    const registry = createRegistry([jsEngine()]);
    const offered = registry.engine('js').algorithms();
    expect(registry.catalogue.list().filter((info) => info.kind !== 'key' && !offered.includes(info))).toEqual([]);
  });
});

it("core's constructions are right over an engine that returns Buffers, whose slices are views", async () => {
  const state = (hash) => ({
    update: (data) => hash.update(data),
    final: () => hash.digest(),
    clone: () => state(hash.copy()),
  });
  const mode = (name) => ({
    create: (direction, key, iv) =>
      (direction === 'encrypt' ? createCipheriv : createDecipheriv)(name, key, iv).setAutoPadding(false),
  });
  const engine = {
    id: 'buffers',
    name: 'Buffers',
    digests: { sha256: { create: () => state(createHash('sha256')) } },
    blockCiphers: { aes: jsEngine().blockCiphers.aes },
    ciphers: { 'aes-128-cbc': mode('aes-128-cbc'), 'aes-128-ctr': mode('aes-128-ctr') },
  };
  const report = await checkEngine(engine, { only: /sha256|aes-128-(cbc|ctr|[cg]cm)/ });
  expect(report.ok, reportText(report)).toBe(true);
});

describe('the example engine', () => {
  it('conforms, and is told that the suite has no answers for its cipher', async () => {
    const report = await checkEngine(xtea);
    expect(report).toMatchObject({ ok: true, skipped: 4 });
    expect(reportText(report)).toContain('SKIPPED cmac-xtea-cbc gives the known answers');
  });

  it('computes XTEA', () => {
    const cipher = createRegistry([xtea]).cipher('XTEA-ECB');
    const block = cipher.encrypt(fromHex('000102030405060708090a0b0c0d0e0f'), undefined, fromHex('4142434445464748'), {
      padding: false,
    });
    expect(toHex(block)).toBe('497df3d072612cb5');
  });
});

describe('a run', () => {
  it('covers only the algorithms asked for, and tells of each result', async () => {
    const told = [];
    const report = await checkEngine(jsEngine(), { only: /^md5$/g, onResult: (result) => void told.push(result) });
    expect(told).toEqual(report.results);
    expect(told.map(({ algorithm }) => algorithm)).toEqual(Array.from({ length: 11 }, () => 'md5'));
  });

  it('is not ok when nothing was checked', async () => {
    expect((await checkEngine(xtea, { only: /sha256/ })).ok).toBe(false);
  });

  it('stops when it is aborted, and lets go of the engine', async () => {
    const controller = new AbortController();
    let finished = false;
    const run = checkEngine(
      { ...xtea, finish: () => (finished = true) },
      { signal: controller.signal, onResult: () => controller.abort() },
    );
    await expect(run).rejects.toMatchObject({ code: 'ERR_ABORTED' });
    expect(finished).toBe(true);
  });
});
