import { checkArgument } from '@cipherbay/core/internal';

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** A date as `-dateopt` has it: `Jan  2 03:04:05 2020 GMT`, or `2020-01-02 03:04:05Z`. */
export function dateText(date: Date, format: 'rfc_822' | 'iso_8601' = 'rfc_822'): string {
  checkArgument(date, 'date', 'date');
  checkArgument(format, 'format', 'string');
  const [day, time] = date
    .toISOString()
    .replace(/\.?0*Z$/, '')
    .split('T') as [string, string];
  if (format === 'iso_8601') return `${day} ${time}Z`;
  const dayOfMonth = String(date.getUTCDate()).padStart(2);
  return `${MONTHS[date.getUTCMonth()]} ${dayOfMonth} ${time} ${date.getUTCFullYear()} GMT`;
}
