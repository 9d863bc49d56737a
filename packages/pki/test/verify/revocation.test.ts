import { Certificate, Crl, extension, Name } from '@cipherbay/pki';
import { unlessMalformed } from '@cipherbay/pki/internal';
import { describe, expect, it } from 'vitest';
import { mutations } from '../../../../test/support/mutate.ts';
import { crlBy, daysFromNow, directoryName, issue, issueCa, verdict, verify } from './hierarchy.ts';
import { testScenarios } from './scenarios.ts';

const point = (name) => ({ type: 'fullName', value: [{ type: 'uri', value: `http://crl.test/${name}` }] });
const scope = (fields) => extension('issuingDistributionPoint', fields);
const listing = ({ certificate: { serialNumber } }, reason = 'keyCompromise', extensions) => ({
  revoked: [{ serialNumber, reason, extensions }],
});
const LAPSED = { thisUpdate: daysFromNow(-0.4), nextUpdate: daysFromNow(-0.1) };
const CRL_SIGNER = { extensions: [extension('keyUsage', ['cRLSign'])] };

const root = await issueCa(undefined, 'Root');
const mid = await issueCa(root, 'Mid');
const leaf = await issue(mid, 'leaf', {
  extensions: [
    extension('crlDistributionPoints', [{ name: point('a') }]),
    extension('freshestCrl', [{ name: point('delta') }]),
  ],
});
const rootCrl = await crlBy(root);
const plain = { leaf, pool: [mid], roots: [root] };

/** Each argument is the options of one CRL by the intermediate. */
const under =
  (...lists) =>
  async () => ({ ...plain, crls: [rootCrl, ...(await Promise.all(lists.map((options) => crlBy(mid, options))))] });
const base = (options) => ({ crlNumber: 5n, ...options });
const delta = (since, options) => ({ crlNumber: 9n, extensions: [extension('deltaCrlIndicator', since)], ...options });
const COMPROMISES = ['keyCompromise', 'cACompromise', 'aACompromise'];
const OTHER_REASONS = [
  'unused',
  'affiliationChanged',
  'superseded',
  'cessationOfOperation',
  'certificateHold',
  'privilegeWithdrawn',
];

async function separateKey({ revokeSigner = false, options } = {}) {
  const signer = await issue(root, 'Mid', CRL_SIGNER);
  return {
    ...plain,
    pool: [mid, signer],
    crls: [await crlBy(root, revokeSigner ? listing(signer) : {}), await crlBy(signer, options)],
  };
}

async function indirect(entryIssuer) {
  const signer = await issue(root, 'Signer', CRL_SIGNER);
  const own = await issue(mid, 'leaf', {
    extensions: [extension('crlDistributionPoints', [{ crlIssuer: [directoryName('/CN=Signer')] }])],
  });
  const entries = listing(own, 'superseded', [extension('certificateIssuer', [directoryName(entryIssuer)])]);
  return {
    leaf: own,
    pool: [mid, signer],
    roots: [root],
    crls: [rootCrl, await crlBy(signer, { ...entries, extensions: [scope({ indirect: true })] })],
  };
}

async function pinned(roots, options) {
  const crls = [await crlBy(mid, options)];
  return { leaf, roots, crls, partialChain: true, revocation: 'leaf', flags: '-partial_chain' };
}

testScenarios('CRLs', [
  ['an empty list', 'ok', under({})],
  ['no list', '3@0', under()],
  ['a revoked leaf', '23@0', under(listing(leaf))],
  [
    'a revoked intermediate',
    '23@1',
    async () => ({ ...plain, crls: [await crlBy(root, listing(mid)), await crlBy(mid)] }),
  ],
  ['an expired list', '12@0', under({ thisUpdate: daysFromNow(-9) })],
  ['a list from the future', '11@0', under({ thisUpdate: daysFromNow(1) })],
  ['a newer list after an older', '23@0', under({ thisUpdate: daysFromNow(-2) }, listing(leaf))],
  [
    'a list by another key',
    '8@0',
    async () => ({
      ...plain,
      crls: [rootCrl, await crlBy(await issueCa(undefined, 'Mid'), { defaultExtensions: false })],
    }),
  ],
  [
    'an unknown critical extension',
    '36@0',
    under({ extensions: [{ oid: '1.2.3', critical: true, value: Uint8Array.of(5, 0) }] }),
  ],
  ["the leaf's distribution point", 'ok', under({ extensions: [scope({ name: point('a') })] })],
  ['another distribution point', '44@0', under({ extensions: [scope({ name: point('b') })] })],
  ['a list of CAs only', '44@0', under({ extensions: [scope({ onlyCaCertificates: true })] })],
  ['some reasons only', '3@0', under({ extensions: [scope({ onlySomeReasons: COMPROMISES })] })],
  [
    'all reasons in two lists',
    'ok',
    under(...[COMPROMISES, OTHER_REASONS].map((onlySomeReasons) => ({ extensions: [scope({ onlySomeReasons })] }))),
  ],
  ['a delta that revokes', '23@0', under(base(), delta(5n, listing(leaf)))],
  [
    'a delta that lifts a hold',
    'ok',
    under(base(listing(leaf, 'certificateHold')), delta(5n, listing(leaf, 'removeFromCRL'))),
  ],
  [
    'a delta for a later base',
    '23@0',
    under(base(listing(leaf, 'certificateHold')), delta(6n, listing(leaf, 'removeFromCRL'))),
  ],
  ['a delta alone', '3@0', under(delta(5n))],
  ['a separate CRL key', 'ok', () => separateKey()],
  ['a separate CRL key that revokes', '23@0', () => separateKey({ options: listing(leaf) })],
  [
    'a separate CRL key that is revoked',
    '54@0',
    () => separateKey({ revokeSigner: true }),
    'OpenSSL reports the inner failure first',
  ],
  ['an indirect list that revokes', '23@0', () => indirect('/CN=Mid')],
  ["an indirect list with another CA's serial", 'ok', () => indirect('/CN=Root')],
  [
    'a revoked CRL key that clears itself',
    '23@0',
    async () => {
      const signer = await issue(mid, 'Mid', CRL_SIGNER);
      const revoked = [signer.certificate, leaf.certificate];
      return {
        ...plain,
        pool: [mid, signer],
        crls: [rootCrl, await crlBy(mid, { revoked, thisUpdate: daysFromNow(-1) }), await crlBy(signer)],
      };
    },
    'OpenSSL gives up with 54',
  ],
  [
    "a newer list by the CA's next key, which does not repeat the entries",
    '23@0',
    async () => {
      const next = await issueCa(root, 'Mid');
      const own = await crlBy(mid, { ...listing(leaf), thisUpdate: daysFromNow(-1) });
      return { ...plain, pool: [mid, next], crls: [rootCrl, own, await crlBy(next)] };
    },
  ],
  [
    "a list by an end entity that only has the CA's name",
    '8@0',
    async () => {
      const namesake = await issue(root, 'Mid', { defaultExtensions: false });
      return { ...plain, pool: [mid, namesake], crls: [rootCrl, await crlBy(namesake, { defaultExtensions: false })] };
    },
  ],
  [
    'a hold that a newer list has dropped',
    'ok',
    under({ ...listing(leaf, 'certificateHold'), thisUpdate: daysFromNow(-2) }, {}),
  ],
  [
    'an expired list that revokes, after an older one that is current',
    '12@0',
    under({ thisUpdate: daysFromNow(-3), nextUpdate: daysFromNow(3) }, { ...listing(leaf), ...LAPSED }),
    'OpenSSL believes the older',
  ],
  [
    'an expired delta that revokes',
    '23@0',
    under(base(), delta(5n, { ...listing(leaf), ...LAPSED })),
    'OpenSSL says 12',
  ],
  ['an expired delta on an expired base', '12@0', under(base({ thisUpdate: daysFromNow(-9) }), delta(5n, LAPSED))],
  [
    'a CA that is cleared by a key that it certified itself',
    '54@0',
    async () => {
      const sub = await issueCa(mid, 'Sub');
      const signer = await issue(sub, 'Mid', CRL_SIGNER);
      const crls = [await crlBy(sub), await crlBy(signer)];
      return { leaf: sub, pool: [mid, sub, signer], roots: [root], crls, revocation: 'leaf' };
    },
    'OpenSSL accepts it',
  ],
  ['a trusted leaf that is revoked', '23@0', () => pinned([leaf, mid], listing(leaf))],
  ['a trusted leaf that is not revoked', 'ok', () => pinned([leaf, mid], {})],
  ['a trusted leaf whose issuer is unknown', '3@0', () => pinned([leaf], listing(leaf))],
  [
    "a list at the issuer's alternative name",
    'ok',
    async () => ({
      ...(await under({ extensions: [scope({ name: point('own') })] })()),
      leaf: await issue(mid, 'leaf', { extensions: [extension('issuerAltName', point('own').value)] }),
    }),
    'OpenSSL says 44',
  ],
  [
    'a distribution point with a damaged name',
    '41@0',
    async () => {
      const damaged = { type: 'directoryName', value: new Name(Uint8Array.of(0x30, 2, 5, 0)) };
      const extensions = [extension('crlDistributionPoints', [{ name: { type: 'fullName', value: [damaged] } }])];
      const own = await issue(mid, 'leaf', { extensions });
      const name = { type: 'fullName', value: [directoryName('/CN=Mid')] };
      const crls = [await crlBy(mid, { ...listing(own), extensions: [scope({ name })] })];
      return { ...plain, leaf: own, crls, revocation: 'available' };
    },
    'OpenSSL says 20',
  ],
]);

describe.each([
  ['trusted too', { roots: [leaf, mid] }],
  ['below a trusted root', { roots: [leaf, root], pool: [mid] }],
  ['merely at hand', { roots: [leaf], pool: [mid] }],
])('a trusted leaf that needs no status, and whose issuer is %s', (_, holders) => {
  const outcome = async (signer, options) => {
    const crls = [await crlBy(signer, options)];
    return verdict({ leaf, ...holders, crls, partialChain: true, revocation: 'available' });
  };

  it('fails if it is revoked', async () => expect(await outcome(mid, listing(leaf))).toBe('23@0'));

  it('passes if it is not', async () => expect(await outcome(mid, {})).toBe('ok'));

  it("fails if a key of its issuer's name lists it, whose certificate is not at hand", async () => {
    expect(await outcome(await issueCa(root, 'Mid'), { ...listing(leaf), defaultExtensions: false })).toBe('8@0');
  });
});

describe('where no status is needed', () => {
  const SHA1 = { digest: 'sha1', unsafeAllowWeakDigest: true };
  const CRITICAL = { extensions: [{ oid: '1.2.3', critical: true, value: Uint8Array.of(5, 0) }] };
  const OLDER = { thisUpdate: daysFromNow(-0.9) };
  const failureWith = async (crls, more) =>
    (await verify({ ...plain, crls: await Promise.all(crls), revocation: 'available', ...more })).failure;

  it.each([
    ['a weak digest', 'weak-digest', () => [crlBy(mid, SHA1)]],
    ['a weak digest', 'weak-digest', () => [crlBy(mid, SHA1), crlBy(mid, OLDER)]],
    ['a weak digest', 'weak-digest', () => [crlBy(mid, base(OLDER)), crlBy(mid, delta(5n, SHA1))]],
    ['an unknown critical extension', 'unknown-critical-crl-extension', () => [crlBy(root, CRITICAL)]],
    ['is not at hand', 'no-crl-issuer', async () => [crlBy(await issueCa(root, 'Mid'), listing(leaf))]],
  ])('a CRL that cannot be used fails the path, and says "%s"', async (detail, reason, make) => {
    expect(await failureWith(await make())).toMatchObject({ reason, detail: expect.stringContaining(detail) });
  });

  it.each([
    ['a weak one that a newer one replaces', () => [crlBy(mid, { ...SHA1, ...OLDER }), crlBy(mid)]],
    ['a weak one of another CA', async () => [crlBy(await issueCa(root, 'Other'), SHA1)]],
    ["one by the CA's next key that does not list it", async () => [crlBy(await issueCa(root, 'Mid'))]],
    ['an expired one that does not list it', () => [crlBy(mid, LAPSED)]],
    [
      'a hold that a delta lifts',
      async () =>
        (
          await under(
            base({ ...listing(leaf, 'certificateHold'), ...OLDER }),
            delta(5n, listing(leaf, 'removeFromCRL')),
          )()
        ).crls,
    ],
  ])('the path holds beside %s', async (_, make) => expect(await failureWith(await make())).toBeUndefined());

  it('no damage to a CRL silences it, unless it becomes that of another issuer or key', async () => {
    const crl = await crlBy(mid, listing(leaf));
    const isOwn = (other) =>
      other.issuer.equals(crl.issuer) &&
      other.extensions.get('authorityKeyIdentifier')?.keyId?.join() ===
        crl.extensions.get('authorityKeyIdentifier').keyId.join();
    let tried = 0;
    for (const bytes of mutations(crl.der)) {
      const damaged = unlessMalformed(() => new Crl(bytes));
      if (!damaged || unlessMalformed(() => isOwn(damaged)) === false) continue;
      tried++;
      expect(await failureWith([damaged])).toBeDefined();
    }
    expect(tried).toBeGreaterThan(100);
  });

  it('a long history of lists costs one signature', async () => {
    const history = Array.from({ length: 400 }, (_, age) => crlBy(mid, { thisUpdate: daysFromNow(-age - 0.5) }));
    expect(await failureWith(history, { maxSteps: 1000 })).toBeUndefined();
  });

  it('waiving the flaw of a CRL does not waive what it lists', async () => {
    const onVerify = ({ failure }) => failure?.reason !== 'revoked';
    expect((await failureWith([crlBy(mid, { ...SHA1, ...listing(leaf) })], { onVerify })).reason).toBe('revoked');
  });

  it('a revoked CA fails the path even if only the leaf needs a status', async () => {
    const crls = [crlBy(mid), crlBy(root, listing(mid))];
    expect(await failureWith(crls, { revocation: 'leaf' })).toMatchObject({ reason: 'revoked', depth: 1 });
    expect(await failureWith(crls, { revocation: 'leaf', unsafeIgnoreCaStatus: true })).toBeUndefined();
  });

  it('running out of steps never lets a revoked CA through', async () => {
    const renewed = await issueCa(root, 'Mid', { ownKey: mid.key });
    for (let maxSteps = 0; maxSteps < 400; maxSteps += 7) {
      const more = {
        pool: [renewed, mid].map(({ certificate }) => ({ certificate: new Certificate(certificate.der) })),
        maxSteps,
      };
      expect(['too-complex', 'revoked']).toContain((await failureWith([crlBy(root, listing(mid))], more))?.reason);
    }
  });
});

describe('the result', () => {
  it.each([
    ['all', () => [rootCrl], 'all'],
    ['leaf', () => [rootCrl], 'leaf'],
    ['available', () => [], 'leaf'],
    ['none', () => [rootCrl], false],
  ])('says what was checked under %s', async (revocation, more, revocationChecked) => {
    expect(await verify({ ...plain, revocation, crls: [await crlBy(mid), ...more()] })).toMatchObject({
      trusted: true,
      revocationChecked,
    });
  });

  it('fetches CRLs only for certificates that lead to an anchor', async () => {
    const asked = [];
    const fetchCrls = async (certificate) => (asked.push(certificate), [rootCrl, await crlBy(mid)]);
    await verify({ ...plain, pool: [], fetchCrls, onVerify: () => true });
    expect(asked).toEqual([]);
    expect(await verify({ ...plain, fetchCrls })).toMatchObject({ revocationChecked: 'all' });
  });
});
