import type { Benchmark, Rates } from './benchmark.ts';

export interface Result {
  readonly benchmark: Benchmark;
  /** For each engine; nothing where it lacks the algorithm. */
  readonly rates: readonly (Rates | undefined)[];
}

interface Layout {
  readonly tag: string;
  readonly heading: string;
  title(benchmark: Benchmark): string;
}

const SIGN_HEADING = 'sign    verify    sign/s verify/s';
const bitsOf = ({ bits }: Benchmark): string => String(bits).padStart(4);
const onCurve =
  (what: string): Layout['title'] =>
  (benchmark) =>
    `${bitsOf(benchmark)} bits ${what} (${benchmark.name})`;

const byName = ({ name }: Benchmark): string => name.padStart(27);

const layouts: Record<Exclude<Benchmark['family'], 'symmetric'>, Layout> = {
  rsa: { tag: 'F2', heading: SIGN_HEADING.padStart(51), title: (benchmark) => `rsa ${bitsOf(benchmark)} bits` },
  dsa: { tag: 'F3', heading: SIGN_HEADING.padStart(51), title: (benchmark) => `dsa ${bitsOf(benchmark)} bits` },
  ecdsa: { tag: 'F4', heading: SIGN_HEADING.padStart(63), title: onCurve('ecdsa') },
  ecdh: { tag: 'F5', heading: 'op      op/s'.padStart(42), title: onCurve('ecdh') },
  eddsa: { tag: 'F6', heading: SIGN_HEADING.padStart(63), title: onCurve('EdDSA') },
  ffdh: { tag: 'F8', heading: 'op     op/s'.padStart(34), title: (benchmark) => `${bitsOf(benchmark)} bits ffdh` },
  kem: { tag: 'F9', heading: 'keygen    encaps    decaps keygens/s encaps/s decaps/s'.padStart(85), title: byName },
  signature: {
    tag: 'F10',
    heading: 'keygen     signs    verify keygens/s   sign/s verify/s'.padStart(85),
    title: byName,
  },
};

export const titleOf = (benchmark: Benchmark): string =>
  benchmark.family === 'symmetric' ? benchmark.name : layouts[benchmark.family].title(benchmark);

const bytesPerSecond = ({ cases }: Benchmark, rates: Rates): number[] =>
  rates.map((rate, i) => rate * cases[i]!.bytes!);
const kilobytes = (bytes: number): string => `${(bytes / 1000).toFixed(2)}k`;

function tableLines(benchmark: Benchmark, rates: Rates): [heading: string, row: string] {
  const { family, name, cases } = benchmark;
  if (family === 'symmetric') {
    const heading = `The 'numbers' are in 1000s of bytes per second processed.\ntype        ${cases.map(({ label }) => label.padStart(13)).join('')}`;
    return [
      heading,
      name.padEnd(13) +
        bytesPerSecond(benchmark, rates)
          .map((bytes) => ` ${kilobytes(bytes).padStart(12)}`)
          .join(''),
    ];
  }
  const times = rates.map(
    (rate) => `${(1 / rate).toFixed(['ecdsa', 'ecdh', 'eddsa', 'ffdh'].includes(family) ? 4 : 6).padStart(8)}s`,
  );
  return [
    layouts[family].heading,
    [titleOf(benchmark), ...times, ...rates.map((rate) => rate.toFixed(1).padStart(8))].join(' '),
  ];
}

function machineLines(benchmark: Benchmark, rates: Rates): [heading: string, row: string] {
  const { family, index, name, bits, cases } = benchmark;
  if (family === 'symmetric') {
    const figures = bytesPerSecond(benchmark, rates).map((bytes) => bytes.toFixed(2));
    return [`+H:${cases.map(({ bytes }) => bytes).join(':')}`, ['+F', index, name, ...figures].join(':')];
  }
  const figures = (rates.length === 1 ? [rates[0]!, 1 / rates[0]!] : rates).map((figure) => figure.toFixed(6));
  return [
    '',
    [`+${layouts[family].tag}`, index, ...(bits ? [bits] : []), ...(family === 'eddsa' ? [name] : []), ...figures].join(
      ':',
    ),
  ];
}

/** One engine's results, as OpenSSL prints them. */
export function openSslReport(results: readonly Result[], engine: number, machineReadable: boolean): string {
  let lastHeading = '';
  const lines = results.flatMap(({ benchmark, rates: { [engine]: rates } }) => {
    if (!rates) return [];
    const [heading, row] = (machineReadable ? machineLines : tableLines)(benchmark, rates);
    const isNew = heading !== '' && heading !== lastHeading;
    lastHeading = heading;
    return isNew ? [heading, row] : [row];
  });
  return lines.map((line) => `${line}\n`).join('');
}

/** A column for each engine. */
export function sideBySide(results: readonly Result[], engines: readonly string[]): string {
  const line = (title: string, cells: readonly string[]): string =>
    `${title.padEnd(36)}${cells.map((cell) => ` ${cell.padStart(13)}`).join('')}\n`;
  const rows = results.flatMap(({ benchmark, rates }) =>
    benchmark.cases.map(({ label, bytes }, i) => {
      const cell = (rate: number | undefined): string =>
        rate === undefined ? '-' : bytes ? kilobytes(rate * bytes) : `${rate.toFixed(1)}/s`;
      return line(
        `${titleOf(benchmark).trim()} ${label}`,
        rates.map((ofEngine) => cell(ofEngine?.[i])),
      );
    }),
  );
  return `A k is 1000 bytes a second.\n${line('type', engines)}${rows.join('')}`;
}
