import { extension, TrustStore } from '@cipherbay/pki';
import { encodeMessage, signMessage, verifyMessage } from '@cipherbay/pki/cms';
import { createCertId, createOcspResponse } from '@cipherbay/pki/ocsp';
import { fetchTimestamp } from '@cipherbay/pki/timestamp';
import { describe, expect, it } from 'vitest';
import { crlBy, daysFromNow, issue, issueCa, registry } from '../verify/hierarchy.ts';
import { mid, root, sourceOf, STAMPING, trust, tsa } from './parties.ts';

const signer = await issue(root, 'Signer', {
  notBefore: daysFromNow(-30),
  notAfter: daysFromNow(-5),
  names: ['a@example.test'],
});
const stampedOn = (day, options) =>
  signMessage(registry, 'text', { signers: [signer], timestamp: sourceOf({ time: daysFromNow(day), ...options }) });
const message = await stampedOn(-20);

const outcome = async (input, options) =>
  verifyMessage(registry, await input, { trust, purpose: 'any', atTimestamp: true, ...options }).then(
    () => 'ok',
    (error) => error.cause?.reason ?? error.message,
  );

describe('a stamped signature', () => {
  it('outlives its certificate, but only if that is asked for', async () => {
    expect(await outcome(message)).toBe('ok');
    expect(await outcome(message, { atTimestamp: false, timestamp: true })).toBe('expired');
    expect(await outcome(stampedOn(-2))).toBe('expired');
    expect(await outcome(stampedOn(-40))).toBe('not-yet-valid');
    expect(await outcome(stampedOn(-6, { accuracy: { seconds: 2 * 86_400 } }))).toBe('expired');
  });

  it("gives the stamp, and keeps the signer's names apart from the authority's", async () => {
    const options = { trust, purpose: 'any', atTimestamp: true, email: 'a@example.test' };
    const [{ timestamp }] = (await verifyMessage(registry, await encodeMessage(registry, message), options)).signers;
    expect(Math.round((timestamp.time - Date.now()) / 86_400_000)).toBe(-20);
    expect(timestamp.certificate.equals(tsa.certificate)).toBe(true);
  });

  it('needs a trusted authority, which may have roots of its own', async () => {
    const otherRoot = await issueCa(undefined, 'Stamps');
    const foreign = await stampedOn(-20, { ...(await issue(otherRoot, 'TSA', STAMPING)), certificates: [] });
    expect(await outcome(foreign)).toBe('unknown-issuer');
    expect(await outcome(foreign, { timestamp: { trust: [otherRoot.certificate] } })).toBe('ok');
    expect(await outcome(foreign, { atTimestamp: false, time: daysFromNow(-20) })).toBe('ok');
  });

  it('is worth nothing once its authority is revoked, since a stolen key can write any date', async () => {
    const crl = await crlBy(mid, { revoked: [tsa.certificate] });
    expect(await outcome(message, { trust: new TrustStore([...trust, crl]) })).toBe('revoked');
  });

  it.each([
    [['emailProtection'], 'wrong-purpose'],
    [['emailProtection', 'timeStamping'], 'ok'],
    [['anyExtendedKeyUsage'], 'ok'],
  ])('by an authority whose CA is limited to %j is %s', async (uses, expected) => {
    const limited = await issueCa(root, 'Limited', { extensions: [extension('extendedKeyUsage', uses)] });
    const own = { ...(await issue(limited, 'TSA', STAMPING)), certificates: [limited.certificate] };
    expect(await outcome(stampedOn(-20, own))).toBe(expected);
  });

  it('needs a stamp of its own', async () => {
    expect(await outcome(signMessage(registry, 'text', { signers: [signer] }))).toBe('the signature has no time stamp');
    const bytes = Buffer.from(await encodeMessage(registry, message));
    const { der: own } = (await verifyMessage(registry, bytes, { trust, purpose: 'any', atTimestamp: true })).signers[0]
      .timestamp.token;
    let other;
    do other = await fetchTimestamp(registry, { ...sourceOf({ time: daysFromNow(-20) }), data: 'else' });
    while (other.der.length !== own.length);
    bytes.set(other.der, bytes.indexOf(own));
    expect(await outcome(bytes)).toContain('imprint mismatch');
  });

  const crlOn = (day, entry) =>
    crlBy(root, {
      thisUpdate: daysFromNow(day),
      days: 30,
      revoked: entry ? [{ serialNumber: signer.certificate.serialNumber, ...entry }] : [],
    });
  const revokedOn = (day, extensions) => ({ revocationDate: daysFromNow(day), reason: 'keyCompromise', extensions });

  it.each([
    ['a list from before the stamp', 'ok', () => crlOn(-21)],
    ['a later list', 'ok', () => crlOn(-10)],
    ['a revocation after the stamp', 'ok', () => crlOn(-10, revokedOn(-15))],
    ['a revocation before the stamp', 'revoked', () => crlOn(-10, revokedOn(-25))],
    [
      'a key that was lost before the stamp',
      'revoked',
      () => crlOn(-10, revokedOn(-15, [extension('invalidityDate', daysFromNow(-25))])),
    ],
    ['a list from after the certificate expired', 'crl-not-yet-valid', () => crlOn(-1)],
  ])('under %s is %s', async (_, expected, make) => {
    expect(await outcome(message, { crls: [await make()], timestamp: { revocation: 'none' } })).toBe(expected);
  });

  it.each([
    [-15, -15, 'ok'],
    [-25, undefined, 'revoked'],
    [-15, -25, 'revoked'],
  ])('that OCSP says was revoked on day %i, and invalid from day %s, is %s', async (day, invalidOn, expected) => {
    const extensions = invalidOn && [extension('invalidityDate', daysFromNow(invalidOn))];
    const id = createCertId(registry, { certificate: signer.certificate, issuer: root.certificate });
    const answers = [
      { id, status: 'revoked', revocation: { date: daysFromNow(day) }, thisUpdate: daysFromNow(-10), extensions },
    ];
    const ocspResponses = [await createOcspResponse(registry, { key: root.key, signer: root.certificate, answers })];
    expect(await outcome(message, { ocspResponses, revocation: 'leaf', timestamp: { revocation: 'none' } })).toBe(
      expected,
    );
  });

  it.each([
    ['shake128', 2],
    ['sha224', 3],
  ])('on a %s digest is too weak for level %i', async (digest, securityLevel) => {
    const timestamp = {
      ...sourceOf({ time: daysFromNow(-20), digests: [digest] }),
      digest,
      unsafeAllowWeakDigest: true,
    };
    const weak = await signMessage(registry, 'text', { signers: [signer], timestamp });
    const bytes = await encodeMessage(registry, weak);
    expect(await outcome(bytes, { securityLevel })).toMatch(new RegExp(`${digest} digests`));
    expect(await outcome(bytes, { unsafeAllowWeak: true })).toBe('ok');
  });

  it('is not made without its stamp, nor with wrong options', async () => {
    await expect(stampedOn(0, { digests: ['sha512'] })).rejects.toMatchObject({ code: 'ERR_TIMESTAMP_AUTHORITY' });
    await expect(signMessage(registry, '', { signers: [signer], timestamp: 'tsa.test' })).rejects.toThrow(
      'not an http',
    );
    expect(await outcome(message, { timestamp: { trusts: trust } })).toContain('did you mean trust?');
    expect(await outcome(message, { timestamp: false })).toContain('cannot be false');
  });
});
