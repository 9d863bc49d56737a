import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { crlFetcher, extension, issuerFetcher } from '@cipherbay/pki';
import { signMessage, verifyMessage } from '@cipherbay/pki/cms';
import { httpTransport } from '@cipherbay/pki/node';
import { createCertId, createOcspResponse, ocspFetcher, OcspRequest, stapleFetcher } from '@cipherbay/pki/ocsp';
import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import { crlBy, daysFromNow, issue, issueCa, registry, verdict, verify } from './hierarchy.ts';

let [routes, asked] = [{}, []];
const server = createServer(async (request, response) => {
  asked.push(request.url);
  const route = routes[request.url];
  const answer = typeof route === 'function' ? await route(await buffer(request)) : route;
  if (typeof answer === 'string') response.writeHead(302, { location: answer }).end();
  else response.writeHead(answer ? 200 : 404).end(answer?.der ?? answer);
});
await once(server.listen(0, '127.0.0.1'), 'listening');
afterAll(() => server.close().closeAllConnections());
afterEach(() => {
  [routes, asked] = [{}, []];
  vi.useRealTimers();
});

const uri = (path) => ({ type: 'uri', value: `http://127.0.0.1:${server.address().port}${path}` });
const points = (path) => [{ name: { type: 'fullName', value: [uri(path)] } }];
const pointingTo = (name) => ({
  extensions: [
    extension('crlDistributionPoints', points(`/${name}.crl`)),
    extension('authorityInfoAccess', [
      { method: 'caIssuers', location: uri(`/${name}.crt`) },
      { method: 'OCSP', location: uri(`/${name}/ocsp`) },
    ]),
  ],
});

const root = await issueCa(undefined, 'Root');
const upper = await issueCa(root, 'Upper', pointingTo('root'));
const mid = await issueCa(upper, 'Mid', pointingTo('upper'));
const leaf = await issue(mid, 'leaf', pointingTo('mid'));
const plain = { leaf, pool: [mid, upper], roots: [root] };
const leafOnly = { ...plain, revocation: 'leaf' };
const revoked = [leaf.certificate];

const allowUrl = () => true;
const minutesPass = (minutes) => vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + minutes * 60_000 });

function answer(fields, { key, certificate: signer } = mid) {
  const id = createCertId(registry, { certificate: leaf.certificate, issuer: mid.certificate });
  const answers = [{ id, status: 'good', nextUpdate: daysFromNow(1 / 24), ...fields }];
  return createOcspResponse(registry, { key, signer, answers });
}
const REVOKED = { status: 'revoked', revocation: { date: daysFromNow(-0.5) } };

describe('issuerFetcher', () => {
  it('completes a chain, once, and only if something is missing', async () => {
    routes = { '/mid.crt': mid.certificate, '/upper.crt': Buffer.from(upper.certificate.toPem()) };
    const fetchIssuers = issuerFetcher({ allowUrl });
    expect([await verdict({ ...plain, fetchIssuers }), asked]).toEqual(['ok', []]);
    for (let round = 0; round < 2; round++) expect(await verdict({ ...plain, pool: [], fetchIssuers })).toBe('ok');
    expect(asked).toEqual(['/mid.crt', '/upper.crt']);
  });

  it('serves a signed message too, and trusts nothing that it fetched', async () => {
    routes = { '/mid.crt': mid.certificate, '/upper.crt': upper.certificate, '/root.crt': root.certificate };
    const check = async (trust) =>
      verifyMessage(registry, await signMessage(registry, 'text', { signers: [leaf] }), {
        trust,
        fetchIssuers: issuerFetcher({ allowUrl }),
      });
    expect((await check([root.certificate])).signers[0].path).toHaveLength(4);
    await expect(check([])).rejects.toMatchObject({ cause: { reason: 'untrusted-root' } });
  });

  it('is asked about five certificates at most', async () => {
    let [parent, depth] = [await issueCa(undefined, 'Nobody'), 0];
    for (; depth < 9; depth++) {
      routes[`/${depth}.crt`] = parent.certificate;
      parent = await issueCa(parent, `Level ${depth}`, pointingTo(depth));
    }
    expect(await verdict({ leaf: parent, roots: [root], fetchIssuers: issuerFetcher({ allowUrl }) })).toBe('20@5');
    expect(asked).toHaveLength(5);
  });

  it.each([
    [undefined, 'needs the option allowUrl'],
    [{ allowUrl: true }, 'must be a function'],
    [{ allowUrl, timeout: '5' }, 'must be a number'],
    [{ allowUrl, maxsize: 1 }, 'did you mean maxSize?'],
  ])('refuses the options %j', (options, message) => expect(() => issuerFetcher(options)).toThrow(message));
});

describe.each([
  ['fetch', undefined],
  ['httpTransport', httpTransport({ proxy: '' })],
])('a download through %s', (_, transport) => {
  async function outcome(options) {
    const errors = [];
    const fetchCrls = crlFetcher({ transport, onError: ({ code }) => errors.push(code), ...options });
    return [await verdict({ ...leafOnly, fetchCrls }), ...errors];
  }

  it('follows a redirect only to where the hook allows', async () => {
    routes = { '/mid.crl': '/moved', '/moved': await crlBy(mid, { revoked }) };
    expect(await outcome({ allowUrl: ({ pathname }) => pathname !== '/moved' })).toEqual([
      '3@0',
      'ERR_INVALID_ARGUMENT',
    ]);
    expect(await outcome({ allowUrl: () => 'yes' })).toEqual(['3@0', 'ERR_INVALID_ARGUMENT']);
    expect(asked).toEqual(['/mid.crl']);
    expect(await outcome({})).toEqual(['23@0']);
  });

  it.each([
    ['endless redirects', '/mid.crl', {}, 'ERR_LIMIT'],
    ['a redirect to another scheme', 'data:,text', {}, 'ERR_INVALID_ARGUMENT'],
    ['too many bytes', Buffer.alloc(2000), { maxSize: 1000 }, 'ERR_LIMIT'],
    ['silence', () => new Promise(() => {}), { timeout: 20 }, 'ERR_TIMEOUT'],
    ['a missing file', undefined, {}, 'ERR_IO'],
    ['another kind of file', root.certificate, {}, 'ERR_WRONG_OBJECT'],
  ])('gives no status on %s', async (_, route, options, code) => {
    routes = { '/mid.crl': route };
    expect(await outcome(options)).toEqual(['3@0', code]);
  });
});

describe('crlFetcher', () => {
  it('shares a download, and makes another after the next update', async () => {
    routes = { '/mid.crl': await crlBy(mid, { nextUpdate: daysFromNow(0.01) }) };
    const scenario = { ...leafOnly, fetchCrls: crlFetcher() };
    expect(await Promise.all([verdict(scenario), verdict(scenario)])).toEqual(['ok', 'ok']);
    routes = { '/mid.crl': await crlBy(mid, { revoked }) };
    expect([await verdict(scenario), asked.length]).toEqual(['ok', 1]);
    minutesPass(20);
    expect(await verdict(scenario)).toBe('23@0');
  });

  it('does not forget a revocation when the server fails, or serves an older list', async () => {
    routes = { '/mid.crl': await crlBy(mid, { revoked }) };
    const scenario = { ...plain, revocation: 'available', fetchCrls: crlFetcher() };
    for (const next of [undefined, await crlBy(mid, { thisUpdate: daysFromNow(-0.9) }), undefined]) {
      expect(await verdict(scenario)).toBe('23@0');
      routes = { '/mid.crl': next };
      minutesPass(61);
    }
    expect(asked.filter((path) => path === '/mid.crl')).toHaveLength(3);
  });

  it.each([
    ['hides no later revocation', 400, [[], 'forged', revoked]],
    ['does not make room for an older list', 0, [revoked, 'forged', 'older']],
  ])('a list that was forged on the way %s', async (_, day, served) => {
    const stranger = await issueCa(undefined, 'Mid');
    const odd = {
      forged: await crlBy(stranger, { thisUpdate: daysFromNow(day) }),
      older: await crlBy(mid, { thisUpdate: daysFromNow(-0.9) }),
    };
    const scenario = { ...plain, revocation: 'available', fetchCrls: crlFetcher() };
    let last;
    for (const [turn, list] of served.entries()) {
      routes = {
        '/mid.crl': odd[list] ?? (await crlBy(mid, { revoked: list, thisUpdate: daysFromNow(turn / 10 - 0.5) })),
      };
      minutesPass(61);
      last = await verdict(scenario);
    }
    expect(last).toBe('23@0');
  });

  it('recovers from a forged list with a far date', async () => {
    const scenario = { ...leafOnly, fetchCrls: crlFetcher() };
    const { der } = await crlBy(mid, { thisUpdate: daysFromNow(400) });
    routes = { '/mid.crl': der.with(-1, der.at(-1) ^ 1) };
    expect(await verdict(scenario)).not.toBe('ok');
    routes = { '/mid.crl': await crlBy(mid) };
    minutesPass(61);
    expect(await verdict(scenario)).toBe('ok');
  });

  it('fetches the delta that a list points to', async () => {
    routes = {
      '/mid.crl': await crlBy(mid, { crlNumber: 1n, extensions: [extension('freshestCrl', points('/delta'))] }),
      '/delta': await crlBy(mid, { crlNumber: 2n, revoked, extensions: [extension('deltaCrlIndicator', 1n)] }),
    };
    expect(await verdict({ ...leafOnly, fetchCrls: crlFetcher() })).toBe('23@0');
  });

  it('keeps no more than its limit', async () => {
    routes = { '/mid.crl': await crlBy(mid), '/upper.crl': await crlBy(upper), '/root.crl': await crlBy(root) };
    for (const [maxCacheSize, downloads] of [
      [undefined, 3],
      [0, 6],
    ]) {
      const scenario = { ...plain, fetchCrls: crlFetcher({ maxCacheSize }) };
      asked = [];
      expect([await verdict(scenario), await verdict(scenario), asked.length]).toEqual(['ok', 'ok', downloads]);
    }
  });
});

describe('ocspFetcher', () => {
  it('gives the status, once, and spares the CRL', async () => {
    routes = { '/mid/ocsp': (body) => answer({ id: new OcspRequest(body).queries[0].id }) };
    const scenario = { ...leafOnly, fetchOcsp: ocspFetcher(registry), fetchCrls: crlFetcher() };
    for (let round = 0; round < 2; round++) expect((await verify(scenario)).revocationChecked).toBe('leaf');
    expect(asked).toEqual(['/mid/ocsp']);
  });

  it("outweighs a peer's good staple, and remembers a revocation when it is later told rubbish", async () => {
    routes = { '/mid/ocsp': await answer(REVOKED) };
    const scenario = {
      ...leafOnly,
      ocspResponses: [await answer({ nextUpdate: daysFromNow(1) })],
      fetchOcsp: ocspFetcher(registry),
    };
    expect(await verdict(scenario)).toBe('23@0');
    routes = { '/mid/ocsp': await answer({}, upper) };
    minutesPass(61);
    expect([await verdict(scenario), asked.length]).toEqual(['23@0', 2]);
  });

  it('needs a status for all by default, and asks nothing about an untrusted chain', async () => {
    routes = { '/mid/ocsp': await answer() };
    const fetchOcsp = ocspFetcher(registry);
    expect([await verdict({ ...plain, roots: [], fetchOcsp }), asked]).toEqual(['20@2', []]);
    expect(await verdict({ ...plain, fetchOcsp })).toBe('3@1');
  });
});

describe('stapleFetcher', () => {
  const subject = { certificate: leaf.certificate, issuer: mid.certificate };
  const same = (staple, response) => expect(Buffer.from(staple)).toEqual(Buffer.from(response.der));

  it('renews in the background, and staples nothing that has expired', async () => {
    const first = (routes['/mid/ocsp'] = await answer());
    const staple = stapleFetcher(registry, subject);
    same(await staple(), first);
    minutesPass(31);
    const second = (routes['/mid/ocsp'] = await answer());
    same(await staple(), first);
    await vi.waitFor(async () => same(await staple(), second), { timeout: 20_000 });
    routes = {};
    minutesPass(61);
    expect([await staple(), asked.length]).toEqual([undefined, 3]);
  });

  it.each([
    ['is forged', () => answer({}, upper)],
    ['says unknown', () => answer({ status: 'unknown' })],
  ])('staples no response that %s', async (_, make) => {
    routes = { '/mid/ocsp': await make() };
    const onError = vi.fn();
    expect(await stapleFetcher(registry, { ...subject, onError })()).toBeUndefined();
    expect(onError).toHaveBeenCalledWith(expect.objectContaining({ code: 'ERR_UNTRUSTED' }), uri('/mid/ocsp').value);
  });
});
