// An engine's descriptions are data from outside. A wrong one would otherwise fail far from its cause, or loop.
import type { Engine } from '../engine/engine.ts';
import { CipherbayError } from '../errors.ts';
import type { AlgorithmInfo } from './info.ts';

type Fields = Readonly<Record<string, unknown>>;
/** What a field must be, and the test of it. */
type Rule = readonly [wanted: string, holds: (value: unknown, fields: Fields) => boolean];
type Rules = Readonly<Record<string, Rule>>;

const isCount = (value: unknown, min = 0): value is number => Number.isSafeInteger(value) && (value as number) >= min;
const isName = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isObject = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isRange = (value: unknown): value is [number, number] =>
  Array.isArray(value) && isCount(value[0]) && isCount(value[1], value[0]);

const name: Rule = ['a name', isName];
const names: Rule = ['a list of names', (value) => Array.isArray(value) && value.every(isName)];
const range: Rule = ['[least, most]', isRange];
const method: Rule = ['a function', (value) => typeof value === 'function'];
const limit: Rule = ['a number', (value) => typeof value === 'number' && value >= 0];
const count = (min: number): Rule => [`a whole number from ${min}`, (value) => isCount(value, min)];
const oneOf = (...words: string[]): Rule => [`one of ${words.join(', ')}`, (value) => words.includes(value as string)];
const optional = ([wanted, holds]: Rule): Rule => [
  wanted,
  (value, fields) => value === undefined || holds(value, fields),
];
const around = (field: string): Rule => [
  `[least, most] around its ${field}`,
  (value, fields) => isRange(value) && isCount(fields[field], value[0]) && fields[field] <= value[1],
];

const BY_KIND: Readonly<Record<AlgorithmInfo['kind'], Rules>> = {
  digest: { size: count(1), blockSize: count(1) },
  cipher: {
    mode: oneOf('ecb', 'cbc', 'cfb', 'cfb1', 'cfb8', 'ofb', 'ctr', 'wrap', 'wrap-pad', 'stream'),
    primitive: optional(name),
    keyLength: count(0),
    keyLengthRange: optional(around('keyLength')),
    blockSize: count(1),
    ivLength: [
      'a whole number: 0 for ECB, the block size for CBC, and not 0 for another mode of a primitive',
      (value, { mode, blockSize, primitive }) => {
        if (mode === 'ecb' || mode === 'cbc') return value === (mode === 'cbc' ? blockSize : 0);
        return isCount(value, primitive && /^(?:[co]fb|ctr)/.test(mode as string) ? 1 : 0);
      },
    ],
  },
  aead: {
    mode: oneOf('gcm', 'ccm', 'poly1305'),
    primitive: optional(name),
    keyLength: count(1),
    nonceLength: count(0),
    nonceLengthRange: around('nonceLength'),
    tagLength: count(1),
    tagLengths: [
      'a list of lengths that has its tagLength',
      (value, { tagLength }) =>
        Array.isArray(value) && value.includes(tagLength) && value.every((each) => isCount(each, 1)),
    ],
  },
  mac: {
    size: optional(count(1)),
    keyLengthRange: optional(range),
    options: optional(['a table of ranges', (value) => isObject(value) && Object.values(value).every(isRange)]),
  },
  kdf: {
    parameters: optional(['a table of parameters', (value) => isObject(value) && Object.values(value).every(isObject)]),
    lengthRange: optional(range),
    problem: optional(method),
    cost: optional(method),
    maxMemory: optional(limit),
    maxWork: optional(limit),
  },
  key: {},
  random: {},
};

const COMMON: Rules = {
  name,
  kind: oneOf(...Object.keys(BY_KIND)),
  displayName: name,
  aliases: names,
  class: name,
  oid: optional(['dotted numbers', (value) => typeof value === 'string' && /^[0-2](?:\.\d+)+$/.test(value)]),
};

const KDF_PARAMETER: Rules = {
  type: oneOf('bytes', 'integer', 'digest'),
  range: optional(range),
  default: optional([
    'a value that it could be given',
    (value, fields) =>
      fields.type === 'integer' ? around('default')[1](fields.range ?? [0, value], fields) : typeof value === 'string',
  ]),
  optional: optional(['for bytes alone; give a default instead', (value, { type }) => !value || type === 'bytes']),
  aliases: optional(names),
};

/** Throws `ERR_INVALID_ARGUMENT`, naming the engine, the algorithm and the field. */
export function checkDescriptions({ id: engine, algorithms: descriptions = [] }: Engine): void {
  const refuse = (why: string): CipherbayError => new CipherbayError('ERR_INVALID_ARGUMENT', `engine ${engine} ${why}`);
  if (!Array.isArray(descriptions) || !descriptions.every(isObject)) {
    throw refuse('must give its algorithms as a list of descriptions');
  }
  for (const info of descriptions as Fields[]) {
    function check(fields: Fields, rules: Rules, path = ''): void {
      for (const [field, [wanted, holds]] of Object.entries(rules)) {
        if (holds(fields[field], fields)) continue;
        const what = isName(info.name) ? (info.name as string) : 'an algorithm';
        throw refuse(`describes ${what} wrongly: ${path}${field} must be ${wanted}`);
      }
    }
    // A registry that has keys checks their descriptions itself.
    if (info.kind === 'key') continue;
    check(info, COMMON);
    check(info, BY_KIND[info.kind as AlgorithmInfo['kind']]);
    for (const [key, parameter] of Object.entries((info.kind === 'kdf' && info.parameters) || {})) {
      check(parameter as Fields, KDF_PARAMETER, `parameters.${key}.`);
    }
  }
}
