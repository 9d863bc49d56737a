export type { ConformanceOptions } from './check.ts';
export { type CheckResult, type ConformanceReport, reportText } from './report.ts';
export { checkEngine } from './run.ts';
