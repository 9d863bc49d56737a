import { describe, expect, it } from 'vitest';
import { extension } from '@cipherbay/pki';
import { createCertId, createOcspResponse, ocspFetcher, stapleFetcher } from '@cipherbay/pki/ocsp';
import { intermediate, makeIdentity, otherRoot, registry, site } from './support/identities.ts';
import { attempt, clientContext, connected, serverContext, VERSIONS } from './support/memory.ts';

const GOOD = { status: 'good' };
const REVOKED = { status: 'revoked', revocation: { date: new Date() } };
const mustStaple = await makeIdentity('p256', intermediate, {
  names: ['localhost'],
  extensions: [extension('tlsFeature', [5])],
});

async function stapled(identity, status, { key, certificates: [signer] } = intermediate) {
  const id = createCertId(registry, { certificate: identity.certificates[0], issuer: intermediate.certificates[0] });
  const { der } = await createOcspResponse(registry, { key, signer, answers: [{ id, ...status }] });
  return { ...identity, ocspResponse: der };
}

describe.each(VERSIONS)('a stapled OCSP response in %s', (maxVersion) => {
  /** Why the client refused, or else whose status it knows. */
  async function outcome(credentials, options) {
    const { client } = await attempt({ maxVersion, requestOcsp: true, ...options }, { credentials });
    const { error, info } = client.connection;
    if (!error) return info.verification.revocationChecked;
    return error.verification ? `${error.verification.failure.reason}, ${error.alert}` : error.alert;
  }

  it('ends the handshake if it says revoked', async () => {
    expect(await outcome(await stapled(site, REVOKED))).toBe('revoked, certificate_revoked');
  });

  it('is not forgotten by resuming a session that went on in spite of it', async () => {
    const client = clientContext({ maxVersion, requestOcsp: true });
    const server = serverContext({ credentials: await stapled(site, REVOKED) });
    await connected(client, server, { connect: { unsafeAcceptUntrustedPeer: true } });
    expect((await attempt(client, server)).client.connection.error.alert).toBe('certificate_revoked');
  });

  it('gives the status that the client requires if it says good', async () => {
    const verify = { revocation: 'leaf' };
    expect(await outcome(await stapled(site, GOOD), { verify })).toBe('leaf');
    expect(await outcome(site, { verify })).toBe('no-crl, unknown_ca');
  });

  it.each([
    ['is forged', () => stapled(site, GOOD, otherRoot)],
    ['is not a response', async () => ({ ...site, ocspResponse: Uint8Array.of(0x30, 0x80) })],
    ['is about another certificate', async () => ({ ...(await stapled(mustStaple, GOOD)), ...site })],
    ['says unknown', () => stapled(site, { status: 'unknown' })],
  ])('ends the handshake if it %s, unless the client does not mind (RFC 6066 section 8)', async (_, make) => {
    const credentials = await make();
    expect(await outcome(credentials)).toBe('bad_certificate_status_response');
    expect(await outcome(credentials, { verify: { revocation: 'none' } })).toBe(false);
    expect(await outcome(credentials, { unsafeAcceptUntrustedPeer: true })).toBe(false);
  });

  it("may come from the server's own fetcher, and is outweighed by the client's", async () => {
    const responder = async (status) => {
      const { ocspResponse } = await stapled(site, status);
      const transport = async () => ({ status: 200, body: ReadableStream.from([ocspResponse]) });
      return { url: 'http://ocsp.test', transport };
    };
    const subject = { certificate: site.certificates[0], issuer: intermediate.certificates[0] };
    const credentials = { ...site, ocspResponse: stapleFetcher(registry, { ...subject, ...(await responder(GOOD)) }) };
    expect(await outcome(credentials)).toBe('leaf');
    const verify = { fetchOcsp: ocspFetcher(registry, await responder(REVOKED)) };
    expect(await outcome(credentials, { verify })).toBe('revoked, certificate_revoked');
  });

  it('may be left out', async () => {
    expect(await outcome(site)).toBe(false);
  });

  it("does not hide the client's own responses", async () => {
    const verify = { ocspResponses: [(await stapled(site, REVOKED)).ocspResponse] };
    expect(await outcome(await stapled(site, GOOD), { verify })).toBe('revoked, certificate_revoked');
  });

  it('is needed for a must-staple certificate, if the client asked for one', async () => {
    expect(await outcome(await stapled(mustStaple, GOOD))).toBe('leaf');
    expect(await outcome(mustStaple)).toBe('no-staple, bad_certificate_status_response');
    expect(await outcome(await stapled(mustStaple, GOOD, otherRoot))).toBe(
      'no-staple, bad_certificate_status_response',
    );
    expect(await outcome(mustStaple, { requestOcsp: false })).toBe(false);
  });
});
