// npm run bench [-- FILTER... --quick --cpu --write]. See bench/README.md.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { publish } from './harness/publish.js';
import { describeRow, verdicts } from './harness/report.js';

const flag = { type: 'boolean', default: false };
const { values: options, positionals: filters } = parseArgs({
  allowPositionals: true,
  options: { quick: flag, cpu: flag, write: flag },
});
const suites = readdirSync(new URL('suites', import.meta.url))
  .filter((file) => file.endsWith('.js'))
  .map((file) => file.slice(0, -'.js'.length));
const named = suites.filter((suite) => filters.includes(suite));
const words = filters.filter((filter) => !named.includes(filter));
if (options.write && (words.length > 0 || options.quick || options.cpu)) {
  console.error('--write records whole suites on the wall clock, so it takes no words, --quick or --cpu');
  process.exit(1);
}

/** Each suite has a process of its own, so that none inherits another's heap or type feedback. */
async function runSuite(suite) {
  const rows = [];
  const child = fork(new URL('harness/suite.js', import.meta.url), [JSON.stringify({ suite, words, ...options })], {
    execArgv: ['--expose-gc'],
  });
  child.on('message', (row) => {
    if (rows.push(row) === 1) console.log(`\n# ${suite}`);
    console.log(describeRow(row));
  });
  const [status] = await once(child, 'close');
  if (status !== 0) {
    console.error(`the suite ${suite} failed`);
    process.exitCode = 1;
  }
  return rows;
}

const results = [];
for (const suite of named.length > 0 ? named : suites) results.push({ suite, rows: await runSuite(suite) });

const rows = results.flatMap((result) => result.rows);
if (rows.length === 0) {
  console.error(`nothing was measured; the suites are ${suites.join(', ')}`);
  process.exit(1);
}
const targets = rows.flatMap(verdicts).filter(({ goal }) => goal);
console.log(`\n${targets.filter(({ met }) => met).length} of ${targets.length} targets met`);
if (options.write && !process.exitCode) publish(results);
