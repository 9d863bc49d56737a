import { describe, expect, it, vi } from 'vitest';
import { site, stranger, trust } from './support/identities.ts';
import { attempt, connected, VERSIONS } from './support/memory.ts';

const dersOf = (certificates) => certificates.map(({ der }) => Buffer.from(der));

describe.each(VERSIONS)('what a failed handshake had agreed in %s', (maxVersion) => {
  it('gives a client the chain that it refused', async () => {
    const onHandshakeFailure = vi.fn();
    const { client } = await attempt({ maxVersion, onHandshakeFailure }, {}, { connect: { host: 'other.test' } });
    const [[error, progress], ...more] = onHandshakeFailure.mock.calls;
    expect([error, more]).toEqual([client.connection.error, []]);
    expect([progress.version, progress.suite.name]).toEqual([maxVersion, expect.stringMatching(/GCM|CHACHA/)]);
    expect(dersOf(progress.peerCertificates)).toEqual(dersOf(site.certificates));
    expect(progress.peerSignatureScheme).toBeUndefined();
  });

  it('gives a server the chain that it refused', async () => {
    const onHandshakeFailure = vi.fn();
    await attempt({ maxVersion, credentials: stranger }, { trust, clientAuth: 'require', onHandshakeFailure });
    const [[, { version, suite, peerCertificates }]] = onHandshakeFailure.mock.calls;
    expect([version, typeof suite.id]).toEqual([maxVersion, 'number']);
    expect(dersOf(peerCertificates)).toEqual(dersOf(stranger.certificates));
  });

  it('is not told of a failure after the handshake', async () => {
    const onHandshakeFailure = vi.fn();
    const { client } = await connected({ maxVersion, onHandshakeFailure });
    client.connection.receiveEnd();
    expect([client.connection.state, onHandshakeFailure.mock.calls]).toEqual(['failed', []]);
  });
});

it('keeps the first error of a handshake when the listener throws', async () => {
  const onHandshakeFailure = () => JSON.parse('');
  const { client } = await attempt({ onHandshakeFailure }, {}, { connect: { host: 'other.test' } });
  expect(client.connection.error.code).toBe('ERR_TLS_CERTIFICATE');
});
