// One bad field must not hide the rest of a certificate, a CRL or a request. Validation still refuses it.

import { unlessMalformed } from '../x509/damage.ts';
import { dateText } from './date.ts';

/** OpenSSL's words for an extension that it cannot decode. */
export const DAMAGED = '<Parse Error>';

/** What `print` gives or, if what it reads is damaged, `instead`. */
export const orDamaged = (print: () => string, instead = DAMAGED): string => unlessMalformed(print) ?? instead;

/** A date that may be damaged, as OpenSSL prints it. One that is absent is `NONE`. */
export function timeText(read: () => Date | undefined, format?: Parameters<typeof dateText>[1]): string {
  return orDamaged(() => {
    const date = read();
    return date ? dateText(date, format) : 'NONE';
  }, 'Bad time value');
}
