// npm run test:timing [-- WORD... --seconds N]. See docs/wasm.md.
import { readdirSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { controls } from './controls.js';
import { leakage } from './leakage.js';

/** Beyond this, a difference between the classes is taken as real. Chance alone stays below about 4.5. */
const THRESHOLD = 10;

const { values, positionals: words } = parseArgs({
  allowPositionals: true,
  options: { seconds: { type: 'string', default: '2' } },
});
const seconds = Number(values.seconds);

const files = readdirSync(new URL('cases', import.meta.url)).filter((file) => file.endsWith('.js'));
const cases = (await Promise.all(files.map((file) => import(`./cases/${file}`))))
  .flatMap((module) => module.default)
  .filter(({ name }) => words.every((word) => name.toLowerCase().includes(word.toLowerCase())));
if (cases.length === 0 || !(seconds > 0)) {
  console.error(cases.length === 0 ? `no case matches "${words.join(' ')}"` : '--seconds takes a positive number');
  process.exit(1);
}

for (const subject of [...controls, ...cases]) {
  const { t, samples } = await leakage(subject, seconds);
  const leaks = t > THRESHOLD;
  const isControl = controls.includes(subject);
  const verdict = isControl ? (leaks ? 'flagged, as it should be' : 'NOT FLAGGED') : leaks ? 'LEAKS' : 'no leak found';
  console.log(
    `${subject.name.padEnd(48)} |t| ${t.toFixed(1).padStart(7)} ${String(samples).padStart(9)} samples  ${verdict}`,
  );
  if (leaks !== isControl) process.exitCode = 1;
}
