// Random PKIs with renewals, cross-certificates and key rollover, the rules that an operator may lay on them, and the
// chains that a peer may make of them. `below(n)` is the source of chance.

import { Certificate, extension, TrustStore } from '@cipherbay/pki';
import { createCertId, createOcspResponse } from '@cipherbay/pki/ocsp';
import fc from 'fast-check';
import { MUTATION_FACTOR } from '../../../../test/support/mutate.ts';
import { crlBy, daysFromNow, directoryName, EXPIRED, issue, issueCa, registry } from './hierarchy.ts';

export const HOST = 'localhost';
const UNKNOWN_CRITICAL = { oid: '1.3.6.1.4.1.32473.1', critical: true, value: Uint8Array.of(5, 0) };
const USES = ['serverAuth', 'clientAuth', 'emailProtection', 'OCSPSigning'];
const CRL_SIGNER = { extensions: [extension('keyUsage', ['cRLSign'])] };

export const certificatesOf = (holders) => holders.map(({ certificate }) => certificate);
const settled = ({ certificate }, trust) => new Certificate(certificate.der, trust);

/** Runs `check` on so many generated PKIs. */
export function forPkis(numRuns, check) {
  const property = fc.asyncProperty(fc.noShrink(fc.infiniteStream(fc.noBias(fc.nat()))), async (numbers) => {
    const below = (bound) => numbers.next().value % bound;
    await check(await generatePki(below));
  });
  return fc.assert(property, { numRuns: numRuns * MUTATION_FACTOR });
}

/** One CA, certified by `parent`, with some of the other certificates that it may have had over the years. */
async function generateCa(below, name, parent, otherRoot) {
  const ca = await issueCa(parent, name);
  const again = (by, options) => issueCa(by, name, { ownKey: ca.key, ...options });
  const next = await issueCa(parent, name);
  const makers = [
    () => again(parent, EXPIRED),
    () => again(otherRoot, { extensions: [extension('keyUsage', ['keyCertSign'])] }),
    () => again(otherRoot, { extensions: [extension('subjectKeyIdentifier', Uint8Array.of(1, 2, 3))] }),
    () => again(undefined),
    () => again(next),
    () => issueCa(ca, name, { ownKey: next.key }),
    () => issueCa(undefined, name),
  ];
  const [renewed, cross] = [await again(parent), await again(otherRoot)];
  const copies = [renewed, cross, next];
  for (const make of makers) if (below(3) === 0) copies.push(await make());
  return { ...ca, name, parent, again, renewed, cross, next, copies };
}

async function generatePki(below) {
  const pick = (items) => items[below(items.length)];
  const [root, otherRoot] = [await issueCa(undefined, 'Root'), await issueCa(undefined, 'Other Root')];
  const cas = [await generateCa(below, 'Upper', root, otherRoot)];
  if (below(2)) cas.unshift(await generateCa(below, 'Lower', cas[0], otherRoot));
  const [issuer] = cas;
  const crlSigner = await issue(root, issuer.name, CRL_SIGNER);
  const agent = await issue(root, 'CRL Agent', CRL_SIGNER);
  const responder = await issue(issuer, 'Responder', { extensions: [extension('extendedKeyUsage', ['OCSPSigning'])] });
  const points = [{ crlIssuer: [directoryName('/CN=CRL Agent')] }];
  const leaf = await issue(issuer, HOST, {
    names: [HOST],
    extensions: [extension('extendedKeyUsage', USES), extension('crlDistributionPoints', points)],
  });
  const crossRoot = await issueCa(otherRoot, 'Root', { ownKey: root.key });
  const spare = [...cas.flatMap(({ copies }) => copies), crlSigner, agent, responder, crossRoot, root];

  function answer(signer, about, by, fields, options) {
    const id = createCertId(registry, { certificate: about.certificate, issuer: by.certificate });
    const answers = [{ id, status: 'good', ...fields }];
    return createOcspResponse(registry, { key: signer.key, signer: signer.certificate, answers, ...options });
  }

  /** Any of the certificates in any order, and for half of the peers the honest ones among them. */
  function peerChain() {
    const odds = 1 + below(3);
    const chain = [...(below(2) ? cas : []), ...[...cas, ...spare].filter(() => below(4) < odds)];
    const ranked = [...new Set(chain)].map((holder) => [below(1000), holder]);
    return certificatesOf(ranked.sort(([a], [b]) => a - b).map(([, holder]) => holder));
  }

  const issuers = [root, otherRoot, ...cas];
  const older = await Promise.all(issuers.map((ca) => crlBy(ca, { thisUpdate: daysFromNow(-0.9) })));
  const parts = { below, pick, root, otherRoot, cas, issuer, crlSigner, agent, responder, leaf, answer };
  return {
    ...parts,
    peerChain,
    honestChain: certificatesOf(cas),
    /** CRLs that clear everyone, and a response that clears the leaf: genuine, and so a peer's to show. */
    older,
    staple: await answer(issuer, leaf, issuer),
    ruleNames: Object.keys(RULES),
    /** The options of an operator who has laid down this rule, or none. */
    async operator(name) {
      const {
        roots = certificatesOf([root, otherRoot]),
        held = [],
        crls = [],
        ...rest
      } = name ? await RULES[name](parts) : {};
      const lists = [...crls, ...(below(2) ? older : [])];
      const trusted = below(2) ? [...roots, ...held] : [...held, ...roots];
      const revocation = pick([undefined, 'available', 'leaf', 'all']);
      if (below(2)) return { trust: new TrustStore([...trusted, ...lists]), revocation, ...rest };
      return { trust: new TrustStore(trusted), crls: lists, revocation, ...rest };
    },
  };
}

const listing = ({ certificate: { serialNumber } }, extensions) => ({ revoked: [{ serialNumber, extensions }] });

const FLAWS = [
  {},
  { defaultExtensions: false },
  { digest: 'sha1', unsafeAllowWeakDigest: true },
  { extensions: [UNKNOWN_CRITICAL] },
  { nextUpdate: daysFromNow(-0.1) },
  { thisUpdate: daysFromNow(0.01) },
  { extensions: [extension('deltaCrlIndicator', 1n)] },
  { extensions: [extension('issuingDistributionPoint', { onlySomeReasons: ['keyCompromise'] })] },
];

function fullKeyId({ certificate: { extensions, issuer, serialNumber } }) {
  const names = [{ type: 'directoryName', value: issuer }];
  return extension('authorityKeyIdentifier', {
    keyId: extensions.get('subjectKeyIdentifier'),
    issuer: names,
    serialNumber,
  });
}

/** A list that revokes `holder`, and perhaps a newer, empty one by another key of the same name. */
async function revoking({ below, pick }, holder, signer, namesake) {
  const newer = namesake && below(2) ? [await crlBy(namesake, { thisUpdate: daysFromNow(-0.01) })] : [];
  return [await crlBy(signer, { ...listing(holder), ...pick(FLAWS) }), ...newer];
}

const revocation = ({ pick }) => ({
  status: 'revoked',
  revocation: { date: daysFromNow(-0.5) },
  ...pick([{}, { thisUpdate: daysFromNow(-0.4), nextUpdate: daysFromNow(-0.3) }]),
});

const LIMITS = [
  extension('extendedKeyUsage', ['codeSigning']),
  extension('nameConstraints', { permitted: [{ base: directoryName('/O=Elsewhere') }] }),
  extension('nameConstraints', { excluded: [{ base: { type: 'dns', value: HOST } }] }),
];
const SETTINGS = [{ rejected: USES }, { rejected: ['anyExtendedKeyUsage'] }, { trusted: ['codeSigning'] }];

/** Each takes the leaf's trust away, whatever chain comes with it. */
const RULES = {
  "a CRL by the leaf's issuer": async (pki) => ({ crls: await revoking(pki, pki.leaf, pki.issuer, pki.issuer.next) }),
  "a CRL that names the issuer's renewed certificate": async ({ issuer, leaf }) => ({
    crls: [await crlBy(issuer, { ...listing(leaf), extensions: [fullKeyId(issuer.renewed)] })],
  }),
  "a CRL by the issuer's next key": async (pki) => ({
    crls: await revoking(pki, pki.leaf, pki.issuer.next, pki.issuer),
  }),
  'a CRL by a separate key': async (pki) => ({ crls: await revoking(pki, pki.leaf, pki.crlSigner, pki.issuer) }),
  async 'an indirect CRL'({ agent, leaf }) {
    const names = [{ type: 'directoryName', value: leaf.certificate.issuer }];
    const extensions = [extension('issuingDistributionPoint', { indirect: true })];
    return { crls: [await crlBy(agent, { ...listing(leaf, [extension('certificateIssuer', names)]), extensions })] };
  },
  'an OCSP response': async (pki) => ({
    ocspResponses: [await pki.answer(pki.pick([pki.issuer, pki.responder]), pki.leaf, pki.issuer, revocation(pki))],
  }),
  "an OCSP response that lacks its signer's certificate": async (pki) => ({
    ocspResponses: [await pki.answer(pki.responder, pki.leaf, pki.issuer, revocation(pki), { certificates: [] })],
  }),
  'a CRL that revokes a trusted copy of the issuer': async (pki) => ({
    held: [pki.issuer.certificate],
    crls: await revoking(pki, pki.issuer, pki.issuer.parent),
    partialChain: pki.below(2) === 0,
  }),
  "a CRL that revokes a cross-certificate among the operator's intermediates": async (pki) => ({
    intermediates: [pki.issuer.cross.certificate],
    crls: await revoking(pki, pki.issuer.cross, pki.otherRoot),
  }),
  'an OCSP response that revokes a trusted copy of the issuer': async (pki) => ({
    held: [pki.issuer.cross.certificate],
    ocspResponses: [await pki.answer(pki.otherRoot, pki.issuer.cross, pki.otherRoot, revocation(pki))],
  }),
  async 'a trusted copy of the issuer with a limit'({ issuer, otherRoot, pick }) {
    const dates = pick([{}, EXPIRED]);
    const copy = await issuer.again(pick([issuer.parent, otherRoot]), { extensions: [pick(LIMITS)], ...dates });
    return { held: [copy.certificate] };
  },
  'trust settings on the issuer, beside a plain copy': async ({ issuer, pick }) => ({
    held: [pick([issuer, issuer.renewed]).certificate, settled(issuer, pick(SETTINGS))],
  }),
  'trust settings on the root of the trusted copy of the issuer': async ({ root, otherRoot, issuer, pick }) => ({
    roots: [root.certificate, otherRoot.certificate, settled(otherRoot, pick(SETTINGS))],
    held: [issuer.cross.certificate],
  }),
  async 'a limit on the root of the trusted copy of the issuer'({ root, otherRoot, issuer, pick }) {
    const limited = await issueCa(undefined, 'Other Root', { ownKey: otherRoot.key, extensions: [pick(LIMITS)] });
    return { roots: certificatesOf([root, limited]), held: [issuer.cross.certificate] };
  },
};
