import type { Asn1Element } from '@cipherbay/core/asn1';
import type { Style } from '../style.ts';

/** What a printer returns for a value with nothing to show, whose bytes OpenSSL then prints. */
export const NOTHING = null;

/** Prints an extension's value with `pad` before each line. The caller adds a newline at the end. */
export type Printer<Value = Asn1Element> = (value: Value, pad: string, style: Style) => string | typeof NOTHING;

/** What an empty list of names shows. */
export const EMPTY = '<EMPTY>\n';

function joined(pad: string, items: readonly (string | false)[], separator: string): ReturnType<Printer> {
  const shown = items.filter((item) => item !== false);
  return shown.length > 0 ? pad + shown.join(separator) : NOTHING;
}

/** Items on one line. */
export const inLine = (pad: string, items: readonly (string | false)[]): ReturnType<Printer> =>
  joined(pad, items, ', ');

/** An item to a line. */
export const inLines = (pad: string, items: readonly (string | false)[]): ReturnType<Printer> =>
  joined(pad, items, `\n${pad}`);

/** Lines that each end in a newline, so that a blank one follows them. */
export const paragraph = (pad: string, lines: readonly string[]): string =>
  lines.map((line) => `${pad}${line}\n`).join('');
