import { join } from 'node:path';
import { der, parseAsn1 } from '@cipherbay/core/asn1';
import { extension } from '@cipherbay/pki';
import { encodeMessage, signMessage } from '@cipherbay/pki/cms';
import { serialNumberFile } from '@cipherbay/pki/node';
import {
  createTimestampRequest,
  fetchTimestamp,
  TimestampRequest,
  TimestampResponse,
  timestampText,
  verifyTimestamp,
} from '@cipherbay/pki/timestamp';
import { describe, expect, it } from 'vitest';
import { mutations, survivesMutation } from '../../../../test/support/mutate.ts';
import { scratchFolder } from '../../../../test/support/system.ts';
import { crlBy, daysFromNow, issue, registry } from '../verify/hierarchy.ts';
import { answer, mid, POLICY, sourceOf, STAMPING, trust, tsa } from './parties.ts';

const data = 'the document';
const ask = (options) => createTimestampRequest(registry, { data, ...options });
const request = await ask();
const response = await answer(request.der);
const check = async (stamp, options) => verifyTimestamp(registry, await stamp, { trust, data, ...options });

const fieldsOf = (bytes) => Array.from(parseAsn1(bytes), (field) => field.bytes);
const EXTENSION = der.sequence(der.oid('1.2.3'), der.boolean(true), der.octets(der.nullValue()));

/** A token whose TSTInfo has been changed, and then signed in any way. */
async function handMade(change, options) {
  const info = der.sequenceOf(change(fieldsOf(response.token.signed.content)));
  const signing = {
    signers: [tsa],
    certificates: [mid.certificate],
    contentType: '1.2.840.113549.1.9.16.1.4',
    cades: true,
  };
  return encodeMessage(registry, await signMessage(registry, info, { ...signing, ...options }));
}
const unchanged = (fields) => fields;

describe('a time stamp', () => {
  it('verifies as a response, a token or the bytes of either, against data, a hash or the request', async () => {
    for (const stamp of [response, response.der, response.token, response.token.der, handMade(unchanged)])
      expect((await check(stamp)).path.map(({ subject }) => subject.get('CN'))).toEqual(['TSA', 'Mid', 'Root']);
    for (const about of [
      { hash: request.imprint.hash },
      { request },
      { data: ReadableStream.from([Buffer.from(data)]) },
    ])
      expect((await check(response, { data: undefined, ...about })).time).toEqual(response.token.time);
  });

  it("needs the authority's certificates from elsewhere if none were asked for", async () => {
    const bare = await answer(await ask({ wantsCertificates: false }));
    await expect(check(bare)).rejects.toThrow('was not found');
    expect((await check(bare, { certificates: [tsa.certificate, mid.certificate] })).token.policy).toBe(POLICY);
  });

  const signedBy = async (options) =>
    handMade(unchanged, { signers: [await issue(mid, 'TSA', { ...STAMPING, ...options })] });
  const otherName = der.explicit(0, der.implicit(2, der.string('other.test', 22)));

  it.each([
    ['other data', 'imprint mismatch', () => check(response, { data: 'another' })],
    ['nothing to be about', 'give either the data', () => check(response, { data: undefined })],
    ['the nonce of another request', 'nonce', async () => check(response, { request: await ask() })],
    [
      'another policy than was asked',
      'policy',
      async () => check(response, { request: await ask({ nonce: false, policy: '1.2.3' }) }),
    ],
    ['a policy that will not do', 'stampPolicies', () => check(response, { stampPolicies: ['1.2.3'] })],
    ['an unknown root', 'not trusted', () => check(response, { trust: [] })],
    ['an authority that has expired since', 'expired', () => check(response, { time: daysFromNow(200) })],
    [
      'a revoked authority',
      'revoked',
      async () => check(response, { crls: [await crlBy(mid, { revoked: [tsa.certificate] })] }),
    ],
    ['a time before its certificate', 'was not valid', () => check(answer(request, { time: daysFromNow(-200) }))],
    ['a signer that is no authority', 'purpose', () => check(signedBy({ extensions: [] }))],
    [
      'a purpose that is not critical',
      'purpose',
      () => check(signedBy({ extensions: [extension('extendedKeyUsage', ['timeStamping'], { critical: false })] })),
    ],
    ['two signers', 'exactly one signer', () => check(handMade(unchanged, { signers: [tsa, tsa] }))],
    ['no signing-certificate attribute', 'lacks', () => check(handMade(unchanged, { cades: false }))],
    ['another content type', 'not a time stamp', () => check(handMade(unchanged, { contentType: 'pkcs7-data' }))],
    ['version 2', 'version is 2', () => check(handMade((fields) => fields.with(0, der.integer(2))))],
    ["another authority's name", 'names another', () => check(handMade((fields) => [...fields, otherName]))],
    [
      'a critical extension',
      'critical',
      () => check(handMade((fields) => [...fields, der.implicit(1, der.sequence(EXTENSION))])),
    ],
    [
      'a SHA-1 imprint',
      'unsafeAllowWeak',
      async () => check(answer(await ask({ digest: 'sha1', unsafeAllowWeakDigest: true }), { digests: ['sha1'] })),
    ],
    ['a rejection', 'badDataFormat', () => check(answer(Uint8Array.of(0)))],
  ])('is refused with %s', (_, message, attempt) => expect(attempt()).rejects.toThrow(message));

  it('keeps its time and imprint through any damage that it survives', async () => {
    const refused = await survivesMutation(response.der, async (bytes) => {
      timestampText(new TimestampResponse(bytes));
      expect((await check(bytes)).token.signed.content).toEqual(response.token.signed.content);
    });
    expect(refused).toBeGreaterThan(250);
  });
});

describe('answerTimestampRequest', () => {
  const edited = (change) => der.sequenceOf(change(fieldsOf(request.der)));
  const imprint = (parameters, length) =>
    edited((fields) =>
      fields.with(
        1,
        der.sequence(
          der.sequence(der.oid(request.imprint.algorithm.oid), parameters),
          der.octets(new Uint8Array(length)),
        ),
      ),
    );

  it.each([
    ['version 2', 'badRequest', () => edited((fields) => fields.with(0, der.integer(2)))],
    ['SHA-1', 'badAlg', () => ask({ digest: 'sha1', unsafeAllowWeakDigest: true })],
    ['parameters to its digest', 'badAlg', () => imprint(der.integer(1), 32)],
    ['a short digest', 'badDataFormat', () => imprint(undefined, 31)],
    ['an unknown policy', 'unacceptedPolicy', () => ask({ policy: '1.2.3' })],
    [
      'an extension',
      'unacceptedExtension',
      () => edited((fields) => [...fields, der.implicit(0, der.sequence(EXTENSION))]),
    ],
    ['two mebibytes', 'badDataFormat', () => imprint(undefined, 2 ** 21)],
  ])('rejects a request with %s, and spends no serial number', async (_, failure, make) => {
    const serialNumber = () => expect.unreachable();
    expect(await answer(await make(), { serialNumber })).toMatchObject({ status: 'rejection', failures: [failure] });
  });

  it.each([
    [{ type: 'ed25519' }, undefined],
    [
      { type: 'rsa', bits: 2048 },
      { scheme: 'rsa-pss', digest: 'sha256' },
    ],
  ])('signs with a key %j', async (spec, signature) => {
    const holder = await issue(mid, 'TSA', { ...STAMPING, spec });
    expect((await check(answer(request, { ...holder, signature }))).certificate.equals(holder.certificate)).toBe(true);
  });

  it('answers every damaged request', async () => {
    const statuses = new Set();
    for (const bytes of mutations(request.der, 150)) statuses.add((await answer(bytes)).status);
    expect(statuses).toEqual(new Set(['granted', 'rejection']));
    await survivesMutation(request.der, (bytes) => timestampText(new TimestampRequest(bytes)));
  });

  it.each([
    [120, 0, ':05 2020'],
    [120, 6, ':05.12 2020'],
    [7, 2, ':05 2020'],
    [7, 3, ':05.007 2020'],
  ])('writes %i ms with %i digits and no zeros at the end', async (ms, precision, text) => {
    const time = new Date(Date.UTC(2020, 0, 2, 3, 4, 5, ms));
    expect(timestampText(await answer(request, { time, precision }))).toContain(text);
  });

  it.each([
    [{ ...mid }, 'cannot sign time stamps'],
    [{ key: mid.key }, /key/],
    [{ policy: undefined }, 'policy'],
    [{ accuracy: { milliseconds: 1000 } }, 'from 0 to 999'],
    [{ digest: 'sha1' }, 'unsafeAllowWeakDigest'],
  ])('throws where the fault is its own (%#)', (options, message) =>
    expect(answer(request, options)).rejects.toThrow(message),
  );

  it('gives each of many callers a number of its own from one file', async () => {
    const path = join(scratchFolder(), 'serial');
    const answers = await Promise.all(
      [1, 2, 3, 4].map(() => answer(request, { serialNumber: serialNumberFile(path) })),
    );
    expect(new Set(answers.map(({ token }) => token.serialNumber))).toEqual(new Set([1n, 2n, 3n, 4n]));
  });
});

describe('fetchTimestamp', () => {
  const fetchFrom = (source) => fetchTimestamp(registry, { ...source, data });

  it('gets a token that verifies', async () => {
    expect((await check(fetchFrom(sourceOf()))).certificate.equals(tsa.certificate)).toBe(true);
  });

  it('refuses a replay, a rejection and a damaged signature', async () => {
    await expect(fetchFrom(sourceOf({}, () => request))).rejects.toThrow('nonce');
    await expect(fetchFrom(sourceOf({ digests: ['sha512'] }))).rejects.toMatchObject({
      code: 'ERR_TIMESTAMP_AUTHORITY',
      cause: { failures: ['badAlg'] },
    });
    const spoiled = response.der.with(-1, response.der.at(-1) ^ 1);
    const transport = async () => ({ status: 200, body: ReadableStream.from([spoiled]) });
    await expect(fetchFrom({ url: 'http://tsa.test', nonce: false, transport })).rejects.toMatchObject({
      code: 'ERR_BAD_SIGNATURE',
    });
  });
});
