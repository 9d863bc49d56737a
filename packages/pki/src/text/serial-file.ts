import { CipherbayError } from '@cipherbay/core';
import { decodeText } from '@cipherbay/core/pem';

/** The number on the first line of a file in which `x509` or `ts` counts. */
export function lastSerialIn(contents: Uint8Array, name: string): bigint {
  const [firstLine = ''] = decodeText(contents)
    .trimStart()
    .split(/[\r\n]/, 1);
  const [digits] = /^[\da-f]{1,256}(?=\s*$)/i.exec(firstLine) ?? [];
  if (digits === undefined) throw new CipherbayError('ERR_MALFORMED', `${name} does not hold a serial number in hex`);
  return BigInt(`0x${digits}`);
}
