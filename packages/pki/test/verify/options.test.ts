import {
  createCrl,
  createDeltaCrl,
  createRequest,
  extension,
  fitsPurpose,
  issueCertificate,
  TrustStore,
  verifyCertificate,
} from '@cipherbay/pki';
import { httpTransport, ocspHandler, serveOcsp, systemTrust } from '@cipherbay/pki/node';
import {
  checkOcsp,
  createOcspRequest,
  createOcspResponse,
  OcspResponder,
  sendOcspRequest,
  verifyOcspRequest,
  verifyOcspResponse,
} from '@cipherbay/pki/ocsp';
import { describe, expect, it } from 'vitest';
import { idOf, leaf, mid, responseBy, root, signedBy, subject } from '../ocsp/parties.ts';
import { crlBy, registry } from './hierarchy.ts';

const { key, certificate: issuer } = mid;
const [request, response, crl] = [
  await createOcspRequest(registry, { ids: [idOf()] }),
  await responseBy(mid),
  await crlBy(mid),
];
const transport = async () => ({ status: 200, body: [response.der] });
const url = 'http://responder.invalid';
const responder = (options) =>
  new OcspResponder(registry, { ...signedBy(mid), issuers: [issuer], index: { find: () => undefined }, ...options });
const newCa = (options) => issueCertificate(registry, { key, subject: 'CN=x', ca: true, ...options });

async function expectRefusal(call, words) {
  await expect((async () => call())()).rejects.toMatchObject({
    code: 'ERR_INVALID_ARGUMENT',
    message: expect.stringContaining(words),
  });
}

describe('a name that is not known', () => {
  it.each([
    ['requireNounce', (given) => verifyOcspResponse(registry, response, { ...subject, request, ...given })],
    ['maxAge', (given) => checkOcsp(registry, { ...subject, url, transport, ...given })],
    ['maxBytes', (given) => sendOcspRequest(url, request, { transport, ...given })],
    ['crl', (given) => verifyOcspRequest(registry, request, { trust: [], ...given })],
    ['sign', (given) => createOcspRequest(registry, { ids: [idOf()], ...given })],
    ['nextUpdate', (given) => responseBy(mid, {}, given)],
    ['until', (given) => responseBy(mid, given)],
    ['requestors', responder],
    ['purposes', (given) => responder({ requesters: { trust: [], ...given } })],
    ['hostname', (given) => serveOcsp(responder(), given)],
    ['timeout', (given) => ocspHandler(responder(), given)],
    ['proxies', httpTransport],
    ['files', systemTrust],
    ['pathLength', newCa],
    ['pathlen', (ca) => newCa({ ca })],
    ['revocations', (given) => createCrl(registry, { key, issuer, ...given })],
    ['days', (given) => createDeltaCrl(registry, { key, base: crl, newer: crl, ...given })],
    ['altNames', (given) => createRequest(registry, { key, subject: 'CN=x', ...given })],
    ['pathLenConstraint', (given) => extension('basicConstraints', { ca: true, ...given })],
    ['permittedSubtrees', (given) => extension('nameConstraints', given)],
    ['onlyContainsUserCerts', (given) => extension('issuingDistributionPoint', given)],
    ['isCritical', (given) => extension('extendedKeyUsage', ['serverAuth'], given)],
  ])('is refused: %s', (name, call) => expectRefusal(() => call({ [name]: 1 }), `option "${name}"`));

  it('is refused as a purpose or a method', async () => {
    await expectRefusal(() => fitsPurpose(issuer, 'serverAuth'), 'sslserver');
    await expectRefusal(() => sendOcspRequest(url, request, { transport, method: 'get' }), 'GET, POST');
  });

  it('is not found in an answer that was read', async () => {
    const again = await createOcspResponse(registry, { ...signedBy(mid), answers: response.basic.answers });
    expect(again.basic.answers[0].status).toBe('good');
  });
});

it.each([
  ['nameConstraints', {}],
  ['nameConstraints', { permitted: [] }],
  ['policyConstraints', {}],
  ['issuingDistributionPoint', { indirect: false }],
  ['subjectAltName', []],
  ['keyUsage', []],
])('does not write %s as %j, which RFC 5280 forbids', (name, value) =>
  expectRefusal(() => extension(name, value), 'empty'),
);

it('refuses trust that is missing, or has not been read', async () => {
  await expectRefusal(() => new TrustStore([root.certificate, crl.der]), 'readCrls');
  await expectRefusal(
    () => verifyCertificate(registry, leaf.certificate, { trust: issuer.toPem() }),
    'readCertificates',
  );
  await expectRefusal(() => verifyCertificate(registry, leaf.certificate, {}), 'trust is needed');
});

it('obeys inherited options, also where another has to be converted', async () => {
  const defaults = { trust: [root.certificate], crls: [await crlBy(mid, { revoked: [leaf.certificate] })] };
  const options = Object.assign(Object.create(defaults), { intermediates: new Set([issuer]) });
  expect((await verifyCertificate(registry, leaf.certificate, options)).failure?.reason).toBe('revoked');
});
