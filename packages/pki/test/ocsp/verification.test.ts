import { Certificate, extension } from '@cipherbay/pki';
import { withBadOcspSignature } from '@cipherbay/pki/internal';
import {
  createOcspRequest,
  ocspErrorResponse,
  OcspResponse,
  ocspResponseJson,
  ocspResponseText,
  verifyOcspResponse,
  verifyOcspSigner,
} from '@cipherbay/pki/ocsp';
import { describe, expect, it } from 'vitest';
import { mutations, survivesMutation } from '../../../../test/support/mutate.ts';
import { crlBy, daysFromNow, EXPIRED, issue, issueCa, registry, verify } from '../verify/hierarchy.ts';
import {
  delegate,
  idOf,
  leaf,
  mid,
  responderOf,
  responseBy,
  REVOKED,
  root,
  subject,
  UNKNOWN_CRITICAL,
} from './parties.ts';

const check = async (response, options) => verifyOcspResponse(registry, await response, { ...subject, ...options });
const secondsFromNow = (seconds) => daysFromNow(seconds / 86_400);
const impostor = await issueCa(root, 'Mid');

/** The failure of the leaf's path, or else whose status is known. */
async function pathOutcome(responses, options) {
  const ocspResponses = await Promise.all(responses);
  const result = await verify({ leaf, pool: [mid], roots: [root], ocspResponses, ...options });
  return result.failure ? `${result.failure.reason}@${result.failure.depth}` : result.revocationChecked;
}

const SOUND = {
  'by the CA': () => responseBy(mid),
  'by the CA, with no certificates': () => responseBy(mid, {}, { certificates: [], byKeyHash: true }),
  'by a delegated responder': () => responseBy(delegate),
  'by a responder named by key': () => responseBy(delegate, {}, { byKeyHash: true }),
  'with a SHA-256 id': () => responseBy(mid, { id: idOf({ digest: 'sha256' }) }),
  'from a clock that is a little ahead': () => responseBy(mid, { thisUpdate: secondsFromNow(200) }),
  'that is old but has not expired': () => responseBy(mid, { thisUpdate: daysFromNow(-5), nextUpdate: daysFromNow(1) }),
};

const by = async (holder) => responseBy(await holder);

/** RFC 6960 sections 3.2 and 4.2.2. */
const UNSOUND = {
  'a bad signature': [/signature failure/, async () => withBadOcspSignature(await responseBy(mid))],
  "another key under the CA's name": [/signature failure/, () => responseBy(impostor)],
  "the signature of the CA's own issuer": [/not issued by/, () => responseBy(root)],
  'a signer without OCSPSigning': [/not authorised/, () => by(issue(mid, 'other'))],
  'a signer with anyExtendedKeyUsage': [
    /not authorised/,
    () => by(issue(mid, 'any', { extensions: [extension('extendedKeyUsage', ['anyExtendedKeyUsage'])] })),
  ],
  'a responder that may not sign': [
    /not authorised/,
    () => by(responderOf(mid, { extensions: [extension('keyUsage', ['keyAgreement'])] })),
  ],
  "another CA's responder": [/not issued by/, () => by(responderOf(root))],
  "a responder of a CA with the issuer's name": [/not issued by/, () => by(responderOf(impostor))],
  'an expired responder': [/not valid now/, () => by(responderOf(mid, EXPIRED))],
  "a responder with the certificate's own key": [/itself/, () => by(responderOf(mid, { ownKey: leaf.key }))],
  'a responder with an unknown critical extension': [
    /unhandled critical/,
    () => by(responderOf(mid, { extensions: [UNKNOWN_CRITICAL] })),
  ],
  'a responder certified with SHA-1': [
    /too weak/,
    () => by(responderOf(mid, { digest: 'sha1', unsafeAllowWeakDigest: true })),
  ],
  'no certificate of its signer': [/not found/, () => responseBy(delegate, {}, { certificates: [] })],
  'a SHA-1 signature': [/too weak/, () => responseBy(mid, {}, { digest: 'sha1', unsafeAllowWeakDigest: true })],
  'another serial number': [/no status/, () => responseBy(mid, { id: idOf({ certificate: 7n }) })],
  "another issuer's key": [/no status/, () => responseBy(mid, { id: idOf({ issuer: impostor.certificate }) })],
  'a thisUpdate in the future': [/not yet/, () => responseBy(mid, { thisUpdate: secondsFromNow(400) })],
  'a nextUpdate in the past': [
    /expired/,
    () => responseBy(mid, { thisUpdate: daysFromNow(-1), nextUpdate: secondsFromNow(-400) }),
  ],
  'its dates out of order': [/before this/, () => responseBy(mid, { nextUpdate: secondsFromNow(-10) })],
  'no nextUpdate, and two days of age': [/too old/, () => responseBy(mid, { thisUpdate: daysFromNow(-2) })],
  'an unknown critical extension': [/critical/, () => responseBy(mid, {}, { extensions: [UNKNOWN_CRITICAL] })],
  'one in its answer': [/critical/, () => responseBy(mid, { extensions: [UNKNOWN_CRITICAL] })],
  'an error status': [/tryLater/, () => ocspErrorResponse('tryLater')],
};

describe('an OCSP response', () => {
  it.each(Object.entries(SOUND))('counts %s', async (_, make) => {
    const response = await make();
    expect((await check(response)).status).toBe('good');
    expect(await pathOutcome([response.der], { revocation: 'leaf' })).toBe('leaf');
  });

  it.each(Object.entries(UNSOUND))('gives no status with %s', async (_, [message, make]) => {
    const response = await make();
    await expect(check(response)).rejects.toThrow(message);
    expect(await pathOutcome([response.der])).toBe(false);
  });

  it('says revoked if it says both', async () => {
    const answers = [{ status: 'good' }, REVOKED].map((status) => ({ id: idOf(), ...status }));
    expect(await check(responseBy(mid, {}, { answers }))).toMatchObject(REVOKED);
  });

  it('is refused from a revoked responder, unless that has ocspNoCheck', async () => {
    const exempt = await responderOf(mid, { extensions: [extension('ocspNoCheck', null)] });
    const crls = [await crlBy(mid, { revoked: [delegate.certificate, exempt.certificate] })];
    await expect(check(responseBy(delegate), { crls })).rejects.toThrow(/signer is revoked/);
    expect((await check(responseBy(exempt), { crls })).status).toBe('good');
  });

  it('counts from a responder that the caller trusts', async () => {
    const own = await issue(undefined, 'our responder');
    expect((await check(responseBy(own), { trustedResponders: [own.certificate] })).status).toBe('good');
  });

  it('must not have another nonce, and may be required to have one', async () => {
    const [request, other] = await Promise.all([1, 2].map(() => createOcspRequest(registry, { ids: [idOf()] })));
    const answer = responseBy(mid, {}, { extensions: request.extensions });
    expect((await check(answer, { request, requireNonce: true })).status).toBe('good');
    await expect(check(answer, { request: other })).rejects.toThrow(/nonce/);
    expect((await check(responseBy(mid), { request })).status).toBe('good');
    await expect(check(responseBy(mid), { request, requireNonce: true })).rejects.toThrow(/nonce/);
  });

  it('is read, printed and verified without a foreign error when damaged', async () => {
    const { der } = await responseBy(delegate, REVOKED);
    const refused = await survivesMutation(der, async (bytes) => {
      const response = new OcspResponse(bytes);
      JSON.stringify([ocspResponseText(response), ocspResponseJson(registry, response)]);
      await verifyOcspSigner(registry, response, { trust: [root.certificate], intermediates: [mid.certificate] });
    });
    expect(refused).toBeGreaterThan(250);
  });
});

describe('OCSP in path validation', () => {
  const aboutMid = (answer) =>
    responseBy(root, { id: idOf({ certificate: mid.certificate, issuer: root.certificate }), ...answer });

  it('fails a certificate at any depth that a response revokes, whatever others say', async () => {
    expect(await pathOutcome([responseBy(mid), responseBy(delegate, REVOKED)])).toBe('revoked@0');
    expect(await pathOutcome([responseBy(mid), aboutMid(REVOKED)])).toBe('revoked@1');
    expect(await pathOutcome([responseBy(mid, REVOKED)], { crls: [await crlBy(mid)] })).toBe('revoked@0');
  });

  it('stands in for a CRL, but does not outweigh one', async () => {
    expect(await pathOutcome([responseBy(mid), aboutMid()], { revocation: 'all' })).toBe('all');
    expect(await pathOutcome([responseBy(mid)], { crls: [await crlBy(root)] })).toBe('all');
    const crls = [await crlBy(mid, { revoked: [leaf.certificate] })];
    expect(await pathOutcome([responseBy(mid)], { crls })).toBe('revoked@0');
  });

  it('takes no status from an unknown answer or a forged revocation', async () => {
    expect(await pathOutcome([responseBy(mid, { status: 'unknown' })], { revocation: 'leaf' })).toBe('no-crl@0');
    expect(await pathOutcome([responseBy(impostor, REVOKED)])).toBe(false);
  });

  it('holds a trusted leaf to its revocation, and to its promise of a staple', async () => {
    const pinning = (holder) => ({ leaf: holder, roots: [holder, root], partialChain: true, enforceMustStaple: true });
    expect(await pathOutcome([responseBy(mid, REVOKED)], pinning(leaf))).toBe('revoked@0');
    const strict = await issue(mid, 'strict', { extensions: [extension('tlsFeature', [5])] });
    expect(await pathOutcome([], pinning(strict))).toBe('no-staple@0');
    expect(
      await pathOutcome([responseBy(mid, { id: idOf({ certificate: strict.certificate }) })], pinning(strict)),
    ).toBe('leaf');
  });

  it('is not made to use up its work limit by many would-be signers', async () => {
    const forged = await responderOf(impostor);
    expect(await pathOutcome([responseBy(forged, {}, { certificates: Array(500).fill(forged.certificate) })])).toBe(
      false,
    );
  });

  it('never throws on a damaged response, nor takes it as good', async () => {
    const { der } = await responseBy(delegate, REVOKED);
    for (const bytes of mutations(der)) expect([false, 'revoked@0']).toContain(await pathOutcome([bytes]));
  });
});

describe('verifyOcspSigner', () => {
  const signerOf = async (response, options) =>
    (await verifyOcspSigner(registry, await response, { trust: [], ...options })).signer;

  it('refuses a misspelt option', async () => {
    await expect(signerOf(responseBy(mid), { intermediate: [] })).rejects.toThrow('did you mean intermediates?');
  });

  it("believes a CA that leads to the trust, and only about that CA's certificates", async () => {
    const [trust, intermediates] = [[root.certificate], [mid.certificate]];
    expect(await signerOf(responseBy(mid), { trust, intermediates })).toBe(mid.certificate);
    await expect(signerOf(responseBy(mid), { intermediates })).rejects.toThrow(/not trusted/);
    await expect(signerOf(responseBy(root), { trust, intermediates })).rejects.toThrow(/neither the CA/);
  });

  it("refuses a responder that also speaks for another CA's certificate", async () => {
    const answers = [idOf(), idOf({ certificate: 1n, issuer: root.certificate })].map((id) => ({ id, status: 'good' }));
    const options = { trust: [root.certificate], intermediates: [mid.certificate] };
    await expect(signerOf(responseBy(delegate, {}, { answers }), options)).rejects.toThrow(/neither the CA/);
  });

  it('believes any responder under an anchor that is trusted for OCSP signing', async () => {
    const response = responseBy(await issue(root, 'global'));
    const trust = [new Certificate(root.certificate.der, { trusted: ['OCSPSigning'] })];
    expect((await signerOf(response, { trust })).subject.get('CN')).toBe('global');
    await expect(signerOf(response, { trust, ignoreAnchorSettings: true })).rejects.toThrow(/neither the CA/);
    await expect(signerOf(response, { trust: [root.certificate] })).rejects.toThrow(/neither the CA/);
  });
});
