import { generateKey } from '@cipherbay/core/keys';
import { createCrl, issueCertificate } from '@cipherbay/pki';
import { describe, expect, it } from 'vitest';
import { key, registry, root } from './support.ts';

const self = (options) => issueCertificate(registry, { key, ...options });
const issued = (options) => self({ issuer: root, publicKey: key.publicKey, ...options });

describe("issuing by RFC 5280's profile", () => {
  it('names an issuer after its address', async () => {
    expect(String((await self({ names: ['127.0.0.1'] })).issuer)).toBe('CN=127.0.0.1');
  });

  it("keeps an address out of a leaf's common name, which OpenSSL would hold against constraints on hosts", async () => {
    expect((await issued({ names: ['10.0.0.1'] })).subject.rdns).toEqual([]);
    expect(String((await issued({ names: ['10.0.0.1'], ca: true })).subject)).toBe('CN=10.0.0.1');
  });

  it('leaves a subject empty only in an end entity that has other names and another issuer', async () => {
    const names = ['https://example.test/'];
    expect((await issued({ names })).subject.rdns).toEqual([]);
    await expect(self({ names })).rejects.toThrow(/needs a subject/);
    await expect(issued({ names, ca: true })).rejects.toThrow(/needs a subject/);
    await expect(issued({ subject: {} })).rejects.toThrow(/needs a subject/);
    expect((await self({ subject: {}, unsafeAllowInvalid: true })).issuer.rdns).toEqual([]);
  });

  it('lets an EC key agree on keys for mail only', async () => {
    const { publicKey } = await generateKey(registry, { type: 'ec', curve: 'p-256' });
    const usages = async (name) => (await issued({ publicKey, names: [name] })).extensions.get('keyUsage');
    expect(await usages('a@example.test')).toEqual(['digitalSignature', 'keyAgreement']);
    expect(await usages('example.test')).toEqual(['digitalSignature']);
  });

  it("does not list another CA's certificate by its serial number", async () => {
    const revoked = [await self({ subject: 'CN=Other' })];
    await expect(createCrl(registry, { key, issuer: root, revoked })).rejects.toThrow(/issued by CN=Other/);
  });

  it.each([-1n, 2n ** 159n])('refuses the CRL number %s', async (crlNumber) => {
    await expect(createCrl(registry, { key, issuer: root, crlNumber })).rejects.toThrow(/CRL number/);
  });
});
