import { X509Certificate } from 'node:crypto';
import { domainToASCII } from 'node:url';
import { generateKey } from '@cipherbay/core/keys';
import { createRequest, extension, issueCertificate, readCertificates, readCrl } from '@cipherbay/pki';
import { CertificateAuthority, memoryStorage } from '@cipherbay/pki/ca';
import { checkOcsp } from '@cipherbay/pki/ocsp';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { BASE, base64url, caKey, newKey, RawClient, registry, root, testCa } from './support.ts';

const DAY = 86_400_000;
const later = (milliseconds) => vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + milliseconds });
const inDays = (days) => new Date(Date.now() + days * DAY).toISOString().replace(/\.\d+/, '');
const idOf = ({ extensions, serialNumber }) => {
  const hex = serialNumber
    .toString(16)
    .replace(/^(?:..)*.$/, '0$&')
    .replace(/^[89a-f]/, '00$&');
  return `${base64url(extensions.get('authorityKeyIdentifier').keyId)}.${base64url(Buffer.from(hex, 'hex'))}`;
};
afterEach(() => void vi.useRealTimers());

describe('an order', () => {
  it.each([
    'example.test',
    'notexample.test',
    'a.one.test',
    '*.one.test',
    '*.test',
    '*.*.example.test',
    'a.example.test.',
    'a_b.example.test',
    '\u212a.example.test',
    'xn--a.example.test',
    'xn--abc-.example.test',
    'xn--99999999999.example.test',
    'evil.test/\n.example.test',
    '192.0.3.1',
    '::ffff:192.0.2.1',
  ])('for %j is refused, on one line of the log', async (name) => {
    const client = await RawClient.registered(testCa());
    expect((await client.order(['one.test', name])).problem).toBe('400 rejectedIdentifier');
    expect(client.ca.lines).toEqual([expect.stringMatching(/^refused new-order of account [ -~]*$/)]);
  });

  it('takes the A-labels that the platform makes', async () => {
    const client = await RawClient.registered(testCa());
    const names = ['bücher', '例え', 'пример-1', 'مثال', 'ñandú-é'].map((label) =>
      domainToASCII(`${label}.example.test`),
    );
    expect((await client.order(names)).json.identifiers.map(({ value }) => value)).toEqual(names);
  });

  it('has limits on its names, its lifetime and its number', async () => {
    const client = await RawClient.registered(testCa({ days: 10 }));
    const many = Array.from({ length: 101 }, (_, n) => `h${n}.example.test`);
    for (const names of [[], many]) expect((await client.order(names)).problem).toBe('400 malformed');
    expect(
      (await client.post(`${BASE}/new-order`, { identifiers: [{ type: 'email', value: 'a@one.test' }] })).problem,
    ).toBe('400 unsupportedIdentifier');
    for (const asked of [
      { notAfter: inDays(11) },
      { notBefore: inDays(-1) },
      { notBefore: inDays(5), notAfter: inDays(12) },
      { notAfter: 'soon' },
    ])
      expect((await client.order(['one.test'], asked)).problem).toBe('400 malformed');
    const notAfter = inDays(2);
    expect((await client.certificate(['one.test'], { notAfter })).notAfter).toEqual(new Date(notAfter));
    const usual = await client.certificate(['one.test']);
    expect(usual.notAfter - usual.notBefore).toBe(10 * DAY);
    for (let n = 0; n < 300; n++) expect((await client.order(['one.test'])).status).toBe(201);
    const refused = await client.order(['one.test']);
    expect([refused.problem, Number(refused.headers.get('retry-after')) > 3600]).toEqual(['429 rateLimited', true]);
    later(DAY + 1000);
    expect((await client.order(['one.test'])).status).toBe(201);
  });

  it('that has failed does not stay for ever more to pile up', async () => {
    const client = await RawClient.registered(testCa());
    const failed = [];
    for (let n = 0; n < 320; n++) {
      const { json, location } = await client.order(['one.test']);
      await client.post(json.authorizations[0], { status: 'deactivated' });
      failed.push(location);
    }
    let kept = 0;
    for await (const { key } of client.ca.state.entries()) if (key.startsWith('acme1/order/')) kept++;
    expect(kept).toBeLessThanOrEqual(300);
    expect((await client.post(failed[299])).json.status).toBe('invalid');
  });

  it("is refused for good where the CA's policy forbids its subject", async () => {
    const profile = { policy: { CN: 'supplied' } };
    const authority = new CertificateAuthority(registry, {
      storage: memoryStorage(),
      certificate: root,
      key: caKey,
      profile,
    });
    const client = await RawClient.registered(testCa({ authority }));
    const names = ['192.0.2.7'];
    expect((await client.finalize(await client.readyOrder(names), { names })).problem).toBe('400 rejectedIdentifier');
  });

  it('offers only DNS for a wildcard, and no DNS for an address', async () => {
    const client = await RawClient.registered(testCa());
    const { authorizations } = (await client.order(['*.Example.test', '192.0.2.7'])).json;
    const [wildcard, address] = await Promise.all(authorizations.map(async (url) => (await client.post(url)).json));
    expect(wildcard).toMatchObject({
      identifier: { value: 'example.test' },
      wildcard: true,
      challenges: [{ type: 'dns-01' }],
    });
    expect(address.challenges.map(({ type }) => type)).toEqual(['http-01', 'tls-alpn-01']);
    expect((await client.post(wildcard.challenges[0].url.replace('dns-01', 'http-01'), {})).status).toBe(404);
    const { subjectAltName } = new X509Certificate((await client.certificate(['*.example.test', '192.0.2.7'])).der);
    expect(subjectAltName).toBe('DNS:*.example.test, IP Address:192.0.2.7');
  });

  it('is closed to another account at every step', async () => {
    const ca = testCa();
    const [client, other] = [await RawClient.registered(ca), await RawClient.registered(ca)];
    const order = await client.readyOrder(['one.test']);
    const { url } = await client.challenge(order.authorizations[0]);
    for (const resource of [order.url, order.authorizations[0], url])
      expect((await other.post(resource)).problem).toBe('403 unauthorized');
    expect((await other.finalize(order, { names: ['one.test'] })).problem).toBe('403 unauthorized');
    const { certificate } = (await client.finalize(order, { names: ['one.test'] })).json;
    expect((await other.post(certificate)).problem).toBe('403 unauthorized');
  });

  it('is finalized only while every name is validated, and once', async () => {
    const client = await RawClient.registered(testCa());
    const names = ['a.example.test', 'b.example.test'];
    const { json: half } = await client.order(names);
    await client.post((await client.challenge(half.authorizations[0])).url, {});
    const [givenUp, expired, good] = [
      await client.readyOrder(names),
      await client.readyOrder(names),
      await client.readyOrder(names),
    ];
    await client.post(givenUp.authorizations[1], { status: 'deactivated' });
    for (const order of [half, givenUp])
      expect((await client.finalize(order, { names })).problem).toBe('403 orderNotReady');
    const racing = await Promise.all([1, 2, 3].map(() => client.finalize(good, { names })));
    expect(racing.filter(({ status }) => status === 200)).toHaveLength(1);
    later(DAY + 1000);
    expect((await client.finalize(expired, { names })).problem).toBe('403 orderNotReady');
    expect([...(await client.ca.authority.readIndex())]).toHaveLength(1);
  });

  it('takes a request with just its names, and nothing from it but the key', async () => {
    const client = await RawClient.registered(testCa());
    const names = ['a.example.test', 'b.example.test'];
    const order = await client.readyOrder(names);
    const changed = [
      { names: names.slice(1) },
      { names: [...names, 'c.example.test'] },
      { names: [...names, 'a@example.test'] },
      { names, subject: { CN: 'c.example.test' } },
      { names, key: await registry.loadKey(client.key) },
      { names, key: await generateKey(registry, { type: 'rsa', bits: 1024 }) },
      { names, digest: 'sha1', unsafeAllowWeakDigest: true },
    ];
    for (const options of changed) expect((await client.finalize(order, options)).problem).toBe('400 badCSR');
    const { der } = await createRequest(registry, { key: await newKey(), names });
    der[der.length - 1] ^= 1;
    expect((await client.post(order.finalize, { csr: base64url(der) })).problem).toBe('400 badCSR');
    const extensions = [extension('basicConstraints', { ca: true }), extension('extendedKeyUsage', ['codeSigning'])];
    const { json } = await client.finalize(order, {
      names: names.slice(1),
      subject: { O: 'Bank', CN: 'A.example.test' },
      extensions,
    });
    const issued = new X509Certificate(readCertificates((await client.post(json.certificate)).text)[0].der);
    expect(issued).toMatchObject({
      ca: false,
      subject: 'CN=a.example.test',
      keyUsage: ['1.3.6.1.5.5.7.3.1', '1.3.6.1.5.5.7.3.2'],
    });
    expect(client.ca.lines.at(-1)).toMatch(/^issued \w+ to account \w+ for a.example.test, b.example.test$/);
  });

  it('stays ready if the key fails, and tells the client nothing of why', async () => {
    const client = await RawClient.registered(testCa());
    const order = await client.readyOrder(['one.test']);
    vi.spyOn(client.ca.authority, 'issue').mockRejectedValueOnce(new Error('token 7 is gone'));
    const failed = await client.finalize(order, { names: ['one.test'] });
    expect([failed.problem, failed.text.includes('token'), client.ca.lines.at(-1).includes('token 7')]).toEqual([
      '500 serverInternal',
      false,
      true,
    ]);
    expect((await client.finalize(order, { names: ['one.test'] })).json.status).toBe('valid');
  });

  it('is taken over from a server that died while it validated or issued', async () => {
    const client = await RawClient.registered(testCa());
    const { network, authority } = client.ca;
    const { json: order, location } = await client.order(['one.test']);
    const dying = (object, method) =>
      new Promise(
        (died) => void vi.spyOn(object, method).mockImplementationOnce(() => (died(), new Promise(() => {}))),
      );
    const validating = dying(network, 'resolve');
    void client.post((await client.challenge(order.authorizations[0])).url, {});
    await validating;
    expect((await client.post(location)).json.status).toBe('pending');
    later(13_000);
    expect((await client.post(location)).json.status).toBe('ready');
    const issuing = dying(authority, 'issue');
    void client.finalize(order, { names: ['one.test'] });
    await issuing;
    expect((await client.post(location)).json.status).toBe('processing');
    later(16_000);
    expect((await client.post(location)).json.status).toBe('valid');
  });
});

describe('revocation', () => {
  it("is for the certificate's account, the holder of its key, and whoever validates all its names", async () => {
    const ca = testCa();
    const [client, other] = [await RawClient.registered(ca), await RawClient.registered(ca)];
    const [holder, names] = [new RawClient(ca), ['a.example.test', 'b.example.test']];
    const key = await registry.loadKey(holder.key);
    const [a, b, c] = [
      await client.certificate(names),
      await client.certificate(names),
      await client.certificate(names, { key }),
    ];
    await other.readyOrder(names.slice(1));
    for (const stranger of [other, holder]) expect((await stranger.revoke(a)).problem).toBe('403 unauthorized');
    const lookalike = await issueCertificate(registry, { key, subject: root.subject, serialNumber: a.serialNumber });
    expect((await holder.revoke(lookalike)).status).toBe(404);
    for (const reason of [2, 6, 8, '1'])
      expect((await client.revoke(a, reason)).problem).toBe('400 badRevocationReason');
    await other.readyOrder(names.slice(0, 1));
    expect([
      (await client.revoke(a, 4)).status,
      (await other.revoke(b)).status,
      (await holder.revoke(c, 1)).status,
    ]).toEqual([200, 200, 200]);
    expect((await client.revoke(a)).problem).toBe('400 alreadyRevoked');
    expect((await client.finalize(await client.readyOrder(names), { names, key })).json.detail).toMatch(/compromised/);
  });

  it('shows at once in the CRL and in OCSP, and the CRL is otherwise kept for half its life', async () => {
    const client = await RawClient.registered(testCa({ addresses: { ocsp: 'http://ca.test/ocsp' } }));
    const { fetch, transport, authority } = client.ca;
    const certificate = await client.certificate(['one.test']);
    async function crl() {
      const { extensions, entries } = readCrl(new Uint8Array(await (await fetch('https://ca.test/crl')).arrayBuffer()));
      return [extensions.get('crlNumber'), entries.size];
    }
    const status = async () => (await checkOcsp(registry, { certificate, issuer: root, transport })).status;
    expect([await Promise.all([crl(), crl()]), await status()]).toEqual([
      [
        [1n, 0],
        [1n, 0],
      ],
      'good',
    ]);
    await client.revoke(certificate);
    expect([await crl(), await crl(), await status()]).toEqual([[2n, 1], [2n, 1], 'revoked']);
    later(4 * DAY);
    vi.spyOn(authority, 'createCrl').mockRejectedValueOnce(new Error('no key'));
    expect([await crl(), await crl()]).toEqual([
      [2n, 1],
      [3n, 1],
    ]);
  });
});

describe('renewal information', () => {
  it('gives the last third of the life, and the past once the certificate is revoked', async () => {
    const client = await RawClient.registered(testCa({ days: 90 }));
    const certificate = await client.certificate(['one.test']);
    const ask = (id) => client.ca.fetch(`${BASE}/renewal-info/${id}`);
    const window = async () => (await (await ask(idOf(certificate))).json()).suggestedWindow;
    expect(new Date((await window()).start) - certificate.notBefore).toBe(60 * DAY);
    expect([(await ask('nonsense')).status, (await ask(`AAAA${idOf(certificate)}`)).status]).toEqual([400, 404]);
    await client.revoke(certificate);
    expect(new Date((await window()).end) < new Date()).toBe(true);
  });

  it('lets one order of the same account, with a name in common, replace a certificate', async () => {
    const ca = testCa();
    const [client, other] = [await RawClient.registered(ca), await RawClient.registered(ca)];
    const replaces = idOf(await client.certificate(['one.test']));
    expect((await other.order(['one.test'], { replaces })).problem).toBe('403 unauthorized');
    expect((await client.order(['a.example.test'], { replaces })).problem).toBe('400 malformed');
    const { json } = await client.order(['one.test'], { replaces });
    expect([json.replaces, (await client.order(['one.test'], { replaces })).problem]).toEqual([
      replaces,
      '409 alreadyReplaced',
    ]);
    await client.post(json.authorizations[0], { status: 'deactivated' });
    await client.certificate(['one.test'], { replaces });
    later(20 * DAY);
    expect((await client.order(['one.test'], { replaces })).problem).toBe('409 alreadyReplaced');
  });
});
