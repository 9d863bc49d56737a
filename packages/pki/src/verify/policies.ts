// Certificate policies, RFC 5280 section 6.1, on the graph of RFC 9618, whose size is linear in that of the path.

import type { PolicyConstraints } from '../extensions/constraints.ts';
import type { PolicyMapping } from '../extensions/policies.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { PolicyOptions, PolicyOutcome } from './options.ts';
import { isSelfIssued } from './kinship.ts';
import type { Fault } from './reasons.ts';
import { unlessMalformed } from '../x509/damage.ts';

const ANY = '2.5.29.32.0';

interface Node {
  readonly policy: string;
  /** Empty for a child of anyPolicy, where a policy enters the path. */
  readonly parents: readonly Node[];
}

/** One depth of the graph. */
type Level = Map<string, Node>;

interface Rules extends PolicyConstraints {
  readonly policies: readonly string[];
  readonly mappings: readonly PolicyMapping[];
  readonly inhibitAny: number | undefined;
}

/** Section 4.2.1.4 allows each policy once. A list that repeats one asserts nothing. */
const distinct = (policies: readonly string[] = []): readonly string[] =>
  new Set(policies).size === policies.length ? policies : [];

function rulesOf({ extensions }: Certificate): Rules | undefined {
  return unlessMalformed(() => ({
    // Policies that cannot be read assert nothing, which is harmless unless they are critical.
    policies: distinct(
      (extensions.find('certificatePolicies')?.critical
        ? extensions.get('certificatePolicies')
        : unlessMalformed(() => extensions.get('certificatePolicies'))
      )?.map(({ oid }) => oid),
    ),
    mappings: extensions.get('policyMappings') ?? [],
    inhibitAny: extensions.get('inhibitAnyPolicy'),
    ...extensions.get('policyConstraints'),
  }));
}

/** Section 6.1.3 (d). `expected` gives, for each policy, the nodes above that expect it. */
function nextLevel(
  expected: ReadonlyMap<string, readonly Node[]>,
  policies: readonly string[],
  anyCounts: boolean,
): Level {
  const asserted = policies.filter((policy) => policy !== ANY && (expected.has(policy) || expected.has(ANY)));
  const all = anyCounts && policies.includes(ANY) ? [...asserted, ...expected.keys()] : asserted;
  return new Map(
    all.map((policy) => [policy, { policy, parents: policy === ANY ? [] : (expected.get(policy) ?? []) }]),
  );
}

/** Section 6.1.4 (b). */
function expectations(level: Level, mappings: readonly PolicyMapping[], mayMap: boolean): Map<string, Node[]> {
  const mapped = new Set(mappings.map(({ issuerPolicy }) => issuerPolicy));
  const expected = new Map(
    [...level].filter(([policy]) => !mapped.has(policy)).map(([policy, node]) => [policy, [node]]),
  );
  for (const { issuerPolicy, subjectPolicy } of mayMap ? mappings : []) {
    const node = level.get(issuerPolicy) ?? (level.has(ANY) ? { policy: issuerPolicy, parents: [] } : undefined);
    if (node && !expected.has(subjectPolicy)) expected.set(subjectPolicy, []);
    if (node) expected.get(subjectPolicy)!.push(node);
  }
  return expected;
}

/** Section 6.1.5 (g). */
function outcomeOf(last: Level, acceptable: readonly string[], required: boolean): PolicyOutcome {
  const reached = new Set(last.values());
  for (const node of reached) for (const parent of node.parents) reached.add(parent);
  const authority = [
    ...new Set([...reached].filter(({ parents }) => parents.length === 0).map(({ policy }) => policy)),
  ];
  const accepted = acceptable.includes(ANY)
    ? authority
    : acceptable.filter((policy) => authority.includes(policy) || authority.includes(ANY));
  return { required, authority, accepted };
}

/** Runs down the path below its anchor. */
export function checkPolicies(
  path: readonly Certificate[],
  options: PolicyOptions = {},
): { outcome?: PolicyOutcome; fault?: Fault } {
  const start = (now: boolean | undefined): number => (now ? 0 : Infinity);
  // Each counts the certificates that may still come before a rule takes effect.
  let [untilExplicit, untilNoMapping, untilNoAny] = [
    start(options.requireExplicit ?? options.acceptable !== undefined),
    start(options.inhibitMapping),
    start(options.inhibitAny),
  ];
  let level: Level = new Map([[ANY, { policy: ANY, parents: [] }]]);
  let expected = expectations(level, [], false);

  for (let depth = path.length - 2; depth >= 0; depth--) {
    const rules = rulesOf(path[depth]!);
    if (
      !rules ||
      rules.mappings.some(({ issuerPolicy, subjectPolicy }) => issuerPolicy === ANY || subjectPolicy === ANY)
    ) {
      return { fault: [depth, 'bad-policy-extension'] };
    }
    const counts = depth === 0 || !isSelfIssued(path[depth]!);
    level = nextLevel(expected, rules.policies, untilNoAny > 0 || !counts);
    expected = expectations(level, rules.mappings, untilNoMapping > 0);
    untilExplicit = Math.min(untilExplicit - Number(counts), rules.requireExplicitPolicy ?? Infinity);
    untilNoMapping = Math.min(untilNoMapping - Number(counts), rules.inhibitPolicyMapping ?? Infinity);
    untilNoAny = Math.min(untilNoAny - Number(counts), rules.inhibitAny ?? Infinity);
  }
  const outcome = outcomeOf(level, options.acceptable ?? [ANY], untilExplicit <= 0);
  return { outcome, fault: outcome.required && outcome.accepted.length === 0 ? [0, 'no-explicit-policy'] : undefined };
}
