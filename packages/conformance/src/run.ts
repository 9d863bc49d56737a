import { createRegistry, type Engine, type KnownAnswers } from '@cipherbay/core';
import { checkArgument, checkOptions, messageOf, throwIfAborted } from '@cipherbay/core/engine/base';
import { type Check, type ConformanceOptions, Skip } from './check.ts';
import { type CheckResult, type ConformanceReport, summarise } from './report.ts';
import { suites } from './suites.ts';

async function runCheck(check: Check): Promise<CheckResult> {
  const names = { algorithm: check.algorithm, check: check.name };
  try {
    await check.run();
    return { ...names, status: 'passed' };
  } catch (error) {
    return { ...names, status: error instanceof Skip ? 'skipped' : 'failed', reason: messageOf(error) };
  }
}

function joined(first: KnownAnswers = {}, second: KnownAnswers = {}): KnownAnswers {
  const tables = Object.keys({ ...first, ...second }) as (keyof KnownAnswers)[];
  return Object.fromEntries(tables.map((table) => [table, { ...first[table], ...second[table] }]));
}

/**
 * Runs known answers and the checks of the engine contract on all that an engine offers.
 * A fault of the engine's is a result in the report, never an exception.
 *
 * @example
 * const report = await checkEngine(myEngine());
 * if (!report.ok) throw new Error(reportText(report));
 */
export async function checkEngine(engine: Engine, options: ConformanceOptions = {}): Promise<ConformanceReport> {
  checkArgument(engine, 'engine', 'object');
  checkOptions(options, {
    onResult: 'function',
    support: 'array',
    keyUri: 'function',
    existingKeys: 'object',
    answers: 'object',
    slow: 'boolean',
  });
  const registry = createRegistry([engine]);
  const support = (options.support ?? []).filter(({ id }) => id !== engine.id);
  const supported = createRegistry([...support, engine]);
  const results: CheckResult[] = [];
  const record = async (result: CheckResult): Promise<void> => {
    results.push(result);
    await options.onResult?.(result);
  };
  const checks: Check[] = [];
  const start = async (): Promise<void> => {
    await registry.engine(engine.id).load();
    registry.setDefault(engine.id);
    const algorithms = registry.engine(engine.id).algorithms();
    const subject = {
      engine,
      registry,
      supported,
      algorithms,
      answers: joined(engine.answers, options.answers),
      options,
    };
    for (const suite of suites) checks.push(...(await suite(subject)));
  };
  try {
    const started = await runCheck({ algorithm: 'engine', name: 'starts', run: start });
    if (started.status === 'failed') await record(started);
    for (const check of checks) {
      throwIfAborted(options.signal);
      if (!options.only || check.algorithm.search(options.only) >= 0) await record(await runCheck(check));
    }
  } finally {
    const finished = await runCheck({
      algorithm: 'engine',
      name: 'finishes',
      run: () => [supported, registry].forEach((each) => each.close()),
    });
    if (finished.status === 'failed') await record(finished);
  }
  return summarise(engine.id, results);
}
