// Keys and certificates in other forms than our own, given to each layer.

import { createPrivateKey, createPublicKey, generateKeyPairSync, X509Certificate } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { channelPair } from '@cipherbay/core/bio';
import { open, seal } from '@cipherbay/core/envelope';
import { signJws, verifyJws } from '@cipherbay/core/jws';
import { importPublicKey } from '@cipherbay/core/keys';
import { publicKeyToCryptoKey, writePrivateKey } from '@cipherbay/core/keys/formats';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import * as pki from '@cipherbay/pki';
import { CertificateAuthority, memoryStorage } from '@cipherbay/pki/ca';
import { decryptMessage, encryptMessage, signMessage, verifyMessage } from '@cipherbay/pki/cms';
import { createCertId, createOcspRequest, OcspResponder, verifyOcspResponse } from '@cipherbay/pki/ocsp';
import { acceptChannel, connectChannel, createTlsContext, readCredential } from '@cipherbay/ssl';
import { describe, expect, it, vi } from 'vitest';

const stored = new Map();
const keyStore = {
  scheme: 'box',
  async loadKey(uri) {
    const key = stored.get(uri);
    const operations = {
      sign: (...args) => key.sign(...args),
      derive: (peer) => key.derive(importPublicKey(registry, peer)),
    };
    return { publicKey: key.publicKey.data, schemes: key.schemes, operations };
  },
  loadCertificates: async (uri) => [stored.get(uri).der],
};
const registry = createRegistry([nativeEngine(), jsEngine(), { id: 'box', name: 'A store in memory', keyStore }]);
const uriOf = (object) => [...stored.set(`box:${stored.size}`, object).keys()].at(-1);
const newPem = () =>
  generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ type: 'pkcs8', format: 'pem' });
const text = (bytes) => Buffer.from(bytes).toString();

const [caPem, leafPem] = [newPem(), newPem()];
const root = await pki.issueCertificate(registry, { key: caPem, subject: { CN: 'Root' }, ca: true });
const leaf = await pki.issueCertificate(registry, {
  key: caPem,
  issuer: root,
  publicKey: leafPem,
  names: ['localhost'],
  extensions: [pki.extension('keyUsage', ['digitalSignature', 'keyAgreement'])],
});
const theirs = (certificate) => new X509Certificate(certificate.der);

async function cryptoKey(pem, name = 'ECDSA') {
  const der = createPrivateKey(pem).export({ type: 'pkcs8', format: 'der' });
  return crypto.subtle.importKey('pkcs8', der, { name, namedCurve: 'P-256' }, false, [
    name === 'ECDSA' ? 'sign' : 'deriveBits',
  ]);
}

describe.each([
  ["Node's objects", createPrivateKey, createPublicKey, theirs],
  ['CryptoKeys', cryptoKey, async (pem) => publicKeyToCryptoKey((await registry.loadKey(pem)).publicKey), theirs],
  [
    'PEM and JWKs',
    (pem) => pem,
    (pem) => createPublicKey(pem).export({ format: 'jwk' }),
    (certificate) => certificate.toPem(),
  ],
  ['URIs', async (pem) => uriOf(await registry.loadKey(pem)), async (pem) => uriOf(await registry.loadKey(pem)), uriOf],
])('%s', async (form, privateKey, publicKeyOf, certificateOf) => {
  const [caKey, key, agreeing] = await Promise.all([
    privateKey(caPem),
    privateKey(leafPem),
    privateKey(leafPem, 'ECDH'),
  ]);
  const [publicKey, issuer, certificate] = [await publicKeyOf(leafPem), certificateOf(root), certificateOf(leaf)];
  const trust = [theirs(root)];
  // What returns no promise cannot wait for a store.
  const issuerNow = form === 'URIs' ? root : issuer;

  it('issue and verify certificates, requests and CRLs', async () => {
    const issued = await pki.issueCertificate(registry, { key: caKey, issuer, publicKey, names: ['a.test'] });
    expect([
      theirs(issued).verify(createPublicKey(caPem)),
      theirs(issued).checkPrivateKey(createPrivateKey(leafPem)),
    ]).toEqual([true, true]);
    expect(await (await pki.createRequest(registry, { key, names: ['a.test'] })).verify(registry)).toBe(true);
    const crls = [
      await pki.createCrl(registry, { key: caKey, issuer, revoked: [{ serialNumber: issued.serialNumber }] }),
    ];
    const verify = (given) => pki.verifyCertificate(registry, given, { trust, intermediates: issuerNow, crls });
    const presented = form === 'URIs' ? [leaf, issued] : [certificate, certificateOf(issued)];
    expect([(await verify(presented[0])).trusted, (await verify(presented[1])).trusted]).toEqual([true, false]);
  });

  it('run a CA and its OCSP responder', async () => {
    const ca = new CertificateAuthority(registry, {
      key: caKey,
      certificate: issuerNow,
      storage: memoryStorage(),
      serialNumbers: 'random',
    });
    const issued = theirs(await ca.issue({ publicKey, subject: { CN: 'a.test' } }));
    await ca.revoke(issued);
    const responder = new OcspResponder(registry, { key: caKey, signer: issuerNow, issuers: [issuerNow], index: ca });
    const request = await createOcspRequest(registry, {
      ids: [createCertId(registry, { certificate: issued, issuer: issuerNow })],
    });
    const answer = await verifyOcspResponse(registry, await responder.respond(request), {
      certificate: issued,
      issuer,
      request,
    });
    expect(answer.status).toBe('revoked');
  });

  it('sign and encrypt messages, and seal envelopes', async () => {
    const signed = await signMessage(registry, 'hello', { signers: [{ key, certificate }] });
    expect(text((await verifyMessage(registry, signed, { trust, purpose: 'any' })).content)).toBe('hello');
    const encrypted = await encryptMessage(registry, 'hello', { recipients: [certificate] });
    expect(text((await decryptMessage(registry, encrypted, { key: agreeing, certificate })).content)).toBe('hello');
    const sealed = await seal(registry, [publicKey], 'hello', { aad: 'label' });
    expect(text(await open(registry, agreeing, sealed, { aad: 'label' }))).toBe('hello');
  });

  it('make a TLS credential that a pin admits', async () => {
    const server = createTlsContext(registry, {
      credentials: await readCredential(registry, { key, certificates: certificate }),
    });
    const connectPinning = async (pin) => {
      const [near, far] = channelPair();
      const client = connectChannel(createTlsContext(registry), near, { pinnedKeys: [pin] });
      return (await Promise.allSettled([client, acceptChannel(server, far)]))[0].status;
    };
    expect(await connectPinning(typeof publicKey === 'string' ? leaf : publicKey)).toBe('fulfilled');
    expect(await connectPinning(theirs(root))).toBe('rejected');
  });
});

it("never takes a peer's text for a URI, which could name a module or a program to run", async () => {
  const opened = vi.spyOn(stored, 'get');
  const key = await registry.loadKey(leafPem);
  const [certificateUri, keyUri] = [uriOf(leaf), uriOf(key)];
  const jws = await signJws(registry, key, 'hello', { header: { kid: keyUri } });
  for (const attempt of [
    () => pki.verifyCertificate(registry, certificateUri, { trust: [root] }),
    () => pki.verifyCertificate(registry, leaf, { trust: [root], intermediates: certificateUri }),
    () => verifyJws(registry, ({ kid }) => kid, jws, { algorithms: ['ES256'] }),
  ])
    await expect(attempt()).rejects.toThrow(/is a URI.*load(?:Certificates|PublicKey)/);
  expect(opened).not.toHaveBeenCalled();
});

it('a KeyObject and an X509Certificate go into key files and PKCS#12', async () => {
  const key = createPrivateKey(leafPem);
  expect(text(await writePrivateKey(registry, key))).toBe(leafPem);
  const file = await pki.createPkcs12(
    registry,
    { key, certificates: [theirs(leaf)] },
    { password: 'a', iterations: 1 },
  );
  expect((await pki.readPkcs12(registry, file, { password: 'a' })).certificate.equals(leaf)).toBe(true);
  expect(pki.matchesHost(theirs(leaf), 'localhost')).toBe(true);
});

it('a CA whose key is loaded late still refuses the wrong one', async () => {
  const ca = new CertificateAuthority(registry, { key: leafPem, certificate: root, storage: memoryStorage() });
  await expect(ca.createCrl()).rejects.toMatchObject({ code: 'ERR_KEY_MISMATCH' });
});
