// Files of domain parameters.

import { checkOptions } from '../../arguments.ts';
import { parseAsn1 } from '../../asn1/reader.ts';
import { Tag } from '../../asn1/tags.ts';
import type { Bytes } from '../../bytes/data.ts';
import { encodeUtf8 } from '../../bytes/text.ts';
import { CipherbayError } from '../../errors.ts';
import { checkOptionChoice } from '../../option-names.ts';
import { type Input, type InputObject, type InputOptions, readObjects } from '../../pem/input.ts';
import { encodePem } from '../../pem/pem.ts';
import type { KeySpec } from '../data.ts';
import type { RegistryOption } from '../description.ts';
import { readCurve } from './ec-parameters.ts';
import { dhParameters, dsaParameters, magnitude, x942Parameters } from './integers.ts';
import { writeParameters } from './key-algorithm.ts';

/** Domain parameters. `generateKey` takes them as they are. */
export type KeyParameters = Extract<KeySpec, { type: 'dsa' | 'dh' | 'dhx' | 'ec' }>;
type ParametersType = KeyParameters['type'];

const LABELS: Readonly<Record<ParametersType, string>> = {
  dsa: 'DSA PARAMETERS',
  dh: 'DH PARAMETERS',
  dhx: 'X9.42 DH PARAMETERS',
  ec: 'EC PARAMETERS',
};

/** OpenSSL counts SM2 as a key type of its own. */
const SM2_LABEL = 'SM2 PARAMETERS';

/** DER has no label, but the order `q` is far shorter than `p` and `g`, or is half of `p`, and its place tells. */
function typeOf({ label, der }: InputObject, name: string): ParametersType {
  const labelled = (Object.keys(LABELS) as ParametersType[]).find((type) => LABELS[type] === label);
  if (labelled) return labelled;
  if (label === SM2_LABEL) return 'ec';
  const fields = parseAsn1(der, { name }).expect(Tag.SEQUENCE).open();
  const p = magnitude.read(fields.next('p'));
  if (fields.peek() === Tag.SEQUENCE) return 'ec';
  const second = magnitude.read(fields.next('g'));
  const third = fields.done ? 0n : magnitude.read(fields.next('q'));
  if (!fields.done) return 'dhx';
  if (third < 2n ** 32n) return 'dh';
  return (p - 1n) % third === 0n || second < 2n ** 32n || second > third ? 'dhx' : 'dsa';
}

export interface ReadParametersOptions<Type extends ParametersType> extends InputOptions, RegistryOption {
  /** The types that will do; any by default. */
  readonly types?: readonly Type[];
}

/** Reads the first DSA, DH, X9.42 or EC parameters in the input. */
export function readKeyParameters<Type extends ParametersType = ParametersType>(
  input: Input,
  options: ReadParametersOptions<Type> = {},
): KeyParameters & { readonly type: Type } {
  checkOptions(options, { types: 'array', registry: 'object' });
  const { source: name = 'the input', types } = options;
  const objects = readObjects(input, 'parameter set', options).map((object) => ({
    ...object,
    type: typeOf(object, name),
  }));
  const found = objects.find(({ type }) => types?.includes(type as Type) ?? true);
  if (!found) {
    const message = `${name} holds ${LABELS[objects[0]!.type]}, but ${LABELS[types![0]!]} are needed`;
    throw new CipherbayError('ERR_WRONG_OBJECT', message.replaceAll('PARAMETERS', 'parameters'));
  }
  return decodeParameters(found.type, found.der, name, options) as KeyParameters & { readonly type: Type };
}

function decodeParameters(
  type: ParametersType,
  der: Uint8Array,
  name: string,
  { registry }: RegistryOption,
): KeyParameters {
  const element = parseAsn1(der, { name });
  if (type === 'ec') return readCurve(element, registry);
  if (type === 'dsa') return { type, parameters: dsaParameters.read(element) };
  return { type, parameters: (type === 'dh' ? dhParameters : x942Parameters).read(element) };
}

export interface EncodingOption {
  /** `pem` by default. */
  readonly encoding?: 'pem' | 'der';
}

export function inEncoding(label: string, der: Uint8Array, { encoding }: EncodingOption): Uint8Array {
  checkOptionChoice('encoding', encoding, ['pem', 'der']);
  return encoding === 'der' ? der : encodeUtf8(encodePem(label, der));
}

/** The contents of a file of parameters. The data of a DSA, DH or EC key serves as its parameters. */
export function writeKeyParameters(parameters: KeyParameters, options: EncodingOption = {}): Bytes {
  checkOptions(options);
  const label = parameters.type === 'ec' && parameters.curve === 'sm2' ? SM2_LABEL : LABELS[parameters.type];
  return inEncoding(label, writeParameters(parameters)!, options);
}
