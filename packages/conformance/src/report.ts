import { checkArgument } from '@cipherbay/core/engine/base';

export interface CheckResult {
  /** Such as `aes-128-gcm` or `hmac-sha256`, or `engine` for the engine as a whole. */
  readonly algorithm: string;
  /** The behaviour that was required. */
  readonly check: string;
  readonly status: 'passed' | 'failed' | 'skipped';
  /** Why it failed or was skipped. */
  readonly reason?: string;
}

/** Plain data, fit for JSON. */
export interface ConformanceReport {
  /** The engine's id. */
  readonly engine: string;
  /** Whether something passed and nothing failed. */
  readonly ok: boolean;
  readonly passed: number;
  readonly failed: number;
  readonly skipped: number;
  readonly results: readonly CheckResult[];
}

export function summarise(engine: string, results: readonly CheckResult[]): ConformanceReport {
  const count = (wanted: CheckResult['status']): number => results.filter(({ status }) => status === wanted).length;
  const [passed, failed, skipped] = [count('passed'), count('failed'), count('skipped')];
  return { engine, ok: passed > 0 && failed === 0, passed, failed, skipped, results };
}

/** A line for each check that failed or was skipped, and then one with the totals. It has no final newline. */
export function reportText(report: ConformanceReport): string {
  checkArgument(report, 'report', 'object');
  const { engine, passed, failed, skipped, results } = report;
  const lines = results
    .filter(({ status }) => status !== 'passed')
    .map(({ status, algorithm, check, reason }) => `${status.toUpperCase()} ${algorithm} ${check}: ${reason}`);
  return [...lines, `${engine}: ${passed} checks passed, ${failed} failed, ${skipped} skipped`].join('\n');
}
