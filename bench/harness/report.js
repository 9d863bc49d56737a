// Turns a row's figures into ratios and text.
import { median } from './measure.js';

/** The portable libraries. A target `over: 'best peer'` is against the fastest of them in its row. */
export const PEERS = ['noble', 'hash-wasm', 'libsodium', 'node-forge'];

const rounded = (value) => Number(value.toPrecision(3)).toLocaleString('en-US');

export function figureOf({ figures, bytes, reports }, name) {
  if (reports) return `${rounded(figures[name])} ${reports}`;
  return bytes ? `${rounded((figures[name] * bytes) / 1e6)} MB/s` : `${rounded(figures[name])}/s`;
}

function rival({ figures }, over) {
  if (over !== 'best peer') return over;
  return PEERS.filter((name) => name in figures).toSorted((a, b) => figures[b] - figures[a])[0];
}

/** Each target whose two sides ran, with its ratio, its `goal` in words if it has one, and whether that is `met`. */
export function verdicts(row) {
  return row.targets
    .map((target) => ({ ...target, over: rival(row, target.over) }))
    .filter(({ of, over }) => of in row.figures && over in row.figures)
    .map(({ of, over, atLeast, atMost }) => {
      // Round by round: when the machine changes speed, two medians can come from different speeds.
      const ratio = median(row.samples[of].map((sample, round) => sample / row.samples[over][round]));
      const goal = atMost === undefined ? atLeast && `≥ ${atLeast}` : `≤ ${atMost}`;
      return { row, of, over, ratio, atLeast, goal, met: ratio >= (atLeast ?? 0) && ratio <= (atMost ?? Infinity) };
    });
}

export function describeRow(row) {
  const figures = Object.keys(row.figures).map((name) => `${name} ${figureOf(row, name)}`);
  const ratios = verdicts(row).map(({ of, over, ratio, goal, met }) => {
    const outcome = goal ? `  target ${goal}${met ? '' : '  MISSED'}` : '';
    return `    ${`${of} / ${over}`.padEnd(32)}${ratio.toFixed(2).padStart(7)}x${outcome}`;
  });
  return [`${row.name}: ${figures.join(', ')}`, ...ratios].join('\n');
}
