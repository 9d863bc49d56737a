import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { acmeServer } from '@cipherbay/acme';
import { createRequest } from '@cipherbay/pki';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { mutations } from '../../../test/support/mutate.ts';
import { BASE, base64url, joseKey, RawClient, registry, signed, testCa } from './support.ts';

const [NEW_ACCOUNT, NEW_ORDER, KEY_CHANGE] = ['new-account', 'new-order', 'key-change'].map(
  (path) => `${BASE}/${path}`,
);
const HOUR = 3_600_000;
afterEach(() => void vi.useRealTimers());

describe('a server', () => {
  it.each([[undefined], [[]], [['*']], [['a b']], [['10.0.0.0/33']]])(
    'does not start with %j as its allowed names',
    (allow) => {
      expect(() => acmeServer(registry, { ...testCa().options, allow })).toThrow(/allow/);
    },
  );

  it('answers a GET only for its directory and its nonces', async () => {
    const { fetch } = testCa();
    expect(await (await fetch(`${BASE}/directory`)).json()).toMatchObject({ newOrder: NEW_ORDER });
    const nonce = await fetch(`${BASE}/new-nonce`);
    expect([nonce.status, nonce.headers.get('cache-control')]).toEqual([204, 'no-store']);
    expect((await fetch(NEW_ORDER)).status).toBe(405);
  });
});

describe('a signed request', () => {
  it('counts once, though it is sent to two servers at the same time', async () => {
    const client = await RawClient.registered(testCa());
    const jws = await client.jws(client.kid);
    const answers = await Promise.all([1, 2].map(() => client.send(client.kid, jws)));
    const refused = answers.filter(({ problem }) => problem);
    expect(refused.map(({ problem }) => problem)).toEqual(['400 badNonce']);
    expect((await client.post(client.kid, undefined, { nonce: refused[0].headers.get('replay-nonce') })).status).toBe(
      200,
    );
  });

  it('needs a fresh nonce of this CA', async () => {
    const client = await RawClient.registered(testCa());
    const withNonce = async (nonce) => (await client.post(client.kid, undefined, { nonce })).problem;
    for (const nonce of [undefined, base64url(randomBytes(36)), await new RawClient(testCa()).nonce()])
      expect(await withNonce(nonce)).toBe('400 badNonce');
    expect(await withNonce('a=')).toBe('400 malformed');
    const old = await client.nonce();
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + HOUR + 1000 });
    expect(await withNonce(old)).toBe('400 badNonce');
  });

  it('is refused at another URL than the one that was signed', async () => {
    const client = await RawClient.registered(testCa());
    for (const url of [NEW_ORDER, client.kid.replace('ca.test', 'other.test'), undefined])
      expect((await client.post(client.kid, {}, { url })).problem).toBe('403 unauthorized');
  });

  it("is refused if it was changed, or signed by another key than the account's", async () => {
    const client = await RawClient.registered(testCa());
    const jws = await client.jws(client.kid, {});
    expect((await client.send(client.kid, { ...jws, payload: base64url('{"status":"deactivated"}') })).problem).toBe(
      '400 malformed',
    );
    const thief = Object.assign(new RawClient(client.ca), { kid: client.kid });
    expect((await thief.post(client.kid)).problem).toBe('400 malformed');
    expect((await client.send(client.kid, jws)).json.status).toBe('valid');
  });

  it('must have the form of RFC 8555 section 6.2', async () => {
    const client = await RawClient.registered(testCa());
    const { kid, jwk } = client;
    const jws = await client.jws(kid);
    const problemOf = async (...args) => (await client.send(kid, ...args)).problem;
    expect(await problemOf(jws, 'application/json')).toBe('415 malformed');
    expect(await problemOf({ ...jws, pad: 'x'.repeat(65_536) })).toBe('413 malformed');
    const compact = `${jws.protected}..${jws.signature}`;
    for (const form of [
      compact,
      { ...jws, header: {} },
      { signatures: [jws] },
      { ...jws, payload: undefined },
      { ...jws, signature: `${jws.signature}==` },
    ])
      expect(await problemOf(form)).toBe('400 malformed');
    for (const header of [{ jwk }, { jwk, kid: undefined }])
      expect((await client.post(kid, {}, header)).problem).toBe('400 malformed');
    expect((await client.post(NEW_ACCOUNT, {})).problem).toBe('400 malformed');
    expect((await client.post(kid, [])).problem).toBe('400 malformed');
    expect((await client.post(kid, {}, { kid: `${BASE}/account/${'0'.repeat(32)}` })).problem).toBe(
      '400 accountDoesNotExist',
    );
    for (const alg of ['none', 'HS256']) {
      const { problem, json } = await client.send(kid, {
        ...jws,
        protected: base64url(JSON.stringify({ alg, kid, url: kid })),
      });
      expect([problem, json.algorithms]).toEqual([
        '400 badSignatureAlgorithm',
        expect.arrayContaining(['ES256', 'EdDSA']),
      ]);
    }
  });

  it('cannot bring a weak key, or a URI as its key', async () => {
    const client = new RawClient(testCa());
    const weak = generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({ format: 'jwk' });
    expect((await client.post(NEW_ACCOUNT, {}, { jwk: weak })).problem).toBe('400 badPublicKey');
    expect((await client.post(NEW_ACCOUNT, {}, { jwk: { ...client.jwk, y: client.jwk.x } })).problem).toBe(
      '400 badPublicKey',
    );
    expect((await client.post(NEW_ACCOUNT, {}, { jwk: 'pkcs11:object=ca' })).problem).toBe('400 malformed');
  });

  it('never ends in a fault of the server, however its payload is damaged', async () => {
    const client = await RawClient.registered(testCa());
    const order = await client.readyOrder(['one.test']);
    const certificate = await client.certificate(['one.test']);
    const request = await createRequest(registry, { key: await registry.loadKey(client.key), names: ['one.test'] });
    for (const bytes of mutations(request.der, 60))
      expect((await client.post(order.finalize, { csr: base64url(bytes) })).status).toBe(400);
    const stranger = await RawClient.registered(client.ca);
    for (const der of mutations(certificate.der, 60))
      expect([400, 403, 404]).toContain((await stranger.revoke({ der })).status);
    const valid = {
      identifiers: [{ type: 'dns', value: 'one.test' }],
      contact: [],
      notAfter: '',
      replaces: '',
      csr: '',
      reason: 0,
      status: '',
    };
    for (const url of [NEW_ORDER, client.kid, order.finalize, KEY_CHANGE, `${BASE}/revoke-cert`])
      for (const name of Object.keys(valid))
        for (const value of [null, 7, 'x', [null], {}])
          expect((await client.post(url, { ...valid, [name]: value })).status).toBeLessThan(500);
  });
});

describe('an account', () => {
  it('is made once for a key, also by requests that race', async () => {
    const client = new RawClient(testCa());
    expect((await client.post(NEW_ACCOUNT, { onlyReturnExisting: true })).problem).toBe('400 accountDoesNotExist');
    const answers = await Promise.all(
      [1, 2, 3].map(() => client.post(NEW_ACCOUNT, { contact: ['mailto:a@example.test'], extra: 1 })),
    );
    expect(new Set(answers.map(({ location }) => location)).size).toBe(1);
    expect(answers.filter(({ status }) => status === 201)).toHaveLength(1);
    expect(answers[0].json).toEqual({
      status: 'valid',
      contact: ['mailto:a@example.test'],
      orders: `${answers[0].location}/orders`,
    });
  });

  it('takes plain mailto: contacts, and agreement to the terms', async () => {
    const client = new RawClient(testCa({ termsOfService: 'https://ca.test/terms' }));
    const withContact = async (url) =>
      (await client.post(NEW_ACCOUNT, { contact: [url], termsOfServiceAgreed: true })).problem;
    expect((await client.post(NEW_ACCOUNT, {})).json.detail).toMatch(/terms/);
    expect(await withContact('tel:+1')).toBe('400 unsupportedContact');
    for (const url of ['mailto:a@b.test,c@d.test', 'mailto:a@b.test?cc=x'])
      expect(await withContact(url)).toBe('400 invalidContact');
  });

  it("is nobody else's to read or end, and does nothing once deactivated", async () => {
    const ca = testCa();
    const [client, other] = [await RawClient.registered(ca), await RawClient.registered(ca)];
    for (const url of [client.kid, `${client.kid}/orders`])
      expect((await other.post(url, { status: 'deactivated' })).problem).toBe('403 unauthorized');
    expect((await client.post(client.kid, { status: 'deactivated' })).json.status).toBe('deactivated');
    expect((await client.order(['one.test'])).problem).toBe('401 unauthorized');
    expect((await client.post(NEW_ACCOUNT, {}, { kid: undefined, jwk: client.jwk })).problem).toBe('401 unauthorized');
  });

  it('is bound to an external one only by the right MAC over its own key', async () => {
    const secret = randomBytes(32);
    const client = new RawClient(testCa({ externalAccounts: (id) => (id === 'team' ? secret : undefined) }));
    async function bind({ key = secret, jwk = client.jwk, ...header } = {}) {
      const externalAccountBinding = await signed(key, { alg: 'HS256', kid: 'team', url: NEW_ACCOUNT, ...header }, jwk);
      return client.post(NEW_ACCOUNT, { externalAccountBinding });
    }
    expect((await client.post(NEW_ACCOUNT, {})).problem).toBe('400 externalAccountRequired');
    for (const wrong of [{ key: randomBytes(32) }, { kid: 'other' }, { jwk: joseKey().jwk }, { url: NEW_ORDER }])
      expect((await bind(wrong)).problem).toBe('403 unauthorized');
    expect((await bind({ nonce: 'AA' })).problem).toBe('400 malformed');
    expect((await bind({ key: client.key, alg: 'ES256' })).problem).toBe('400 badSignatureAlgorithm');
    expect((await bind()).json.externalAccountBinding).toHaveProperty('signature');
  });

  it('counts only while the CA has the key that it was bound with', async () => {
    const ca = testCa();
    const keys = new Map([['team', randomBytes(32)]]);
    const closed = testCa({ ...ca.options, externalAccounts: (id) => keys.get(id) });
    const [early, bound] = [await RawClient.registered(ca), new RawClient(closed)];
    const header = { alg: 'HS256', kid: 'team', url: NEW_ACCOUNT };
    const externalAccountBinding = await signed(keys.get('team'), header, bound.jwk);
    bound.kid = (await bound.post(NEW_ACCOUNT, { externalAccountBinding })).location;
    expect((await Object.assign(early, { ca: closed }).order(['one.test'])).problem).toBe('403 unauthorized');
    const [certificate, order] = [await bound.certificate(['one.test']), await bound.readyOrder(['one.test'])];
    keys.set('team', randomBytes(32));
    expect((await bound.finalize(order, { names: ['one.test'] })).problem).toBe('403 unauthorized');
    keys.delete('team');
    expect((await bound.revoke(certificate)).problem).toBe('403 unauthorized');
  });

  it('changes its key only with the consent of both, and keeps its orders', async () => {
    const ca = testCa();
    const [client, other, next] = [await RawClient.registered(ca), await RawClient.registered(ca), joseKey()];
    const order = await client.order(['one.test']);
    async function change({ key, jwk }, header, payload) {
      const inner = await signed(
        key,
        { jwk, url: KEY_CHANGE, ...header },
        { account: client.kid, oldKey: client.jwk, ...payload },
      );
      return client.post(KEY_CHANGE, inner);
    }
    const wrong = [
      [{ ...next, key: client.key }],
      [next, { nonce: 'AA' }],
      [next, { url: NEW_ORDER }],
      [next, {}, { account: other.kid }],
      [next, {}, { oldKey: other.jwk }],
    ];
    for (const args of wrong) expect((await change(...args)).problem).toMatch(/malformed|unauthorized/);
    expect(await change(other)).toMatchObject({ status: 409, location: other.kid });
    expect((await change(next)).status).toBe(200);
    expect((await client.post(order.location)).problem).toBe('400 malformed');
    expect((await new RawClient(ca, next).post(NEW_ACCOUNT, { onlyReturnExisting: true })).location).toBe(client.kid);
    expect((await new RawClient(ca, { key: client.key, jwk: client.jwk }).post(NEW_ACCOUNT, {})).status).toBe(201);
    expect((await Object.assign(client, next).post(order.location)).json.status).toBe('pending');
  });

  it('is purged with its orders, later if it had a certificate', async () => {
    const ca = testCa();
    const [idle, busy] = [await RawClient.registered(ca), await RawClient.registered(ca)];
    await busy.certificate(['one.test']);
    const kindsAfter = async (days) => {
      vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + days * 24 * HOUR });
      const kinds = [];
      for await (const { key } of ca.state.entries()) kinds.push(key.split('/')[1]);
      return kinds.toSorted((a, b) => (a < b ? -1 : 1));
    };
    expect(await kindsAfter(100)).toEqual(['account', 'key', 'secret']);
    expect([(await idle.post(idle.kid)).status, (await busy.post(busy.kid)).status]).toEqual([400, 200]);
    expect(await kindsAfter(400)).toEqual(['secret']);
  });
});
