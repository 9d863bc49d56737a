// Writes a run into docs/performance.md, between its two markers, draws docs/performance.svg, and puts
// the HTTPS server's rows in the README.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { drawChart } from './chart.js';
import { figureOf, PEERS, verdicts } from './report.js';

const PAGE = new URL('../../docs/performance.md', import.meta.url);
const CHART = new URL('../../docs/performance.svg', import.meta.url);
const README = new URL('../../README.md', import.meta.url);
const HTTPS = /(?<=<!-- https -->)[^]*(?=<!-- end of https -->)/;
const FIGURES = /(?<=<!-- figures -->)[^]*(?=<!-- end of figures -->)/;

const line = (cells) => `| ${cells.join(' | ')} |`;

function linesOf(row) {
  const side = (name) => `${name} ${figureOf(row, name)}`;
  const compared = verdicts(row).map(({ of, over, ratio, goal = '', met }, i) =>
    line([i === 0 ? row.name : '', side(of), side(over), `${ratio.toFixed(2)}x`, met ? goal : `${goal}, **missed**`]),
  );
  return compared.length > 0 ? compared : [line([row.name, Object.keys(row.figures).map(side).join(', '), '', '', ''])];
}

function table({ suite, rows }) {
  const head = ['Task', 'Measured', 'Against', 'Ratio', 'Target'];
  return [`### ${suite}\n`, line(head), line(head.map(() => '---')), ...rows.flatMap(linesOf)].join('\n');
}

function publishHttps(results) {
  const rows = results.flatMap((result) => result.rows).filter(({ name }) => name.startsWith('HTTPS server, '));
  if (rows.length === 0) return;
  const stacks = Object.keys(rows[0].figures);
  const head = ['', ...stacks];
  const body = rows.map((row) => [row.name.replace(/^.*?, /, ''), ...stacks.map((name) => figureOf(row, name))]);
  const text = [head, head.map(() => '---'), ...body].map(line).join('\n');
  writeFileSync(
    README,
    readFileSync(README, 'utf8').replace(HTTPS, () => `\n\n${text}\n\n`),
  );
}

/** The suites whose rows the chart shows. */
const CHARTED = ['ciphers', 'digests', 'passwords', 'public-key'];

/** The page's tables, with those of the suites that ran made anew. */
function tablesWith(page, results) {
  const old = FIGURES.exec(page)[0]
    .split(/^(?=### )/m)
    .slice(1);
  const tables = new Map(old.map((text) => [/### (.*)/.exec(text)[1], text.trim()]));
  for (const result of results) if (result.rows.length > 0) tables.set(result.suite, table(result));
  return [...tables].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, text]) => text);
}

export function publish(results) {
  publishHttps(results);
  const machine = `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${process.platform} ${process.arch}`;
  const sections = [
    `Measured by \`npm run bench -- --write\` on ${machine}, with Node ${process.versions.node}.`,
    '![The wasm engine against the fastest portable library for each task](performance.svg)',
    ...tablesWith(readFileSync(PAGE, 'utf8'), results),
  ];
  writeFileSync(
    PAGE,
    readFileSync(PAGE, 'utf8').replace(FIGURES, () => `\n\n${sections.join('\n\n')}\n\n`),
  );
  if (!CHARTED.every((name) => results.some(({ suite }) => suite === name))) return;
  const portable = results
    .flatMap(({ rows }) => rows.flatMap(verdicts))
    .filter(({ of, over, atLeast }) => of === 'wasm' && PEERS.includes(over) && atLeast);
  writeFileSync(CHART, drawChart(portable));
}
