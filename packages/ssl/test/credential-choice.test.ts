import { describe, expect, it } from 'vitest';
import { TrustStore } from '@cipherbay/pki';
import { alice, identity, intermediate, makeIdentity, root, site, stranger, trust } from './support/identities.ts';
import { connected, VERSIONS } from './support/memory.ts';
import { against, at, withExtensions } from './support/scripted-peer.ts';

const rsa = await identity('rsa');
const edwardsRoot = await makeIdentity('ed25519', undefined, { subject: 'CN=Edwards Root', ca: true });
const underEdwards = await makeIdentity('p256', edwardsRoot);
const chosenBy = ({ connection }) => connection.info.credential;

describe.each(VERSIONS)('among several credentials in %s', (maxVersion) => {
  it('a server takes one for the name that was asked for, before one of a type that it prefers', async () => {
    expect(chosenBy((await connected({ maxVersion }, { credentials: [alice, rsa] })).server)).toBe(rsa);
  });

  it('a server falls back on one for another name, where the client cannot use the right one', async () => {
    const client = { maxVersion, signatureSchemes: ['ECDSA+SHA256'], unsafeAcceptUntrustedPeer: true };
    expect(chosenBy((await connected(client, { credentials: [alice, rsa] })).server)).toBe(alice);
  });

  it('a server takes a chain whose signatures the client can check (RFC 8446 section 4.4.2.2)', async () => {
    const client = { maxVersion, signatureSchemes: ['ECDSA+SHA256'] };
    expect(chosenBy((await connected(client, { credentials: [underEdwards, site] })).server)).toBe(site);
  });

  it('a client takes one from a CA that the server names (RFC 8446 section 4.4.2.3)', async () => {
    for (const { certificates } of [root, intermediate]) {
      const server = { trust, clientAuth: 'require', certificateAuthorities: [certificates[0].subject.der] };
      expect(chosenBy((await connected({ maxVersion, credentials: [stranger, alice] }, server)).client)).toBe(alice);
    }
  });
});

it('a server follows signature_algorithms_cert where the client sends it', async () => {
  const script = at('ClientHello', ({ bytes, send }) =>
    send(withExtensions(bytes, (list) => [...list, [50, [0, 2, 8, 7]]])),
  );
  const client = { trust: new TrustStore(edwardsRoot.certificates) };
  const { end } = await against({ honest: 'server', client, server: { credentials: [site, underEdwards] }, script });
  expect(end.connection.info?.credential).toBe(underEdwards);
});
