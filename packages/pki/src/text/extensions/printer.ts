import type { Asn1Element } from '@cipherbay/core/asn1';
import type { Style } from '../style.ts';

/** Prints an extension's value with `pad` before each line. The caller adds a newline at the end. */
export type Printer<Value = Asn1Element> = (value: Value, pad: string, style: Style) => string;

export const EMPTY = '<EMPTY>\n';

/** Items on one line. */
export function inLine(pad: string, items: readonly (string | false)[]): string {
  return pad + (items.filter((item) => item !== false).join(', ') || EMPTY);
}

/** An item to a line. */
export function inLines(pad: string, items: readonly (string | false)[]): string {
  return pad + (items.filter((item) => item !== false).join(`\n${pad}`) || EMPTY);
}
