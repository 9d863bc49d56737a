export type { ConformanceOptions } from './check.ts';
export { type CheckResult, type ConformanceReport, formatReport } from './report.ts';
export { checkEngine } from './run.ts';
