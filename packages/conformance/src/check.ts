import type { AlgorithmInfo, Awaitable, Engine, KnownAnswers, Registry } from '@cipherbay/core';
import type { CheckResult } from './report.ts';

export interface ConformanceOptions {
  /** Runs only the checks of algorithms whose name in the report matches. */
  readonly only?: RegExp;
  /** Told each result as it comes. The run waits for it, so a page can repaint. */
  readonly onResult?: (result: CheckResult) => Awaitable<void>;
  /** Engines that hash and pad for the public-key checks, and confirm results. They never stand in for what is checked. */
  readonly support?: readonly Engine[];
  /** For an engine with a key store: a URI, with any PIN, under which to generate a key of this algorithm. It stays there. */
  readonly keyUri?: (algorithm: string) => string;
  /** For an engine with a key store: the URIs of keys that are there already, by the name that the report gives each. */
  readonly existingKeys?: Readonly<Record<string, string>>;
  /** Known answers, besides those in the engine's own `answers`. */
  readonly answers?: KnownAnswers;
  /** Also makes keys and signatures with the SLH-DSA sets that take seconds for each. */
  readonly slow?: boolean;
  readonly signal?: AbortSignal;
}

/** The engine under test, already initialised. */
export interface Subject {
  readonly engine: Engine;
  /** Holds that engine and no other. */
  readonly registry: Registry;
  /** Holds the supporting engines, and then that engine. */
  readonly supported: Registry;
  /** All that the engine can serve, core's constructions included. */
  readonly algorithms: readonly AlgorithmInfo[];
  /** The engine's and the caller's together. */
  readonly answers: KnownAnswers;
  readonly options: ConformanceOptions;
}

export interface Check {
  readonly algorithm: string;
  /** The behaviour that is required, such as `gives the known answers`. */
  readonly name: string;
  /** Throws to fail, or throws {@link Skip}. */
  run(): Awaitable<void>;
}

/** Lists the checks of one family of algorithms. It leaves calling the engine to each check's `run`. */
export type Suite = (subject: Subject) => Awaitable<Iterable<Check>>;

/** Thrown by a check that does not apply, with the reason. */
export class Skip extends Error {}

export function skip(reason: string): never {
  throw new Skip(reason);
}

/** Checks of one algorithm, from a table of behaviours. */
export function checksOf(algorithm: string, behaviours: Readonly<Record<string, Check['run']>>): Check[] {
  return Object.entries(behaviours).map(([name, run]) => ({ algorithm, name, run }));
}
