import { createRegistry } from '@cipherbay/core';
import { importPublicKey } from '@cipherbay/core/keys';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { Certificate, extension, verifyCertificate } from '@cipherbay/pki';
import { describe, expect, it } from 'vitest';
import { daysFromNow, EXPIRED, issue, issueCa, registry, verify } from './hierarchy.ts';
import { testScenarios } from './scenarios.ts';

const root = await issueCa(undefined, 'Root');
const mid = await issueCa(root, 'Mid');
const leaf = await issue(mid, 'leaf', { names: ['a.example'] });
const plain = { leaf, pool: [mid], roots: [root] };

const withLeaf = async (options, more) => ({ ...plain, leaf: await issue(mid, 'leaf', options), ...more });

async function withMid(options, more) {
  const other = await issueCa(root, 'Other', options);
  return { leaf: await issue(other, 'leaf'), pool: [other], roots: [root], ...more };
}

const settled = ({ certificate }, trust) => ({ certificate: new Certificate(certificate.der, trust) });
const forServers = { purpose: 'sslserver', flags: '-purpose sslserver' };

function spoiled({ certificate }) {
  const der = Uint8Array.from(certificate.der);
  der[der.length - 1] ^= 1;
  return { certificate: new Certificate(der) };
}

async function proxyScenario(subject, more) {
  const extensions = [extension('proxyCertInfo', { proxyPolicy: { language: '1.3.6.1.5.5.7.21.1' } })];
  return { leaf: await issue(leaf, subject, { extensions }), pool: [mid, leaf], roots: [root], ...more };
}
async function proxyChain(upperLength, lowerLength) {
  const proxyOf = (parent, subject, pathLength) =>
    issue(parent, subject, {
      extensions: [extension('proxyCertInfo', { pathLength, proxyPolicy: { language: '1.3.6.1.5.5.7.21.1' } })],
    });
  const upper = await proxyOf(leaf, '/CN=leaf/CN=1', upperLength);
  const lower = await proxyOf(upper, '/CN=leaf/CN=1/CN=2', lowerLength);
  return { leaf: lower, pool: [mid, leaf, upper], roots: [root], ...withProxies };
}

const copyOfMid = (parent, ...extensions) => issueCa(parent, 'Mid', { ownKey: mid.key, extensions });
const usedFor = (use) => extension('extendedKeyUsage', [use]);
const otherRoot = await issueCa(undefined, 'Other Root');

/** A CA's certificate that has its own name as the issuer's and no key identifiers, but that another key signed. */
async function selfIssued(more) {
  const extensions = [extension('basicConstraints', { ca: true })];
  const anchor = await issue(root, 'Root', { defaultExtensions: false, extensions });
  return { leaf: await issue(anchor, 'leaf'), roots: [anchor], ...more };
}

const withProxies = { allowProxies: true, flags: '-allow_proxy_certs' };

testScenarios('path building', [
  ['a plain chain', 'ok', () => plain],
  ['a missing intermediate', '20@0', () => ({ ...plain, pool: [] })],
  [
    'an untrusted root in the pool',
    '19@2',
    async () => ({ leaf, pool: [root, mid], roots: [await issueCa(undefined, 'X')] }),
  ],
  ['a self-signed leaf', '18@0', async () => ({ ...plain, leaf: await issue(undefined, 'self') })],
  ["a self-signed leaf with the root's name", '18@0', async () => ({ ...plain, leaf: await issue(undefined, 'Root') })],
  ['a trusted intermediate alone', '2@1', () => ({ leaf, roots: [mid] })],
  [
    'a partial chain, when asked for',
    'ok',
    () => ({ leaf, roots: [mid], partialChain: true, flags: '-partial_chain' }),
  ],
  ['a chain over the depth limit', '22@1', () => ({ ...plain, maxDepth: 0, flags: '-verify_depth 0' })],
  [
    'an expired root beside its renewal',
    'ok',
    async () => ({ ...plain, roots: [await issueCa(undefined, 'Root', { ownKey: root.key, ...EXPIRED }), root] }),
  ],
  [
    'a cross-certificate to an expired root, listed first',
    'ok',
    async () => {
      const old = await issueCa(undefined, 'Old', EXPIRED);
      return { leaf, pool: [await issueCa(old, 'Mid', { ownKey: mid.key }), mid], roots: [old, root] };
    },
    'OpenSSL does not backtrack',
  ],
  [
    'two CAs that certify each other',
    '20@2',
    async () => {
      const [a, b] = [await issueCa(undefined, 'A'), await issueCa(undefined, 'B')];
      const pool = [await issueCa(b, 'A', { ownKey: a.key }), await issueCa(a, 'B', { ownKey: b.key })];
      return { leaf: await issue(a, 'leaf'), pool, roots: [root] };
    },
  ],
  [
    'a root rejected for the purpose',
    '28@2',
    () => ({ ...plain, roots: [settled(root, { rejected: ['serverAuth'] })], ...forServers }),
  ],
  [
    'another certificate for the key of a rejected intermediate',
    '28@1',
    async () => ({
      leaf,
      pool: [await issueCa(root, 'Mid', { ownKey: mid.key })],
      roots: [root, settled(mid, { rejected: ['serverAuth'] })],
      ...forServers,
    }),
  ],
  [
    'a root trusted for another purpose',
    '28@2',
    () => ({ ...plain, roots: [settled(root, { trusted: ['clientAuth'] })], ...forServers }),
  ],
  [
    'an intermediate trusted for the purpose',
    'ok',
    () => ({ leaf, roots: [settled(mid, { trusted: ['serverAuth'] })], ...forServers }),
  ],
  [
    'trust settings in the pool',
    '20@1',
    async () => ({
      leaf,
      pool: [settled(mid, { trusted: ['serverAuth'] })],
      roots: [await issueCa(undefined, 'X')],
      ...forServers,
    }),
  ],
]);

testScenarios("the trust store's copy of a CA, beside the peer's", [
  [
    'is for clients',
    '26@1',
    async () => ({ ...plain, roots: [root, await copyOfMid(root, usedFor('clientAuth'))], ...forServers }),
  ],
  [
    'is for clients, and a second one for servers',
    'ok',
    async () => ({
      ...plain,
      roots: [root, await copyOfMid(root, usedFor('serverAuth')), await copyOfMid(root, usedFor('clientAuth'))],
      ...forServers,
    }),
  ],
  [
    'is for clients, and has an unknown issuer',
    '26@1',
    async () => ({ ...plain, roots: [root, await copyOfMid(otherRoot, usedFor('clientAuth'))], ...forServers }),
    'OpenSSL says 2',
  ],
  [
    'has an unknown issuer',
    'ok',
    async () => ({ ...plain, roots: [root, await copyOfMid(otherRoot)] }),
    'OpenSSL does not backtrack',
  ],
  [
    'has expired',
    'ok',
    async () => ({ ...plain, roots: [root, await issueCa(root, 'Mid', { ownKey: mid.key, ...EXPIRED })] }),
    'OpenSSL does not backtrack',
  ],
  [
    'is under a rejected root',
    '28@2',
    async () => ({
      ...plain,
      roots: [root, settled(otherRoot, { rejected: ['serverAuth'] }), await copyOfMid(otherRoot)],
      ...forServers,
    }),
  ],
  [
    "is sound, and the peer's is under a rejected root",
    'ok',
    async () => ({
      ...plain,
      roots: [settled(root, { rejected: ['serverAuth'] }), otherRoot, await copyOfMid(otherRoot)],
      ...forServers,
    }),
  ],
  [
    "is for clients, and the peer's has the key as a compressed point",
    '26@1',
    async () => {
      const publicKey = importPublicKey(registry, { ...mid.key.publicKey.data, encoding: { pointForm: 'compressed' } });
      const sameId = extension('subjectKeyIdentifier', mid.certificate.extensions.get('subjectKeyIdentifier'));
      const compressed = await issueCa(root, 'Mid', { publicKey, extensions: [sameId] });
      expect(compressed.certificate.publicKeyInfo.key).toHaveLength(33);
      return { leaf, pool: [compressed], roots: [root, await copyOfMid(root, usedFor('clientAuth'))], ...forServers };
    },
  ],
  [
    'allows no CA below it',
    '25@2',
    async () => {
      const sub = await issueCa(mid, 'Sub');
      const last = await copyOfMid(root, extension('basicConstraints', { ca: true, pathLength: 0 }));
      return { leaf: await issue(sub, 'leaf'), pool: [sub, mid], roots: [root, last] };
    },
  ],
]);

testScenarios('path validation', [
  ['a self-issued anchor that another key signed', '2@1', () => selfIssued(), 'OpenSSL accepts it'],
  ['the same, in a partial chain', 'ok', () => selfIssued({ partialChain: true, flags: '-partial_chain' })],
  [
    'a trusted self-issued leaf whose key cannot sign',
    '20@0',
    async () => {
      const own = await issue(root, 'Root', { spec: { type: 'x25519' }, defaultExtensions: false });
      return { leaf: own, roots: [own], checkAnchorSignature: false };
    },
  ],
  ['a spoiled root', '2@2', () => ({ ...plain, roots: [spoiled(root)] }), 'OpenSSL accepts it'],
  ['a proxy that allows fewer below it than its issuer', 'ok', () => proxyChain(1, 0)],
  ['a proxy that allows as many below it as its issuer', '38@1', () => proxyChain(1, 1)],
  ['a proxy below one that allows none', '38@1', () => proxyChain(0, undefined)],
  ['a spoiled leaf', '7@0', () => ({ ...plain, leaf: spoiled(leaf) })],
  ['a spoiled intermediate', '7@1', () => ({ ...plain, pool: [spoiled(mid)] })],
  [
    'a spoiled root, when asked',
    '7@2',
    () => ({ ...plain, roots: [spoiled(root)], checkAnchorSignature: true, flags: '-check_ss_sig' }),
  ],
  ['an expired intermediate', '10@1', () => withMid(EXPIRED)],
  ['a leaf from the future', '9@0', () => withLeaf({ notBefore: daysFromNow(1) })],
  ['an issuer that is no CA', '79@1', () => withMid({ ca: false })],
  ['a CA that may not sign certificates', '79@1', () => withMid({ extensions: [extension('keyUsage', ['cRLSign'])] })],
  ['a version 1 intermediate', '79@1', () => withMid({ defaultExtensions: false })],
  [
    'a CA below a path length of 0',
    '25@2',
    async () => {
      const last = await issueCa(root, 'Last', { ca: { pathLength: 0 } });
      const extra = await issueCa(last, 'Extra');
      return { leaf: await issue(extra, 'leaf'), pool: [last, extra], roots: [root] };
    },
  ],
  [
    'a new key below a path length of 0',
    'ok',
    async () => {
      const last = await issueCa(root, 'Last', { ca: { pathLength: 0 } });
      const renewed = await issueCa(last, 'Last');
      return { leaf: await issue(renewed, 'leaf'), pool: [last, renewed], roots: [root] };
    },
  ],
  [
    'an unknown critical extension',
    '34@0',
    () => withLeaf({ extensions: [{ oid: '1.2.3', critical: true, value: Uint8Array.of(5, 0) }] }),
  ],
  [
    'a damaged extension',
    '41@0',
    () => withLeaf({ extensions: [{ oid: '2.5.29.17', critical: false, value: Uint8Array.of(5, 0) }] }),
    'OpenSSL says 20',
  ],
  [
    'a CA for mail only',
    '26@1',
    () => withMid({ extensions: [extension('extendedKeyUsage', ['emailProtection'])] }, forServers),
  ],
  ['a SHA-1 signature', '68@0', () => withLeaf({ digest: 'sha1', unsafeAllowWeakDigest: true })],
  [
    'SHA-1 at level 0',
    'ok',
    () => withLeaf({ digest: 'sha1', unsafeAllowWeakDigest: true }, { unsafeAllowWeak: true, flags: '-auth_level 0' }),
  ],
  ['a small CA key', '67@1', () => withMid({ spec: { type: 'rsa', bits: 1024 } })],
  ['P-256 at level 4', '66@0', () => ({ ...plain, securityLevel: 4, flags: '-auth_level 4' })],
  ['Suite B', 'ok', () => ({ ...plain, suiteB: '128', flags: '-suiteB_128' })],
  ['P-256 in Suite B at 192 bits', '60@0', () => ({ ...plain, suiteB: '192', flags: '-suiteB_192' })],
  [
    'lax constraints, when strict',
    '89@1',
    () =>
      withMid(
        { extensions: [extension('basicConstraints', { ca: true }, { critical: false })] },
        { strict: true, flags: '-x509_strict' },
      ),
  ],
  ['a proxy', '40@0', () => proxyScenario('/CN=leaf/CN=1')],
  ['a proxy, when allowed', 'ok', () => proxyScenario('/CN=leaf/CN=1', withProxies)],
  ['a proxy for someone else', '72@0', () => proxyScenario('/CN=other/CN=1', withProxies)],
]);

describe('verifyCertificate', () => {
  it('gives the path, and says that revocation was not checked', async () => {
    const path = [leaf, mid, root].map(({ certificate }) => certificate);
    expect(await verify(plain)).toMatchObject({ trusted: true, path, revocationChecked: false, overridden: [] });
  });

  it('lets the callback accept one failure and not the next', async () => {
    const scenario = await withLeaf(EXPIRED, { host: 'b.example' });
    const result = await verify({ ...scenario, onVerify: ({ failure }) => failure?.reason === 'wrong-host' });
    expect([result.overridden[0].number, result.failure.number, result.failure.certificate]).toEqual([
      62,
      10,
      scenario.leaf.certificate,
    ]);
  });

  it('lets the callback refuse a sound path', async () => {
    const { failure } = await verify({ ...plain, onVerify: ({ depth }) => depth !== 1 });
    expect(failure).toMatchObject({ number: 50, depth: 1 });
  });

  it('gives up on a pool with exponentially many paths', async () => {
    const pool = [];
    let parent = await issueCa(undefined, 'Nobody');
    for (let level = 0; level < 30; level++) {
      const first = await issueCa(parent, `Level ${level}`);
      pool.push(first, await issueCa(parent, `Level ${level}`, { ownKey: first.key }));
      parent = first;
    }
    const { failure } = await verify({ leaf: await issue(parent, 'leaf'), pool, roots: [root], onVerify: () => true });
    expect(failure.reason).toBe('too-complex');
  });

  it('counts the size of a certificate for each path that it is checked on', async () => {
    const pool = [mid];
    for (let copy = 0; copy < 20; copy++) pool.unshift(await issueCa(root, 'Mid', { ownKey: mid.key }));
    const large = await issue(mid, 'leaf', { names: Array.from({ length: 10_000 }, (_, i) => `${i}.example`) });
    const options = { leaf: large, roots: [root], host: 'other.example', maxSteps: 2000 };
    expect((await verify({ ...options, pool: [mid] })).failure.reason).toBe('wrong-host');
    expect((await verify({ ...options, pool: pool.map(spoiled) })).failure.reason).toBe('too-complex');
  });

  it('counts a signature by the size of its key', async () => {
    const reason = async (bits) => {
      const publicKey = importPublicKey(registry, { type: 'rsa', n: 2n ** bits - 1n, e: 65_537n });
      const namesake = await issueCa(root, 'Mid', { publicKey });
      const scenario = await withLeaf({ defaultExtensions: false }, { pool: [namesake], maxSteps: 500 });
      return (await verify(scenario)).failure.reason;
    };
    expect([await reason(8192n), await reason(32_768n)]).toEqual(['bad-signature', 'too-complex']);
  });

  it('fails, and does not throw, where no engine has the digest', async () => {
    const issuer = await issueCa(undefined, 'RSA', { spec: { type: 'rsa', bits: 2048 } });
    const hex = Buffer.from((await issue(issuer, 'leaf')).certificate.der).toString('hex');
    // From sha256WithRSAEncryption to md2WithRSAEncryption.
    const altered = new Certificate(Buffer.from(hex.replaceAll('2a864886f70d01010b', '2a864886f70d010102'), 'hex'));
    const options = { trust: [issuer.certificate], unsafeAllowWeak: true };
    expect((await verifyCertificate(createRegistry([nativeEngine()]), altered, options)).failure.number).toBe(76);
  });

  it.each([
    [{ hostname: 'other.test' }, 'unknown verification option "hostname"; did you mean host?'],
    [{ crl: [] }, 'did you mean crls?'],
    [{ crls: [].values() }, 'crls must be an array'],
    [{ policy: { requireExplict: true } }, 'did you mean requireExplicit?'],
    [{ revocation: true }, 'one of all, leaf'],
    [{ purpose: 'serverAuth' }, 'sslserver'],
  ])('refuses %j instead of leaving a check undone', async (options, message) => {
    await expect(verify({ ...plain, ...options })).rejects.toMatchObject({
      code: 'ERR_INVALID_ARGUMENT',
      message: expect.stringContaining(message),
    });
  });

  it('needs an alarming option for a low security level', async () => {
    await expect(verify({ ...plain, securityLevel: 1 })).rejects.toMatchObject({ code: 'ERR_INSECURE' });
  });

  it('trusts no chain with one byte changed, and throws for none', async () => {
    for (const target of [leaf, mid]) {
      for (let at = 0; at < target.certificate.der.length; at++) {
        const der = Uint8Array.from(target.certificate.der);
        der[at] ^= 1 << (at % 8);
        let changed;
        try {
          changed = new Certificate(der);
        } catch {
          continue;
        }
        const [first, second] = [leaf, mid].map((holder) => (holder === target ? changed : holder.certificate));
        const result = await verifyCertificate(registry, first, {
          trust: [root.certificate],
          intermediates: [second],
          host: 'a.example',
        });
        expect(result.trusted).toBe(false);
      }
    }
  });
});
