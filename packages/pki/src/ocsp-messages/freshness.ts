import type { OcspAnswer } from './response.ts';

export interface FreshnessOptions {
  /** Now by default. */
  readonly time?: Date;
  /** By how many seconds the responder's clock may differ; 300 by default. */
  readonly clockSkewSeconds?: number;
  /** The most seconds since `thisUpdate`. By default there is no limit if there is a `nextUpdate`, and else a day. */
  readonly maxAgeSeconds?: number;
}

const DAY = 86_400;

/** What is wrong with the answer's dates, if anything: RFC 6960 sections 3.2 and 4.2.2.1. */
export function stalenessOf(
  { thisUpdate, nextUpdate }: OcspAnswer,
  options: FreshnessOptions = {},
): string | undefined {
  const { time = new Date(), clockSkewSeconds = 300, maxAgeSeconds = nextUpdate ? Infinity : DAY } = options;
  const secondsSince = (date: Date): number => Math.floor((time.getTime() - date.getTime()) / 1000);
  // Each test is written so that a NaN fails it.
  if (!(secondsSince(thisUpdate) >= -clockSkewSeconds)) return 'the status is not yet valid';
  if (nextUpdate && nextUpdate < thisUpdate) return 'the next update is before this one';
  if (nextUpdate && !(secondsSince(nextUpdate) <= clockSkewSeconds)) return 'the status has expired';
  return secondsSince(thisUpdate) <= maxAgeSeconds ? undefined : 'the status is too old';
}
