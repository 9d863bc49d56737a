// The KDFs of an engine's `kdfs` table, which are driven by their descriptions.
import type { Kdf, KdfInfo, KdfParameters } from '@cipherbay/core';
import { copyBytes, equalBytes } from '@cipherbay/core/bytes';
import { type Check, checksOf, Skip, type Subject, type Suite } from '../check.ts';
import { expectBytes, expectRefusal, expectTrue } from '../expect.ts';
import { flipped, sample, unaligned } from '../samples.ts';
import { knownAnswers } from './known-answers.ts';

const ARGON2 = [
  { memory: 8, passes: 1, lanes: 1, version: 19 },
  { memory: 67, passes: 3, lanes: 2, version: 19 },
  { memory: 1100, passes: 1, lanes: 1, version: 19 },
];

/** Small costs, the usual first. A KDF that is not here gets the least of each range. */
const COSTS: Readonly<Partial<Record<string, readonly KdfParameters[]>>> = {
  argon2id: ARGON2,
  argon2i: ARGON2,
  argon2d: ARGON2,
  bcrypt: [{ cost: 4 }, { cost: 5 }],
  'bcrypt-pbkdf': [{ rounds: 1 }, { rounds: 2 }],
  scrypt: [{ N: 4, r: 1, p: 1 }],
};

const clamp = (value: number, [min, max]: readonly [number, number] = [0, Infinity]): number =>
  Math.min(Math.max(value, min), max);

/** Bytes of about `length` for each input that takes them. */
function bytesFor({ parameters = {} }: KdfInfo, length: number): Record<string, Uint8Array> {
  const inputs = Object.entries(parameters).filter(([, { type }]) => type === 'bytes');
  return Object.fromEntries(inputs.map(([name, { range }], i) => [name, sample(clamp(length, range), i + 1)]));
}

/** The least costs that the description allows, or else its defaults. */
function leastCosts(kdf: Kdf, length: number): KdfParameters {
  const others = Object.entries(kdf.info.parameters ?? {}).filter(([, { type }]) => type !== 'bytes');
  const costs = (useDefaults: boolean): KdfParameters =>
    Object.fromEntries(
      others.map(([name, { type, range, default: usual }]) => {
        if (type === 'digest') return [name, usual ?? 'sha256'];
        return [name, (useDefaults ? usual : undefined) ?? clamp(1, range)];
      }),
    );
  for (const candidate of [costs(false), costs(true)]) {
    try {
      kdf.derive({ ...bytesFor(kdf.info, 13), ...candidate }, length, { maxWork: -1 });
    } catch (error) {
      // The limit is checked last, so this shows that the values are good, at no cost.
      if ((error as { code?: string }).code === 'ERR_LIMIT') return candidate;
    }
  }
  throw new Skip('the suite finds no parameters that its description allows');
}

const mapBytes = (
  inputs: Record<string, Uint8Array>,
  change: (bytes: Uint8Array) => Uint8Array,
): Record<string, Uint8Array> =>
  Object.fromEntries(Object.entries(inputs).map(([name, bytes]) => [name, change(bytes)]));

function checksFor({ registry }: Subject, info: KdfInfo): Check[] {
  const { name } = info;
  const [inputs, length] = [bytesFor(info, 13), clamp(32, info.lengthRange)];
  const kdf = (): Kdf => registry.kdf(name);
  const usual = (given: KdfParameters = {}): KdfParameters => ({
    ...inputs,
    ...(COSTS[name]?.[0] ?? leastCosts(kdf(), length)),
    ...given,
  });
  const derive = (given?: KdfParameters, size = length): Uint8Array => kdf().derive(usual(given), size);
  const lengths = [1, 32, 64, 65, 133].map((size) => clamp(size, info.lengthRange));
  const answers = knownAnswers(name, {
    'empty inputs': () => [derive(bytesFor(info, 0))],
    'long inputs': () => [71, 72, 300].map((size) => derive(bytesFor(info, size))),
    'other costs': () => (COSTS[name] ?? []).map((costs) => derive(costs)),
    'other lengths': () => lengths.map((size) => derive({}, size)),
  });
  return [
    ...(name === 'scrypt' ? [] : [answers]),
    ...checksOf(name, {
      'gives the length that is asked for'() {
        for (const size of lengths) expectTrue(derive({}, size).length === size, `wrong for ${size} bytes`);
      },
      'gives the same key each time, in memory of its own'() {
        const first = derive();
        const expected = copyBytes(first);
        derive(mapBytes(inputs, (bytes) => bytes.toReversed()));
        expectBytes(first, expected, 'a key after the next call');
        expectBytes(derive(mapBytes(inputs, (bytes) => unaligned(bytes, 1))), expected, 'the key, a second time');
      },
      'reads every input'() {
        for (const [input, bytes] of Object.entries(inputs).filter(([, each]) => each.length > 0)) {
          expectTrue(!equalBytes(derive({ [input]: flipped(bytes, 0) }), derive()), `${input} changes nothing`);
        }
      },
      async 'gives the same key when it is awaited'() {
        expectBytes(await kdf().deriveAsync(usual(), length), derive(), 'the key');
        await expectRefusal('ERR_ABORTED', 'a cancelled call', () =>
          kdf().deriveAsync(usual(), length, { signal: AbortSignal.abort() }),
        );
      },
    }),
  ];
}

export const namedKdfSuite: Suite = (subject) =>
  subject.algorithms.flatMap((info) =>
    info.kind === 'kdf' && subject.engine.kdfs?.[info.name] ? checksFor(subject, info) : [],
  );
