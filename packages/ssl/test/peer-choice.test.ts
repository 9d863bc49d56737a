import { TrustStore } from '@cipherbay/pki';
import { MemorySessionStore } from '@cipherbay/ssl';
import { describe, expect, it } from 'vitest';
import { certificatesOf, forPkis } from '../../pki/test/verify/generated-pki.ts';
import { attempt, clientContext, connected, serverContext } from './support/memory.ts';

const credentialsOf = ({ leaf, staple }, chain) => ({
  key: leaf.key,
  certificates: [leaf.certificate, ...chain],
  ocspResponse: staple.der,
});

/** Each gives the connection of the side that judges the peer's chain. */
const ROLES = {
  async client(credentials, options) {
    return (await attempt({ ...options, requestOcsp: true }, { credentials })).client.connection;
  },
  async server(credentials, options) {
    return (await attempt({ credentials }, { ...options, clientAuth: 'require' })).server.connection;
  },
};

describe.each(Object.entries(ROLES))('a %s', (_, judge) => {
  it('completes no handshake with a leaf that the operator has ruled out, whatever chain comes with it', () =>
    forPkis(3, async (pki) => {
      const maxVersion = pki.pick(['TLSv1.2', 'TLSv1.3']);
      const plain = { maxVersion, trust: new TrustStore(certificatesOf([pki.root, pki.otherRoot])) };
      const credentials = credentialsOf(pki, [...pki.peerChain(), ...pki.honestChain].slice(-30));
      expect((await judge(credentials, plain)).error).toBeUndefined();
      for (const rule of pki.ruleNames) {
        const { trust, ...verify } = await pki.operator(rule);
        const { error } = await judge(credentials, { maxVersion, trust, verify });
        expect(error?.code, rule).toBe('ERR_TLS_CERTIFICATE');
      }
    }));
});

describe('a chain that lacks its issuers', () => {
  it('is completed by fetchIssuers, under the same rules', () =>
    forPkis(1, async (pki) => {
      const credentials = credentialsOf(pki, []);
      const verify = { fetchIssuers: () => pki.honestChain };
      const trust = new TrustStore([pki.root.certificate]);
      expect((await ROLES.client(credentials, { trust })).error.code).toBe('ERR_TLS_CERTIFICATE');
      expect((await ROLES.client(credentials, { trust, verify })).error).toBeUndefined();
      const ruled = await pki.operator('a trusted copy of the issuer with a limit');
      expect((await ROLES.client(credentials, { trust: ruled.trust, verify })).error.code).toBe('ERR_TLS_CERTIFICATE');
    }));
});

describe('a session', () => {
  it('is not resumed once the operator has ruled its peer out', () =>
    forPkis(2, async (pki) => {
      const server = serverContext({ credentials: credentialsOf(pki, pki.honestChain) });
      const plain = new TrustStore(certificatesOf([pki.root, pki.otherRoot]));
      let current = plain;
      const trust = new TrustStore([
        {
          findCertificates: (...args) => current.findCertificates(...args),
          findCrls: (...args) => current.findCrls(...args),
        },
      ]);
      const client = clientContext({ trust, sessionStore: new MemorySessionStore() });
      for (const rule of pki.ruleNames) {
        const { trust: ruled, crls = [], ocspResponses, intermediates } = await pki.operator(rule);
        if (ocspResponses || intermediates) continue;
        current = plain;
        await connected(client, server);
        expect((await connected(client, server)).client.connection.info.resumed).toBe(true);
        current = new TrustStore([ruled, ...crls]);
        expect((await attempt(client, server)).client.connection.error?.code, rule).toBe('ERR_TLS_CERTIFICATE');
      }
    }));
});
