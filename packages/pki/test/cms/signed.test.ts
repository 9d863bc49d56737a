import { createHash, createPublicKey, verify } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { der, parseAsn1, Tag } from '@cipherbay/core/asn1';
import { externalKey } from '@cipherbay/core/keys';
import { encodeSignatureAlgorithm } from '@cipherbay/core/keys/formats';
import { addSigners, createBundle, signMessage, signReceipt, verifyMessage, verifyReceipt } from '@cipherbay/pki/cms';
import { survivesMutation } from '../../../../test/support/mutate.ts';
import { describeWith, OPENSSL } from '../../../../test/support/system.ts';
import { crlBy, EXPIRED, issue, issueCa } from '../verify/hierarchy.ts';
import {
  codeOf,
  encoded,
  party,
  recordingSink,
  ref,
  registry,
  replacing,
  root,
  save,
  textOf,
  trust,
  useFolder,
} from './parties.ts';

useFolder();
const TEXT = 'Pay Bob 10\r\n';
const ec = await party('ec');
const rsa = await party('rsa', { type: 'rsa', bits: 2048 });
const signed = (options, content = TEXT) => encoded(signMessage(registry, content, { signers: [ec], ...options }));
const check = (input, options) => verifyMessage(registry, input, { trust, ...options });
const firstSigner = (bytes) => [...[...[...[...parseAsn1(bytes)][1].explicit()].at(-1)][0]];

describeWith(OPENSSL, 'signatures, against OpenSSL', () => {
  const pss = { ...rsa, signature: { scheme: 'rsa-pss', digest: 'sha384' } };
  it.each([
    ['-signer ec -stream', {}],
    ['-signer rsa -noattr', { signers: [rsa], attributes: false }],
    ['-signer ec -noattr -md sha512', { signers: [{ ...ec, digest: 'sha512' }], attributes: false }],
    ['-md sha384 -signer rsa -keyopt rsa_padding_mode:pss', { signers: [pss] }],
    ['-signer ec -signer rsa -keyid', { signers: [{ ...ec, keyId: true }, pss] }],
    ['-signer ec -econtent_type 1.2.3.4', { contentType: '1.2.3.4' }],
    ['-signer ec -cades', { cades: true }],
    ['-signer ec -cades -md sha512', { signers: [{ ...ec, digest: 'sha512' }], cades: true }],
  ])('agrees both ways on %s', async (flags, options) => {
    const theirs = await check(ref(`cms -sign -nodetach -outform DER ${flags}`, TEXT), { cades: options.cades });
    expect([textOf(theirs), theirs.signers.length]).toEqual([TEXT, options.signers?.length ?? 1]);
    const line = `cms -verify -inform DER -CAfile root ${options.cades ? '-cades' : ''}`;
    expect(String(ref(line, await signed(options)))).toBe(TEXT);
  });

  it.each([
    ['a signature in the place of the digest', 'rsa', '608648016503040201', '2a864886f70d01010b', 2],
    ['SHA-1 in the algorithm of an RSA signature', 'rsa', '2a864886f70d010101', '2a864886f70d010105', 1],
    ['SHA-512 in the algorithm of an ECDSA signature', 'ec', '2a8648ce3d040302', '2a8648ce3d040304', 1],
  ])('follows OpenSSL where a signer names %s', async (_, signer, from, to, times) => {
    for (const flags of ['', '-noattr']) {
      let message = ref(`cms -sign -nodetach -outform DER -signer ${signer} ${flags}`, TEXT);
      for (let i = 0; i < times; i++) message = replacing(message, from, to);
      expect(String(ref('cms -verify -inform DER -CAfile root', message))).toBe(TEXT);
      expect((await check(message)).signers[0].digest).toBe('sha256');
      expect(await codeOf(check(replacing(message, '426f62', '457665')))).toBe('ERR_BAD_SIGNATURE');
    }
  });

  it('follows OpenSSL where a signer names only the digest as its algorithm', async () => {
    const message = replacing(
      ref('smime -sign -nodetach -outform DER -signer rsa', TEXT),
      '2a864886f70d010101',
      '608648016503040201',
    );
    expect(String(ref('smime -verify -inform DER -CAfile root', message))).toBe(TEXT);
    expect(textOf(await check(message))).toBe(TEXT);
  });

  it('passes over a signing time that is no date', async () => {
    const attributes = [
      { oid: '1.2.840.113549.1.9.5', values: [der.primitive(Tag.UTC_TIME, Buffer.from('231301000000Z'))] },
    ];
    const message = await signed({ attributes });
    expect(String(ref('cms -verify -inform DER -CAfile root', message))).toBe(TEXT);
    expect((await check(message)).signers[0].signingTime).toBeUndefined();
  });

  it('does not let a strong name cover a weak digest', async () => {
    const message = ref('cms -sign -nodetach -outform DER -signer rsa -md sha1', TEXT);
    expect(await codeOf(check(replacing(message, '2a864886f70d010101', '2a864886f70d01010b')))).toBe('ERR_INSECURE');
  });

  it('agrees both ways on DSA', async () => {
    const dsa = await party('dsa', ref('dsaparam -genkey -noout 1024'));
    expect(textOf(await check(ref('cms -sign -signer dsa', TEXT), { unsafeAllowWeak: true }))).toBe(TEXT);
    expect(String(ref('cms -verify -inform DER -CAfile root', await signed({ signers: [dsa] })))).toBe(TEXT);
  });

  it.each(['', '-nodetach', '-stream -nodetach'])('adds a signer to a message made with "%s"', async (flags) => {
    const message = addSigners(registry, ref(`cms -sign -signer ec ${flags}`, TEXT), { signers: [pss] });
    const mail = await encoded(message, { format: 'smime' });
    expect(String(ref('cms -verify -CAfile root', mail))).toBe(TEXT);
    expect((await check(mail)).signers).toHaveLength(2);
  });

  it('exchanges receipts, and refuses one for another message', async () => {
    const original = await signed({ receiptRequest: { to: ['ec@example.test'] } });
    const receipt = ref('cms -sign_receipt -inform DER -signer rsa', original);
    const [{ certificate }] = await verifyReceipt(registry, receipt, { trust, original });
    expect(certificate.subject.get('CN')).toBe('rsa');

    const theirs = ref('cms -sign -signer ec -receipt_request_to a@b.test -receipt_request_from c@d.test', TEXT);
    expect((await check(theirs)).signers[0].receiptRequest.from).toEqual([{ type: 'email', value: 'c@d.test' }]);
    save('receipt', await encoded(signReceipt(registry, theirs, { signers: [rsa] }), { format: 'smime' }));
    expect(() => ref('cms -verify_receipt receipt -CAfile root', theirs)).not.toThrow();
    expect(await codeOf(verifyReceipt(registry, receipt, { trust, original: theirs }))).toBe('ERR_BAD_SIGNATURE');
  });
});

describe('signing', () => {
  it.each([
    ['ed25519', '2.16.840.1.101.3.4.2.3', () => createHash('sha512')],
    ['ed448', '2.16.840.1.101.3.4.2.18', () => createHash('shake256', { outputLength: 64 })],
  ])('follows RFC 8419 with %s', async (type, digestOid, hash) => {
    const signer = await party(type, { type });
    const key = createPublicKey(signer.certificate.toPem());
    const [, , digest, attributes, , signature] = firstSigner(await signed({ signers: [signer] }));
    expect([...digest][0].oid()).toBe(digestOid);
    expect(Buffer.from(attributes.bytes).includes(hash().update(TEXT).digest())).toBe(true);
    expect(verify(null, der.setOf([...attributes].map(({ bytes }) => bytes)), key, signature.octets())).toBe(true);
    const direct = await signed({ signers: [signer], attributes: false });
    expect(verify(null, Buffer.from(TEXT), key, firstSigner(direct).at(-1).octets())).toBe(true);
    expect(textOf(await check(direct))).toBe(TEXT);
  });

  it('gives the digest of EdDSA no parameters in PKCS#7 either (RFC 8419 section 3.1)', async () => {
    const message = await signed({ signers: [await party('old', { type: 'ed25519' })], pkcs7: true });
    expect([...firstSigner(message)[2]]).toHaveLength(1);
  });

  it('sorts the signed attributes, which repeat the algorithms (RFC 8933 section 4)', async () => {
    const attributes = ['1.2.9', '1.2.3'].map((oid) => ({ oid, values: [der.nullValue()] }));
    const written = [...firstSigner(await signed({ attributes }))[3]].map(({ bytes }) => Buffer.from(bytes));
    expect(written).toEqual(written.toSorted((a, b) => a.compare(b)));
    expect(written.filter((item) => item.includes(der.oid('1.2.840.113549.1.9.52')))).toHaveLength(1);
  });

  it('takes no mistyped word for the default', async () => {
    const message = await signed();
    const attempts = [
      signed({ form: 'bin' }),
      encoded(signMessage(registry, TEXT, { signers: [ec] }), { format: 'SMIME' }),
      check(message, { ignoreCarried: ['signer'] }),
    ];
    for (const code of await Promise.all(attempts.map(codeOf))) expect(code).toBe('ERR_INVALID_ARGUMENT');
  });

  it('makes one receipt request for all signers (RFC 2634 section 2.2.1)', async () => {
    const { signers } = await check(await signed({ signers: [ec, rsa], receiptRequest: { to: ['ec@example.test'] } }));
    expect(signers[0].receiptRequest.id).toEqual(signers[1].receiptRequest.id);
  });

  it('signs with ML-DSA', async () => {
    const message = await signed({ signers: [await party('lattice', { type: 'ml-dsa-44' })] });
    expect(textOf(await check(message))).toBe(TEXT);
    expect(await codeOf(check(message.with(-9, message.at(-9) ^ 1)))).toBe('ERR_BAD_SIGNATURE');
  });

  it('signs with a remote key that takes only whole messages', async () => {
    const sign = (params, message) => ec.key.sign(params, message);
    const key = externalKey(registry, { publicKey: ec.key.publicKey, schemes: ['ecdsa'], sign });
    expect(textOf(await check(await signed({ signers: [{ ...ec, key }], attributes: false })))).toBe(TEXT);
  });

  it("refuses a key that is not the certificate's", async () => {
    expect(await codeOf(signed({ signers: [{ ...ec, key: root.key }] }))).toBe('ERR_KEY_MISMATCH');
  });

  it('adds a signer to a detached signature from the earlier digest, and never over other content', async () => {
    const detached = await signed({ detached: true });
    const both = await encoded(addSigners(registry, detached, { signers: [rsa] }));
    expect((await check(both, { content: TEXT })).signers).toHaveLength(2);
    expect(await codeOf(addSigners(registry, detached, { signers: [rsa], content: 'x' }))).toBe('ERR_BAD_SIGNATURE');
  });
});

describe('verifying', () => {
  it('says who signed, when, and by which path', async () => {
    const middle = await issueCa(root, 'middle');
    const signingTime = new Date('2060-01-02T03:04:05Z');
    const signers = [await issue(middle, 'leaf')];
    const message = await signed({ signers, certificates: [middle.certificate], signingTime });
    const [signer] = (await check(message)).signers;
    expect(signer.path.map(({ subject }) => subject.get('CN'))).toEqual(['leaf', 'middle', 'root']);
    expect(signer.signingTime).toEqual(signingTime);
    expect(await codeOf(check(message, { ignoreCarried: ['issuers'] }))).toBe('ERR_UNTRUSTED');
  });

  it('refuses the message if any signer is unknown, expired, revoked or someone else', async () => {
    const revoked = await crlBy(root, {
      revoked: [{ serialNumber: ec.certificate.serialNumber, date: EXPIRED.notAfter }],
    });
    const codes = [
      await codeOf(check(await signed({ signers: [ec, await issue(undefined, 'stranger')] }))),
      await codeOf(
        check(await signed({ signers: [await issue(root, 'old', EXPIRED)], signingTime: EXPIRED.notBefore })),
      ),
      await codeOf(check(await signed({ crls: [revoked] }))),
      await codeOf(check(await signed(), { email: 'rsa@example.test' })),
      await codeOf(check(await signed({ omitSignerCertificates: true }))),
      await codeOf(check(await signed(), { ignoreCarried: ['signers'] })),
    ];
    expect(new Set(codes)).toEqual(new Set(['ERR_UNTRUSTED']));
  });

  it('refuses a misspelt option', async () => {
    await expect(check(await signed(), { emial: 'other@example.test' })).rejects.toThrow('did you mean email?');
  });

  it('needs trust, a signer, and exactly one content', async () => {
    expect(await codeOf(verifyMessage(registry, await signed(), {}))).toBe('ERR_INVALID_ARGUMENT');
    expect(await codeOf(check(await createBundle({ certificates: trust }), { content: TEXT }))).toBe(
      'ERR_BAD_SIGNATURE',
    );
    expect(await codeOf(check(await signed({ detached: true })))).toBe('ERR_INVALID_ARGUMENT');
    expect(await codeOf(check(await signed(), { content: 'other' }))).toBe('ERR_BAD_SIGNATURE');
    expect((await check(await signed(), { content: TEXT })).signers).toHaveLength(1);
  });

  it('refuses SHA-1 on both sides unless it is allowed', async () => {
    const signers = [{ ...ec, digest: 'sha1' }];
    expect(await codeOf(signed({ signers }))).toBe('ERR_INSECURE');
    const message = await signed({ signers, unsafeAllowWeakDigest: true });
    expect(await codeOf(check(message, { unsafeSkipChain: true }))).toBe('ERR_INSECURE');
    expect(textOf(await check(message, { unsafeAllowWeak: true }))).toBe(TEXT);
  });

  it('writes nothing of short content that fails', async () => {
    const output = recordingSink();
    expect(await codeOf(check(await signed({ detached: true }), { content: 'x', output }))).toBe('ERR_BAD_SIGNATURE');
    expect([output.state, output.bytes().length]).toEqual(['aborted', 0]);
  });

  it.each([[[]], [false]])(
    'refuses a changed content type, with attributes %j (RFC 5652 section 5.3)',
    async (attributes) => {
      const message = replacing(await signed({ attributes }), '010701a00e', '010705a00e');
      expect(await codeOf(check(message))).toBe('ERR_BAD_SIGNATURE');
    },
  );

  it('refuses signed attributes that are passed off as content', async () => {
    const attributes = der.retag(Tag.SET, firstSigner(await signed())[3].bytes);
    expect(await codeOf(check(await signed({ attributes: false }, attributes)))).toBe('ERR_BAD_SIGNATURE');
  });

  it('refuses a repeated or misplaced attribute (RFC 5652 section 11)', async () => {
    const time = { oid: '1.2.840.113549.1.9.5', values: [der.time(new Date())] };
    for (const attributes of [[time, time], [{ ...time, values: [] }], [{ ...time, oid: '1.2.840.113549.1.9.6' }]]) {
      expect(await codeOf(check(await signed({ attributes })))).toBe('ERR_MALFORMED');
    }
  });

  it('refuses algorithms other than those that the signer protected (RFC 6211)', async () => {
    const [sha256, ecdsa] = ['2.16.840.1.101.3.4.2.1', '1.2.840.10045.4.3.2'].map((oid) => der.sequence(der.oid(oid)));
    const attributes = [{ oid: '1.2.840.113549.1.9.52', values: [der.sequence(sha256, der.implicit(1, ecdsa))] }];
    expect(await codeOf(check(await signed({ attributes })))).toBe('accepted');
    for (const signer of [{ ...ec, digest: 'sha384' }, rsa])
      expect(await codeOf(check(await signed({ attributes, signers: [signer] })))).toBe('ERR_BAD_SIGNATURE');
  });

  it('compares the parameters of protected algorithms, but not their encoding (RFC 6211 section 3)', async () => {
    const signature = { scheme: 'rsa-pss', digest: 'sha256' };
    const protecting = (saltLength) => {
      const { oid, parameters } = encodeSignatureAlgorithm({ ...signature, saltLength }, rsa.key.publicKey.data);
      const digest = der.sequence(der.oid('2.16.840.1.101.3.4.2.1'), der.nullValue());
      const spelledOut = der.constructed(Tag.SEQUENCE, [
        parseAsn1(parameters).content,
        der.explicit(3, der.integer(1)),
      ]);
      const values = [der.sequence(digest, der.implicit(1, der.sequence(der.oid(oid), spelledOut)))];
      return signed({ signers: [{ ...rsa, signature }], attributes: [{ oid: '1.2.840.113549.1.9.52', values }] });
    };
    expect(await codeOf(check(await protecting(32)))).toBe('accepted');
    expect(await codeOf(check(await protecting(31)))).toBe('ERR_BAD_SIGNATURE');
  });

  it('refuses EdDSA under another digest than its own (RFC 8419 section 3.2)', async () => {
    const message = await signed({ signers: [await party('edwards', { type: 'ed25519' })], attributes: false });
    await expect(check(replacing(message, '608648016503040203', '608648016503040201'))).rejects.toThrow('needs sha512');
  });

  it('refuses data that is not an OCTET STRING (RFC 5652 section 5.2.1)', async () => {
    expect(await codeOf(check(replacing(await signed(), '010701a00e04', '010701a00e0c')))).toBe('ERR_MALFORMED');
  });

  it("lets no older CRL in the message hide the caller's, and no expired one stand in the way", async () => {
    const revoked = [{ serialNumber: ec.certificate.serialNumber, date: EXPIRED.notAfter }];
    const message = await signed({ crls: [await crlBy(root, { thisUpdate: EXPIRED.notAfter })] });
    expect(await codeOf(check(message, { crls: [await crlBy(root, { revoked })] }))).toBe('ERR_UNTRUSTED');
    const stale = await crlBy(root, { thisUpdate: EXPIRED.notBefore, nextUpdate: EXPIRED.notAfter });
    expect(await codeOf(check(await signed({ crls: [stale] })))).toBe('accepted');
  });

  it('refuses another certificate for the same key under CAdES', async () => {
    const twin = await issue(root, 'twin', { ownKey: ec.key });
    const options = { signers: [{ ...ec, keyId: true }], omitSignerCertificates: true };
    const certificates = [twin.certificate];
    expect(await codeOf(check(await signed(options), { certificates }))).toBe('accepted');
    expect(await codeOf(check(await signed(options), { certificates, cades: true }))).toBe('ERR_BAD_SIGNATURE');
    expect(await codeOf(check(await signed({ ...options, cades: true }), { certificates }))).toBe('ERR_BAD_SIGNATURE');
  });

  it.each([
    [{ format: 'der' }, false],
    [{ format: 'der', stream: true }, false],
    [{ format: 'smime' }, true],
  ])('never returns other content from a damaged message in %j', async (format, detached) => {
    const sample = await encoded(signMessage(registry, TEXT, { signers: [ec], detached }), format);
    const refused = await survivesMutation(sample, async (bytes) => expect(textOf(await check(bytes))).toBe(TEXT), 200);
    expect(refused).toBeGreaterThan(120);
  });
});

describe('signing', () => {
  it('refuses a misspelt option', async () => {
    const to = ['a@example.test'];
    const mistakes = [
      { detach: true },
      { signers: [{ ...ec, hash: 'sha512' }] },
      { signers: [{ ...rsa, signature: { scheme: 'rsa-pss', digest: 'sha256', salt: 0 } }] },
      { receiptRequest: { to, form: 'first-tier' } },
      { receiptRequest: { to, from: 'first' } },
    ];
    for (const options of mistakes) expect(await codeOf(signed(options))).toBe('ERR_INVALID_ARGUMENT');
    const more = addSigners(registry, await signed(), { signers: [rsa], certs: trust });
    expect(await codeOf(more)).toBe('ERR_INVALID_ARGUMENT');
  });

  it('asks for the registry where that was left out', async () => {
    await expect(signMessage(TEXT, { signers: [ec] })).rejects.toThrow('signMessage takes a registry first');
  });
});

describe('S/MIME signers (RFC 8551)', () => {
  it.each(['1.2.840.113549.1.9.15', '1.2.840.113549.1.9.16.2.11'])('may have only one value of %s', async (oid) => {
    const [one, two] = [der.sequence(), der.sequence(der.sequence(der.oid('1.2.3')))];
    const verdict = async (...lists) =>
      codeOf(check(await signed({ attributes: lists.map((values) => ({ oid, values })) })));
    expect(await verdict([one])).toBe('accepted');
    expect(await verdict([one, two])).toBe('ERR_MALFORMED');
    expect(await verdict([one], [two])).toBe('ERR_MALFORMED');
  });

  const byKeyId = [{ ...ec, keyId: true }];
  const expired = async (count) =>
    Array(count).fill((await issue(root, 'ec', { ownKey: ec.key, ...EXPIRED })).certificate);

  it('are tried with each certificate that has their key identifier, up to a limit (section 2.6)', async () => {
    const message = await signed({ signers: byKeyId });
    const { signers } = await check(message, { certificates: await expired(9) });
    expect(signers[0].certificate.der).toEqual(ec.certificate.der);
    expect(await codeOf(check(message, { certificates: await expired(400) }))).toBe('ERR_LIMIT');
  });

  it('have binary mail verified though an expired certificate matches first', async () => {
    const message = signMessage(registry, 'a\nb\n', { signers: byKeyId, detached: true });
    const mail = await encoded(message, { format: 'smime' });
    expect(textOf(await check(mail, { certificates: await expired(1) }))).toBe('a\nb\n');
  });
});
