import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRegistry } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { trustFile, watchIndex } from '@cipherbay/pki/node';
import { createOcspRequest, OcspResponder } from '@cipherbay/pki/ocsp';
import { describe, expect, it } from 'vitest';
import { mutations } from '../../../../test/support/mutate.ts';
import { scratchFolder } from '../../../../test/support/system.ts';
import { issue, registry } from '../verify/hierarchy.ts';
import { delegate, idOf, leaf, mid, root, signedBy, UNKNOWN_CRITICAL } from './parties.ts';

const statuses = new Map([
  [1n, 'valid'],
  [2n, 'expired'],
]);
const index = { find: async (serial) => statuses.has(serial) && { status: statuses.get(serial) } };
const responder = (options) =>
  new OcspResponder(registry, { ...signedBy(delegate), issuers: [mid.certificate], index, ...options });
const request = (options) => createOcspRequest(registry, { ids: [idOf()], ...options });
const statusOf = async (asked, options) => (await responder(options).respond((await asked).der)).status;
const nonce = (value) => ({ nonce: false, extensions: [{ oid: '1.3.6.1.5.5.7.48.1.2', critical: false, value }] });

describe('OcspResponder', () => {
  it('calls good only what its own CA has on record as valid', async () => {
    const ids = [1n, 2n, 3n].map((certificate) => idOf({ certificate }));
    ids.push(idOf({ certificate: 1n, issuer: root.certificate }), { ...ids[0], hashAlgorithm: { oid: '2.999' } });
    const { basic } = await responder().respond(await request({ ids }));
    expect(basic.answers.map(({ status }) => status)).toEqual(['good', 'unknown', 'unknown', 'unknown', 'unknown']);
  });

  it('answers unknown for an id whose digest no engine has', async () => {
    const options = { ...signedBy(delegate), issuers: [mid.certificate], index };
    const nativeOnly = new OcspResponder(createRegistry([nativeEngine()]), options);
    const { basic } = await nativeOnly.respond(await request({ ids: [idOf({ certificate: 1n, digest: 'md2' })] }));
    expect(basic.answers.map(({ status }) => status)).toEqual(['unknown']);
  });

  it.each([
    [0, 'malformedRequest'],
    [1, 'successful'],
    [128, 'successful'],
    [129, 'malformedRequest'],
  ])('answers a nonce of %i bytes with %s, as RFC 9654 has it', async (length, status) => {
    expect(await statusOf(request(nonce(der.octets(new Uint8Array(length)))))).toBe(status);
  });

  it('repeats a nonce that has no OCTET STRING around it', async () => {
    const asked = nonce(Uint8Array.of(9, 9, 9, 9));
    const { basic } = await responder().respond(await request(asked));
    expect([...basic.extensions]).toEqual(asked.extensions);
  });

  it('refuses an unknown critical extension, too many certificates and none', async () => {
    expect(await statusOf(request({ extensions: [UNKNOWN_CRITICAL] }))).toBe('malformedRequest');
    expect(await statusOf(request({ extensions: [{ ...UNKNOWN_CRITICAL, critical: false }] }))).toBe('successful');
    expect(await statusOf(request({ ids: [idOf(), idOf()] }), { maxQueries: 1 })).toBe('malformedRequest');
    expect(await statusOf({ der: der.sequence(der.sequence(der.sequence())) })).toBe('malformedRequest');
  });

  it('can answer trusted requesters only', async () => {
    const options = { requesters: { trust: [root.certificate], intermediates: [mid.certificate] } };
    const signed = await request({ signing: signedBy(leaf) });
    expect(await statusOf(signed, options)).toBe('successful');
    expect(await statusOf(request(), options)).toBe('sigRequired');
    expect(await statusOf(request({ signing: signedBy(await issue(undefined, 'x')) }), options)).toBe('unauthorized');
    const altered = Buffer.from(signed.der);
    altered[altered.indexOf(signed.nonce)] ^= 1;
    expect(await statusOf({ der: altered }, options)).toBe('unauthorized');
  });

  it('fails, and does not blame the requester, where its own trust cannot be read', async () => {
    const findCertificates = () => trustFile(join(scratchFolder(), 'gone.pem'));
    const asking = statusOf(request({ signing: signedBy(leaf) }), { requesters: { trust: { findCertificates } } });
    await expect(asking).rejects.toMatchObject({ code: 'ERR_IO' });
  });

  it('reports a revocation whose date is not on record', async () => {
    const { basic } = await responder({ index: { find: () => ({ status: 'revoked' }) } }).respond(await request());
    expect(basic.answers).toMatchObject([{ status: 'revoked', revocation: { date: basic.producedAt } }]);
  });

  it("refuses at once a key that is not the signer's", () => {
    expect(() => responder({ key: mid.key })).toThrow(/does not match/);
  });

  it('answers every damaged request', async () => {
    const strict = responder({ requesters: { trust: [mid.certificate], partialChain: true } });
    const seen = new Set();
    for (const bytes of mutations((await request({ signing: signedBy(leaf) })).der)) {
      for (const each of [strict, responder()]) seen.add((await each.respond(bytes)).status);
    }
    expect([...seen]).toEqual(expect.arrayContaining(['malformedRequest', 'unauthorized', 'successful']));
  });
});

describe('watchIndex', () => {
  const VALID = 'V\t400101000000Z\t\t01\tunknown\t/CN=a\n';
  const REVOKED = 'R\t400101000000Z\t250101000000Z\t01\tunknown\t/CN=a\n';
  function watched() {
    const path = join(scratchFolder(), 'index.txt');
    writeFileSync(path, VALID);
    const file = watchIndex(path);
    return { path, status: async () => (await file.find(1n)).status };
  }

  it('sees a change at the next look-up, across the gap between two renames', async () => {
    const { path, status } = watched();
    expect(await status()).toBe('valid');
    writeFileSync(`${path}.new`, REVOKED);
    renameSync(path, `${path}.old`);
    const pending = status();
    renameSync(`${path}.new`, path);
    expect(await pending).toBe('revoked');
  });

  it('gives no old status while the file is damaged or missing, and recovers', async () => {
    const { path, status } = watched();
    writeFileSync(path, REVOKED.slice(0, 20));
    await expect(status()).rejects.toThrow(/line 1/);
    rmSync(path);
    await expect(status()).rejects.toThrow(/no such file/);
    writeFileSync(path, REVOKED);
    expect(await status()).toBe('revoked');
  });
});
