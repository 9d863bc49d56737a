// What dsaparam and dhparam share.

import { bigIntToBytes, bitLength, toHex } from '@cipherbay/core/bytes';
import { dhGroupName } from '@cipherbay/core/keys';
import { keyParametersText, type KeyParameters, writeKeyParameters } from '@cipherbay/core/keys/formats';
import { type Flags, type FlagValues, isWholeNumber, usageError } from '../../framework/command.ts';
import { inFlag, informFlag, jsonFlag, outFlag, outformFlag, quietFlag } from '../../framework/common-flags.ts';
import type { Output } from '../../io/output.ts';
import { cRows } from '../../io/c-array.ts';

export type Group = Exclude<KeyParameters, { type: 'ec' }>;

export const groupFlags = {
  ...inFlag,
  ...informFlag,
  ...outFlag,
  ...outformFlag,
  text: { help: 'Print the parameters as text' },
  C: { help: 'Print a C function that returns the parameters' },
  noout: { help: 'Do not write the parameters' },
  ...jsonFlag,
  verbose: { help: 'Say what is being generated' },
  ...quietFlag,
} as const satisfies Flags;

export function bitsOperand(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (!isWholeNumber(text)) throw usageError(`the size is a number of bits, not "${text}"`);
  return Number(text);
}

function cArray(name: string, value: bigint): string {
  const rows = cRows(bigIntToBytes(value));
  return `    static unsigned char ${name}[] = {\n        ${rows.join(',\n        ')}\n    };`;
}

/** `get_dh2048()` or `get_dsa2048()`, for the API of OpenSSL 1.1 and later. */
function cFunction({ type, parameters }: Group): string {
  const [name, struct] = type === 'dsa' ? ['dsa', 'DSA'] : ['dh', 'DH'];
  const bits = bitLength(parameters.p);
  const fields = type === 'dh' ? (['p', 'g'] as const) : (['p', 'q', 'g'] as const);
  const array = (field: string): string => `${name}${field}_${bits}`;
  const length = 'privateLength' in parameters && parameters.privateLength;
  return [
    `static ${struct} *get_${name}${bits}(void)`,
    '{',
    ...fields.map((field) => cArray(array(field), parameters[field]!)),
    `    ${struct} *${name} = ${struct}_new();`,
    ...fields.map((field) => `    BIGNUM *${field} = BN_bin2bn(${array(field)}, sizeof(${array(field)}), NULL);`),
    '',
    `    if (${[name, ...fields].map((pointer) => `${pointer} == NULL`).join(' || ')}`,
    `            || !${struct}_set0_pqg(${name}, p, ${type === 'dh' ? 'NULL' : 'q'}, g)) {`,
    `        ${struct}_free(${name});`,
    ...fields.map((field) => `        BN_free(${field});`),
    '        return NULL;',
    '    }',
    ...(length ? [`    DH_set_length(dh, ${length});`] : []),
    `    return ${name};`,
    '}\n',
  ].join('\n');
}

export function groupJson({ type, parameters }: Group): object {
  const [p, q, g] = [parameters.p, parameters.q, parameters.g].map((value) =>
    value === undefined ? value : toHex(bigIntToBytes(value)),
  );
  const dh = type === 'dsa' ? {} : { group: dhGroupName(parameters), privateLength: parameters.privateLength };
  return { type, bits: bitLength(parameters.p), ...dh, p, q, g };
}

export function printGroup(output: Output, group: Group, flags: FlagValues<typeof groupFlags>): void {
  if (flags.json) return output.printJson(groupJson(group));
  if (flags.text) output.print(keyParametersText(group, { indent: group.type === 'dsa' ? 0 : 4 }));
  if (flags.C) output.print(cFunction(group));
  if (!flags.noout) output.print(writeKeyParameters(group, { encoding: flags.outform === 'DER' ? 'der' : 'pem' }));
}
