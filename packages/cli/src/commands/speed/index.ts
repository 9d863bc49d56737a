import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { CipherbayError } from '@cipherbay/core';
import { suggest } from '@cipherbay/core/internal';
import { defineCommand, type Flags, type Invocation, usageError } from '../../framework/command.ts';
import { configFlag, jsonFlag } from '../../framework/common-flags.ts';
import { programArguments } from '../../framework/program.ts';
import { type Benchmark, measure, type Rates } from './benchmark.ts';
import { namedKeyBenchmarks } from './named-keys.ts';
import { publicKeyBenchmarks, publicKeyWords } from './public-key.ts';
import { openSslReport, type Result, sideBySide, titleOf } from './report.ts';
import { evpBenchmark, macBenchmark, symmetricBenchmarks, symmetricWords } from './symmetric.ts';

const declared = {
  evp: { value: 'name', help: 'Time this digest or cipher' },
  hmac: { value: 'digest', help: 'Time HMAC with this digest' },
  cmac: { value: 'cipher', help: 'Time CMAC with this cipher' },
  decrypt: { help: 'Time decryption' },
  aead: { help: 'Time the AEAD of -evp on TLS records' },
  seconds: { value: 'seconds', help: 'How long to time each case, such as 1 or 0.2; 3 by default, and 10 for a key' },
  bytes: { value: 'length', integer: { min: 1, max: 2 ** 30 }, help: 'Time this buffer size alone' },
  misalign: { value: 'offset', integer: { max: 63 }, help: 'Start buffers at this offset' },
  elapsed: { help: 'Divide by wall-clock time instead of CPU time' },
  primes: { value: 'count', integer: { min: 2, max: 5 }, help: 'The number of primes in RSA keys' },
  multi: {
    value: 'count',
    integer: { min: 1, max: 256 },
    help: 'Run this many processes at once, and add their rates',
  },
  async_jobs: {
    value: 'count',
    integer: { min: 1, max: 1024 },
    help: 'Keep this many public-key operations in flight',
  },
  'kem-algorithms': { help: 'Time ML-KEM' },
  'signature-algorithms': { help: 'Time the post-quantum signatures' },
  testmode: { help: 'Run each case for only a moment, to see that it works' },
  ...configFlag,
  mr: { help: 'Print for programs to read' },
  ...jsonFlag,
} as const satisfies Flags;

type Speed = Invocation<typeof declared>;

function chooseBenchmarks({ flags, operands, registry: { catalogue } }: Speed): Benchmark[] {
  const { evp, hmac, cmac } = flags;
  if (flags.aead && catalogue.find(evp ?? '')?.kind !== 'aead')
    throw usageError('-aead needs -evp with an AEAD cipher');
  const [kems, signatures] = [namedKeyBenchmarks(catalogue, 'kem'), namedKeyBenchmarks(catalogue, 'signature')];
  const flagged = [
    evp && evpBenchmark(catalogue, evp, flags),
    hmac && macBenchmark('hmac', hmac, flags),
    cmac && macBenchmark('cmac', cmac, flags),
    ...(flags['kem-algorithms'] ? kems : []),
    ...(flags['signature-algorithms'] ? signatures : []),
  ].filter((benchmark) => typeof benchmark === 'object');

  const all = [...symmetricWords, ...publicKeyWords];
  const named = (operands.length + flagged.length > 0 ? operands : all).flatMap((word) => {
    const found = [
      ...symmetricBenchmarks(catalogue, word, flags),
      ...publicKeyBenchmarks(word, flags.primes),
      ...[...kems, ...signatures].filter(({ name }) => name.toLowerCase() === word.toLowerCase()),
    ];
    if (found.length === 0) throw usageError(`unknown algorithm "${word}"${suggest(word, all)}`);
    return found;
  });
  const chosen = new Map([...named, ...flagged].map((benchmark) => [titleOf(benchmark), benchmark]));
  return [...chosen.values()].sort((a, b) => Number(b.family === 'symmetric') - Number(a.family === 'symmetric'));
}

async function time({ flags, registry, io }: Speed, benchmark: Benchmark, engine: string | undefined): Promise<Rates> {
  const seconds = flags.testmode ? 0.001 : Number(flags.seconds ?? (benchmark.family === 'symmetric' ? 3 : 10));
  if (!(seconds > 0 && seconds <= 86_400)) throw usageError(`-seconds takes a positive number, not "${flags.seconds}"`);
  const timing = { seconds, elapsed: flags.elapsed, jobs: flags.async_jobs ?? 1 };
  const rates = [];
  for (const [i, operation] of (await benchmark.prepare(registry, engine)).entries()) {
    const done = await measure(operation, timing);
    const what = `${titleOf(benchmark).trim()}${engine ? ` on ${engine}` : ''}, ${benchmark.cases[i]!.label}`;
    if (!flags.mr && !flags.json) io.stderr.print(`Doing ${what}: ${done.count} in ${done.seconds.toFixed(2)}s\n`);
    rates.push(done.count / done.seconds);
  }
  return rates;
}

async function runHere(speed: Speed, benchmarks: readonly Benchmark[]): Promise<Result[]> {
  const { engines, io } = speed;
  const results = [];
  for (const benchmark of benchmarks) {
    const rates = [];
    // Where engines are compared, none may borrow from another.
    for (const engine of engines.length > 1 ? engines : [undefined]) {
      rates.push(
        await time(speed, benchmark, engine).catch((error: unknown) => {
          const lacking = error instanceof CipherbayError && error.code === 'ERR_NOT_IMPLEMENTED';
          if (!lacking || (benchmarks.length === 1 && !engine)) throw error;
          io.warn(error.message);
          return undefined;
        }),
      );
    }
    results.push({ benchmark, rates });
  }
  return results;
}

async function runInProcesses(
  { given, operands }: Speed,
  benchmarks: readonly Benchmark[],
  count: number,
): Promise<Result[]> {
  const flags = given
    .filter(({ name }) => name !== 'multi')
    .map(({ name, value }) => (value === true ? `-${name}` : `-${name}=${value}`));
  const args = [...programArguments(), 'speed', '-json', ...flags, ...operands];
  const runs = await Promise.all(Array.from({ length: count }, () => promisify(execFile)(process.execPath, args)));
  const reports = runs.map(({ stdout }) => JSON.parse(stdout) as { perSecond: (Rates | null)[] }[]);
  return benchmarks.map((benchmark, row) => ({
    benchmark,
    rates: reports[0]![row]!.perSecond.map((rates, engine) =>
      rates?.map((_, i) => reports.reduce((sum, report) => sum + report[row]!.perSecond[engine]![i]!, 0)),
    ),
  }));
}

export default defineCommand({
  flags: declared,
  refused: { mb: 'multi-block ciphers', mlock: 'a way to lock its memory' },
  operands: { usage: '[algorithm...]', mixed: true },
  async run(speed) {
    const { flags, engines, io } = speed;
    const benchmarks = chooseBenchmarks(speed);
    const results = await (flags.multi ? runInProcesses(speed, benchmarks, flags.multi) : runHere(speed, benchmarks));
    if (flags.json) {
      io.stdout.printJson(
        results.map(({ benchmark, rates }) => ({
          name: titleOf(benchmark).trim(),
          cases: benchmark.cases,
          engines,
          perSecond: rates,
        })),
      );
    } else if (engines.length <= 1) io.stdout.print(openSslReport(results, 0, flags.mr));
    else if (flags.mr) io.stdout.print(engines.map((id, i) => `+E:${id}\n${openSslReport(results, i, true)}`).join(''));
    else io.stdout.print(sideBySide(results, engines));
  },
});
