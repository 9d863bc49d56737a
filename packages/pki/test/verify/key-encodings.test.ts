import { der } from '@cipherbay/core/asn1';
import { importPublicKey } from '@cipherbay/core/keys';
import { extension } from '@cipherbay/pki';
import { createCertId, createOcspResponse, ocspFetcher, OcspRequest } from '@cipherbay/pki/ocsp';
import { describe, expect, it } from 'vitest';
import { crlBy, daysFromNow, issue, issueCa, registry, verdict } from './hierarchy.ts';

const REVOKED = { status: 'revoked', revocation: { date: daysFromNow(-0.5) } };
const RSA = { type: 'rsa', bits: 2048 };
const root = await issueCa(undefined, 'Root');

const asPoint = (pointForm) => (key) => importPublicKey(registry, { ...key.publicKey.data, encoding: { pointForm } });

/** The exponent has a needless zero before it. */
function padded({ publicKey: { data } }) {
  const algorithm = { oid: '1.2.840.113549.1.1.1', parameters: der.nullValue() };
  const key = der.sequence(der.integer(data.n), Uint8Array.of(2, 4, 0, 1, 0, 1));
  return {
    algorithm,
    key,
    der: der.sequence(der.sequence(der.oid(algorithm.oid), der.nullValue()), der.bitString(key)),
  };
}

/** Another certificate for the holder's name, key and key identifier. */
function copyOf({ key, certificate }, parent, encode, options) {
  const keyId = extension('subjectKeyIdentifier', certificate.extensions.get('subjectKeyIdentifier'));
  const extensions = [keyId, ...(options?.extensions ?? [])];
  return issue(parent, certificate.subject.get('CN'), {
    ca: true,
    ownKey: key,
    publicKey: encode(key),
    ...options,
    extensions,
  });
}

function answer(signer, subject, issuer, fields, options) {
  const id = createCertId(registry, { certificate: subject.certificate, issuer: issuer.certificate });
  const answers = [{ id, status: 'good', ...fields }];
  return createOcspResponse(registry, { key: signer.key, signer: signer.certificate, answers, ...options });
}

describe.each([
  ['a compressed point', undefined, asPoint('compressed')],
  ['a hybrid point', undefined, asPoint('hybrid')],
  ['a padded exponent', RSA, padded],
])('a copy of a CA that has its key with %s', async (_, spec, encode) => {
  const ca = await issueCa(root, 'CA', { spec });
  const copy = await copyOf(ca, root, encode);
  const location = { type: 'uri', value: 'http://ocsp.test/' };
  const leaf = await issue(ca, 'leaf', {
    extensions: [extension('authorityInfoAccess', [{ method: 'OCSP', location }])],
  });
  const scenario = { leaf, pool: [copy], roots: [root] };

  it.each([false, true])('is bound by OCSP responses, whose signer goes by its key: %s', async (byKeyHash) => {
    expect(copy.certificate.publicKeyInfo.key).not.toEqual(ca.certificate.publicKeyInfo.key);
    const saying = async (fields) => [await answer(ca, leaf, ca, fields, { byKeyHash, certificates: [] })];
    expect(await verdict({ ...scenario, ocspResponses: await saying(REVOKED) })).toBe('23@0');
    expect(await verdict({ ...scenario, ocspResponses: await saying({}), revocation: 'leaf' })).toBe('ok');
  });

  it('does not keep the fetcher from asking in a way that the responder knows', async () => {
    const known = createCertId(registry, { certificate: leaf.certificate, issuer: ca.certificate });
    async function transport({ body }) {
      const [{ id }] = new OcspRequest(body).queries;
      const isKnown = Buffer.from(id.issuerKeyHash).equals(known.issuerKeyHash);
      const response = await answer(ca, leaf, ca, isKnown ? REVOKED : { id, status: 'unknown' });
      return { status: 200, body: ReadableStream.from([response.der]) };
    }
    const fetchOcsp = ocspFetcher(registry, { transport });
    expect(await verdict({ ...scenario, fetchOcsp, revocation: 'available' })).toBe('23@0');
  });
});

describe('a key in another encoding', () => {
  it('does not let a responder vouch for itself', async () => {
    const extensions = [extension('extendedKeyUsage', ['OCSPSigning'])];
    const leaf = await issue(root, 'Responder', { extensions });
    const twin = await copyOf(leaf, root, asPoint('compressed'), { ca: false, extensions });
    const ocspResponses = [await answer(twin, leaf, root)];
    expect(await verdict({ leaf, roots: [root], ocspResponses, revocation: 'leaf' })).toBe('3@0');
  });

  it('does not let a signer of CRLs clear itself', async () => {
    const extensions = [extension('keyUsage', ['cRLSign', 'keyCertSign'])];
    const points = [{ crlIssuer: [{ type: 'directoryName', value: root.certificate.subject }] }];
    const leaf = await issueCa(root, 'Root', {
      extensions: [...extensions, extension('crlDistributionPoints', points)],
    });
    const twin = await copyOf(leaf, root, asPoint('compressed'), {
      extensions: [...extensions, extension('crlDistributionPoints', points)],
    });
    const crls = [await crlBy(twin)];
    expect(await verdict({ leaf, pool: [twin], roots: [root], crls, revocation: 'leaf' })).not.toBe('ok');
  });
});

describe('an OCSP response that revokes a trusted CA whose own issuer is not trusted', async () => {
  const ca = await issueCa(root, 'CA');
  const scenario = { leaf: await issue(ca, 'leaf'), roots: [ca], partialChain: true };

  it('counts whether or not the peer sends that issuer', async () => {
    const ocspResponses = [await answer(root, ca, root, REVOKED)];
    for (const pool of [[root], []]) expect(await verdict({ ...scenario, pool, ocspResponses })).toBe('23@1');
  });

  it('does not count against another serial number', async () => {
    const ocspResponses = [await answer(root, await issueCa(root, 'CA'), root, REVOKED)];
    expect(await verdict({ ...scenario, ocspResponses })).toBe('ok');
  });
});
