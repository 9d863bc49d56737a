import { asn1NodeText, type Asn1NodeTextOptions, walkAsn1 } from '@cipherbay/core/asn1';
import { concatBytes, encodeUtf8 } from '@cipherbay/core/bytes';
import type { Output } from './output.ts';
import { printable } from './printable.ts';

const LINES_PER_WRITE = 1024;

/** Lists the elements as `asn1parse` does. What was read before a fault is printed too. */
export function printAsn1(output: Output, data: Uint8Array, options: Asn1NodeTextOptions): void {
  const style = { ...options, escape: output.isTerminal ? printable : undefined };
  const lines = [];
  try {
    for (const node of walkAsn1(data)) {
      if (lines.push(asn1NodeText(node, style)) === LINES_PER_WRITE) output.print(concatBytes(lines.splice(0)));
    }
  } catch (error) {
    lines.push(encodeUtf8('Error in encoding\n'));
    throw error;
  } finally {
    output.print(concatBytes(lines));
  }
}
