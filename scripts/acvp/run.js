// Runs NIST's ACVP sample vectors on each software engine: npm run test:vectors -- DIR [--only TEXT] [--engine ID] [--slow]
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { createRegistry } from '@cipherbay/core';
import { libcryptoEngine } from '@cipherbay/engine-hw/libcrypto';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';
import { Skip } from './expect.js';
import { handlers } from './handlers.js';

const ENGINES = { js: jsEngine, libcrypto: libcryptoEngine, native: nativeEngine, wasm: wasmEngine };

function stop(message) {
  console.error(
    `${message}\nusage: npm run test:vectors -- DIR [--only TEXT] [--engine js|libcrypto|native|wasm] [--slow]`,
  );
  process.exit(1);
}

function readArguments() {
  const options = {
    only: { type: 'string', default: '' },
    engine: { type: 'string', multiple: true },
    slow: { type: 'boolean' },
  };
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return stop(error.message);
  }
}

function readVectors(path) {
  try {
    const raw = readFileSync(path);
    const file = JSON.parse(String(path.endsWith('.gz') ? gunzipSync(raw) : raw));
    if (!Array.isArray(file.testGroups)) throw new Error('it has no testGroups');
    return file;
  } catch (error) {
    return stop(`cannot read ${path} as ACVP vectors: ${error.message}`);
  }
}

function handlerFor({ algorithm, mode }) {
  for (const [pattern, run] of handlers) {
    const match = pattern.exec(mode ? `${algorithm}/${mode}` : algorithm);
    if (match) return (context) => run({ ...context, match });
  }
  return () => {
    throw new Skip('no handler for this algorithm');
  };
}

async function runFile(registry, file, slow) {
  const run = handlerFor(file);
  const tally = { passed: 0, failures: [], skips: new Map() };
  for (const group of file.testGroups) {
    for (const test of group.tests) {
      try {
        await run({ registry, file, group, test, slow });
        tally.passed++;
      } catch (error) {
        const lacking = error.code === 'ERR_NOT_IMPLEMENTED';
        const reason = lacking ? 'not offered by this engine' : error.message;
        if (lacking || error instanceof Skip) tally.skips.set(reason, (tally.skips.get(reason) ?? 0) + 1);
        else tally.failures.push(`test ${test.tcId}: ${reason}`);
      }
    }
  }
  return tally;
}

const { values, positionals } = readArguments();
if (positionals.length !== 1) stop('give one folder of ACVP files');
// npm runs scripts from the project's root, and says here where it was called from.
const folder = resolve(process.env.INIT_CWD ?? '.', positionals[0]);
if (!existsSync(folder) || !statSync(folder).isDirectory()) stop(`there is no folder ${folder}`);
const names = readdirSync(folder).filter((name) => /\.json(\.gz)?$/.test(name) && name.includes(values.only));
if (names.length === 0) stop(`${folder} has no matching .json or .json.gz file`);
const engines = (values.engine ?? Object.keys(ENGINES)).map((id) => {
  if (!Object.hasOwn(ENGINES, id)) stop(`unknown engine ${id}`);
  return { id, registry: createRegistry([ENGINES[id]()]), passed: 0, failed: 0, skipped: 0 };
});

for (const name of names) {
  const file = readVectors(join(folder, name));
  console.log(name);
  for (const engine of engines) {
    const { passed, failures, skips } = await runFile(engine.registry, file, values.slow);
    const notes = [...skips].map(([reason, count]) => `; ${count} skipped: ${reason}`).join('');
    console.log(
      `  ${engine.id.padEnd(10)}${passed} passed${failures.length ? `; ${failures.length} FAILED` : ''}${notes}`,
    );
    for (const failure of failures.slice(0, 5)) console.log(`    ${String(failure)}`);
    engine.passed += passed;
    engine.failed += failures.length;
    for (const count of skips.values()) engine.skipped += count;
  }
}
for (const { id, passed, failed, skipped } of engines)
  console.log(`${id}: ${passed} passed, ${failed} failed, ${skipped} skipped`);
process.exitCode = engines.some(({ failed }) => failed) || engines.every(({ passed }) => !passed) ? 1 : 0;
