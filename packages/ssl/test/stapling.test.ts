import { describe, expect, it } from 'vitest';
import { extension } from '@cipherbay/pki';
import { createCertId, createOcspResponse } from '@cipherbay/pki/ocsp';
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
    return error ? `${error.verification.failure.reason}, ${error.alert}` : info.verification.revocationChecked;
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

  it('gives no status if it is forged or is not a response', async () => {
    expect(await outcome(await stapled(site, GOOD, otherRoot))).toBe(false);
    expect(await outcome({ ...site, ocspResponse: Uint8Array.of(0x30, 0x80) })).toBe(false);
  });

  it("does not hide the client's own responses", async () => {
    const verify = { ocspResponses: [(await stapled(site, REVOKED)).ocspResponse] };
    expect(await outcome(await stapled(site, GOOD), { verify })).toBe('revoked, certificate_revoked');
  });

  it('is needed for a must-staple certificate, if the client asked for one', async () => {
    expect(await outcome(await stapled(mustStaple, GOOD))).toBe('leaf');
    expect(await outcome(mustStaple)).toBe('no-staple, bad_certificate');
    expect(await outcome(await stapled(mustStaple, GOOD, otherRoot))).toBe('no-staple, bad_certificate');
    expect(await outcome(mustStaple, { requestOcsp: false })).toBe(false);
  });
});
