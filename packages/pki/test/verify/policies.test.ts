import { extension } from '@cipherbay/pki';
import { expect, it } from 'vitest';
import { issue, issueCa, verify } from './hierarchy.ts';
import { testScenarios } from './scenarios.ts';

const [A, B, ANY] = ['1.2.3.1', '1.2.3.2', '2.5.29.32.0'];
const root = await issueCa(undefined, 'Root');

const asserts = (...oids) =>
  extension(
    'certificatePolicies',
    oids.map((oid) => ({ oid })),
  );
const maps = (...pairs) =>
  extension(
    'policyMappings',
    pairs.map(([issuerPolicy, subjectPolicy]) => ({ issuerPolicy, subjectPolicy })),
  );
const requires = (count) => extension('policyConstraints', { requireExplicitPolicy: count });

/** Each level is the extensions of one certificate, from the top down. */
const chain =
  (levels, policy = {}) =>
  async () => {
    const holders = [root];
    for (const [i, extensions] of levels.entries()) {
      holders.push(await issue(holders.at(-1), `Level ${i}`, { ca: i < levels.length - 1, extensions }));
    }
    const { acceptable = [ANY], requireExplicit, inhibitAny, inhibitMapping } = policy;
    const flags = [
      `-policy ${acceptable[0]}`,
      requireExplicit && '-explicit_policy',
      inhibitAny && '-inhibit_any',
      inhibitMapping && '-inhibit_map',
    ];
    return {
      leaf: holders.pop(),
      pool: holders.slice(1),
      roots: [root],
      policy,
      flags: flags.filter(Boolean).join(' '),
    };
  };
const needing = (oid, more) => ({ requireExplicit: true, acceptable: [oid], ...more });
const mapped = [[asserts(A), maps([A, B])], [asserts(B)]];

testScenarios('policies', [
  ['different policies, with none required', 'ok', chain([[asserts(A)], [asserts(B)]])],
  ['different policies, with one required', '43@0', chain([[asserts(A)], [asserts(B)]], needing(ANY))],
  ['the wanted policy throughout', 'ok', chain([[asserts(A, B)], [asserts(A)]], needing(A))],
  ['another policy throughout', '43@0', chain([[asserts(A, B)], [asserts(A)]], needing(B))],
  [
    'the wanted policy, twice in one list',
    '43@0',
    chain([[asserts(A)], [asserts(A, A)]], needing(A)),
    'OpenSSL calls the extension invalid',
  ],
  ['anyPolicy in a CA', 'ok', chain([[asserts(ANY)], [asserts(A)]], needing(A))],
  ['anyPolicy in a CA, inhibited', '43@0', chain([[asserts(ANY)], [asserts(A)]], needing(A, { inhibitAny: true }))],
  [
    'anyPolicy, inhibited by the CA',
    '43@0',
    chain([[asserts(A), extension('inhibitAnyPolicy', 0)], [asserts(ANY)]], needing(A)),
  ],
  ["a mapped policy under the anchor's name for it", 'ok', chain(mapped, needing(A))],
  ["a mapped policy under the leaf's name for it", '43@0', chain(mapped, needing(B))],
  ['a mapping, inhibited', '43@0', chain(mapped, needing(A, { inhibitMapping: true }))],
  ['a mapping below anyPolicy', 'ok', chain([[asserts(ANY), maps([A, B])], [asserts(B)]], needing(A))],
  [
    'a mapping to anyPolicy',
    '42@1',
    chain([[asserts(A), maps([A, ANY])], [asserts(A)]]),
    'OpenSSL counts depth differently here',
  ],
  ['a requirement that reaches the leaf', '43@0', chain([[asserts(A), requires(2)], [asserts(A)], []])],
  ['a requirement that starts past the leaf', 'ok', chain([[asserts(A), requires(3)], [asserts(A)], []])],
]);

it('handles mappings whose tree would be exponential', async () => {
  const all = Array.from({ length: 12 }, (_, i) => `1.2.3.${i}`);
  const level = [asserts(...all), maps(...all.flatMap((from) => all.map((to) => [from, to])))];
  const { policies } = await verify(await chain([...Array(16).fill(level), [asserts(A)]], needing(B))());
  expect(policies).toEqual({ required: true, authority: all, accepted: [B] });
});

it('requires a policy once some are named as acceptable, unless told otherwise', async () => {
  const reason = async (policy) => (await verify(await chain([[asserts(B)]], policy)())).failure?.reason;
  expect(await reason({ acceptable: [A] })).toBe('no-explicit-policy');
  expect(await reason({ acceptable: [A], requireExplicit: false })).toBeUndefined();
});
