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

export function publish(results) {
  publishHttps(results);
  const machine = `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${process.platform} ${process.arch}`;
  const sections = [
    `Measured by \`npm run bench -- --write\` on ${machine}, with Node ${process.versions.node}.`,
    '![The wasm engine against the fastest portable library for each task](performance.svg)',
    ...results.filter(({ rows }) => rows.length > 0).map(table),
  ];
  writeFileSync(
    PAGE,
    readFileSync(PAGE, 'utf8').replace(FIGURES, () => `\n\n${sections.join('\n\n')}\n\n`),
  );
  const portable = results
    .flatMap(({ rows }) => rows.flatMap(verdicts))
    .filter(({ of, over, atLeast }) => of === 'wasm' && PEERS.includes(over) && atLeast);
  writeFileSync(CHART, drawChart(portable));
}
