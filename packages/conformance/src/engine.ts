import type { AlgorithmKind } from '@cipherbay/core';
import { toHex } from '@cipherbay/core/bytes';
import { checksOf, type Subject, type Suite } from './check.ts';
import { expectTrue } from './expect.ts';

const TABLES = { digests: 'digest', ciphers: 'cipher', aeads: 'aead', macs: 'mac', keys: 'key' } as const;

/** An entry under any other name is never found. */
function expectCanonicalNames({ engine, registry: { catalogue } }: Subject): void {
  for (const [table, kind] of Object.entries(TABLES) as [keyof typeof TABLES, AlgorithmKind][]) {
    for (const name of Object.keys(engine[table] ?? {})) {
      const canonical = catalogue.get(kind, name).name;
      expectTrue(name === canonical, `${table} lists ${name}, which must be spelled ${canonical}`);
    }
  }
  const primitives = [...catalogue.list('cipher'), ...catalogue.list('aead')].map(({ primitive }) => primitive);
  for (const name of Object.keys(engine.blockCiphers ?? {})) {
    expectTrue(primitives.includes(name), `blockCiphers lists ${name}, which no cipher is built on`);
  }
}

function expectRestart({ engine, registry, supported, algorithms }: Subject): void {
  supported.close();
  registry.close();
  const again = registry.engine(engine.id).algorithms();
  expectTrue(
    again.length === algorithms.length,
    `it offered ${algorithms.length} algorithms, and then ${again.length}`,
  );
}

export const engineSuite: Suite = (subject) =>
  checksOf('engine', {
    'lists its algorithms under their canonical names': () => expectCanonicalNames(subject),
    'describes its control commands'() {
      const seen = new Set<string>();
      for (const { name, help } of subject.engine.commands ?? []) {
        expectTrue(Boolean(name && help), `the command "${name}" needs a name and help`);
        expectTrue(!seen.has(name.toLowerCase()), `two commands are called ${name}`);
        seen.add(name.toLowerCase());
      }
    },
    'starts again after it has finished': () => expectRestart(subject),
  });

/** These find a generator that is plainly broken. No test can show that one is secure. */
export const randomSuite: Suite = ({ engine, registry }) =>
  engine.random
    ? checksOf('random', {
        'fills output of any length'() {
          const bytes = registry.randomBytes(150_001);
          // 1000 random bytes have about 251 values, and fewer than 200 with a chance far below 2^-100.
          for (const at of [0, 65_000, 66_000, 149_001]) {
            expectTrue(new Set(bytes.subarray(at, at + 1000)).size >= 200, `the bytes from ${at} are not random`);
          }
          for (const length of [1, 7, 33]) {
            const lastBytes = Array.from({ length: 32 }, () => registry.randomBytes(length).at(-1));
            expectTrue(new Set(lastBytes).size > 1, `the last of ${length} bytes is always the same`);
          }
        },
        'never repeats itself'() {
          const outputs = Array.from({ length: 64 }, () => toHex(registry.randomBytes(32)));
          expectTrue(new Set(outputs).size === outputs.length, 'two calls gave the same bytes');
        },
      })
    : [];
