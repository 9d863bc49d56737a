import { Certificate, TrustStore, verifyCertificate } from '@cipherbay/pki';
import { signMessage, verifyMessage } from '@cipherbay/pki/cms';
import { createCertId, createOcspResponse, verifyOcspSigner } from '@cipherbay/pki/ocsp';
import { describe, expect, it } from 'vitest';
import { describeWith, OPENSSL } from '../../../../test/support/system.ts';
import { certificatesOf, forPkis } from './generated-pki.ts';
import { crlBy, opensslVerdict, registry } from './hierarchy.ts';

const accepts = (checking) =>
  checking.then(
    () => true,
    (error) => (error.code === 'ERR_UNTRUSTED' ? false : Promise.reject(error)),
  );

/** Each says whether the leaf is accepted, where the peer supplies `chain` and all the good news that it can. */
const CHECKS = {
  async verifyCertificate({ leaf, staple }, chain, options) {
    const { trusted } = await verifyCertificate(registry, leaf.certificate, {
      ...options,
      purpose: 'sslserver',
      intermediates: [...chain, ...(options.intermediates ?? [])],
      ocspResponses: [staple, ...(options.ocspResponses ?? [])],
    });
    return trusted;
  },
  async verifyMessage({ leaf, older }, certificates, options) {
    const message = await signMessage(registry, 'text', { signers: [leaf], certificates, crls: older });
    return accepts(verifyMessage(registry, message, options));
  },
  async verifyOcspSigner({ leaf, issuer }, chain, options) {
    const answers = [{ id: createCertId(registry, { certificate: 1n, issuer: issuer.certificate }), status: 'good' }];
    const signing = { key: leaf.key, signer: leaf.certificate, certificates: [leaf.certificate, ...chain] };
    const response = await createOcspResponse(registry, { ...signing, answers });
    return accepts(verifyOcspSigner(registry, response, { ...options, purpose: 'sslserver' }));
  },
};

describe.each(Object.entries(CHECKS))('%s', (_, check) => {
  it('accepts no chain for a leaf that the operator has ruled out', async () => {
    let [sound, tried] = [0, 0];
    await forPkis(8, async (pki) => {
      const plain = { trust: certificatesOf([pki.root, pki.otherRoot]) };
      expect(await check(pki, pki.honestChain, plain)).toBe(true);
      const chains = [pki.honestChain, pki.peerChain(), pki.peerChain()];
      tried += chains.length;
      for (const chain of chains) sound += Number(await check(pki, chain, plain));
      for (const rule of pki.ruleNames) {
        const options = await pki.operator(rule);
        for (const chain of chains) expect(await check(pki, chain, options), rule).toBe(false);
      }
    });
    // Otherwise the chains, and not the rules, would be what is refused.
    expect(sound / tried).toBeGreaterThan(0.6);
  });
});

describe('certificates that a peer adds', () => {
  const failureOf = async ({ leaf }, intermediates, trust) =>
    (await verifyCertificate(registry, leaf.certificate, { trust, intermediates, purpose: 'sslserver' })).failure;

  it('do not save a chain that has a revoked CA or a rejected root', () =>
    forPkis(15, async (pki) => {
      const { root, otherRoot, honestChain } = pki;
      const ca = pki.pick(pki.cas);
      const revoked = await crlBy(ca.parent, { revoked: [ca.certificate] });
      const rejected = new Certificate(root.certificate.der, { rejected: ['serverAuth'] });
      for (const chain of [
        [...honestChain, ...pki.peerChain()],
        [...pki.peerChain(), ...honestChain],
      ]) {
        const trust = new TrustStore([root.certificate, otherRoot.certificate, revoked]);
        expect(await failureOf(pki, chain, trust)).toMatchObject({ reason: 'revoked' });
        expect(await failureOf(pki, chain, [rejected, otherRoot.certificate])).toMatchObject({ reason: 'rejected' });
      }
    }));

  it('do not spoil a sound chain, with or without CRLs', () =>
    forPkis(15, async (pki) => {
      const options = { ...(await pki.operator()), revocation: 'available' };
      expect(await CHECKS.verifyCertificate(pki, [...pki.peerChain(), ...pki.honestChain], options)).toBe(true);
    }));
});

describeWith(OPENSSL, 'generated PKIs, by OpenSSL', () => {
  it('are refused there and accepted here only where OpenSSL keeps to one copy of a CA', async () => {
    let compared = 0;
    await forPkis(15, async (pki) => {
      const { leaf, root, otherRoot, cas, pick } = pki;
      const victim = pick([leaf, ...cas, ...cas.map(({ cross }) => cross), pki.responder]).certificate;
      const crlOf = (ca) => crlBy(ca, { revoked: victim.issuer.equals(ca.certificate.subject) ? [victim] : [] });
      const crls = await Promise.all([root, otherRoot, ...cas].map(crlOf));
      const roots = [root, otherRoot];
      for (const intermediates of [pki.honestChain, pki.peerChain(), pki.peerChain()]) {
        const options = { trust: certificatesOf(roots), intermediates, crls, purpose: 'sslserver' };
        const { trusted, path } = await verifyCertificate(registry, leaf.certificate, options);
        if (!trusted) continue;
        compared++;
        const theirs = (chain) =>
          opensslVerdict({
            leaf,
            roots,
            crls,
            pool: chain.map((certificate) => ({ certificate })),
            flags: '-purpose sslserver',
          });
        const verdict = theirs(intermediates);
        if (verdict === 'ok') continue;
        // It never finds a revocation that we miss, and it accepts our path once it has no other to try first.
        expect(verdict).not.toMatch(/^(?:23|26|28)@/);
        const borrowsCrlSigning = path.slice(1).some((ca) => !ca.extensions.get('keyUsage').includes('cRLSign'));
        expect(theirs(path.slice(1, -1))).toMatch(borrowsCrlSigning ? /^35@/ : /^ok$/);
      }
    });
    expect(compared).toBeGreaterThan(5);
  });
});
