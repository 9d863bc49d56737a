// asn1parse -item. It is loaded only for that, so that the command starts without the certificate code.

import { CipherbayError } from '@cipherbay/core';
import { items, itemText } from '@cipherbay/pki/internal';
import { printText } from '../certificates/printing.ts';
import type { Output } from '../../io/output.ts';
import { printable } from '../../io/printable.ts';

const isItem = (name: string): name is keyof typeof items => Object.hasOwn(items, name);

export function printItem(output: Output, data: Uint8Array, name: string): void {
  if (!isItem(name)) {
    const known = Object.keys(items).join(', ');
    throw new CipherbayError('ERR_UNSUPPORTED', `the item "${name}" is not supported; there are ${known}`);
  }
  printText(output, itemText(data, name, output.isTerminal ? printable : undefined));
}
