// Rewrites the conformance suite's table of known answers: node --openssl-legacy-provider scripts/record-answers.js
// An answer comes from OpenSSL, through the native engine, wherever Node has the algorithm. The js engine must agree.
import { writeFileSync } from 'node:fs';
import { createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { publicKeySuite } from '../packages/conformance/dist/public-key/suite.js';
import { suites } from '../packages/conformance/dist/suites.js';

function answersOf(engine) {
  const registry = createRegistry([engine]);
  const subject = { engine, registry, supported: registry, algorithms: registry.engines[0].algorithms(), options: {} };
  const checks = suites
    .filter((suite) => suite !== publicKeySuite)
    .flatMap((suite) => [...suite({ ...subject, answers: {} })])
    .filter((check) => check.row);
  return new Map(checks.map((check) => [check.algorithm, check.row()]));
}

const [native, js] = [answersOf(nativeEngine()), answersOf(jsEngine())];
const disputed = [...native.keys()].filter((name) => native.get(name) !== js.get(name));
if (disputed.length) throw new Error(`native and js disagree on ${disputed.join(', ')}`);

const rows = [...js].map(([name, row]) => `  ${name.includes('-') ? `'${name}'` : name}: '${row}',`);
const table = `// Written by scripts/record-answers.js: for each algorithm, a fingerprint of the outputs for each group of questions.
export const ANSWERS: Readonly<Partial<Record<string, string>>> = {
${rows.join('\n')}
};
`;
writeFileSync(new URL('../packages/conformance/src/symmetric/answers.ts', import.meta.url), table);
console.log(`from js alone: ${[...js.keys()].filter((name) => !native.has(name)).join(' ')}`);
