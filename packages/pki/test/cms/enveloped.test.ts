import {
  createCipheriv,
  createPublicKey,
  diffieHellman,
  generateKeyPairSync,
  hkdfSync,
  randomBytes,
} from 'node:crypto';
import { inflateSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { der, parseAsn1 } from '@cipherbay/core/asn1';
import { createPkcs12, readPkcs12 } from '@cipherbay/pki';
import {
  decryptMessage,
  encryptData,
  encryptMessage,
  inspectMessage,
  messageText,
  unwrapContent,
  wrapContent,
} from '@cipherbay/pki/cms';
import { survivesMutation } from '../../../../test/support/mutate.ts';
import { describeWith, OPENSSL } from '../../../../test/support/system.ts';
import { issue } from '../verify/hierarchy.ts';
import { codeOf, encoded, party, recordingSink, ref, registry, replacing, textOf, useFolder } from './parties.ts';

useFolder();
const TEXT = 'Meet at noon.\r\n';
const DATA = '1.2.840.113549.1.7.1';
const ec = await party('ec');
const p384 = await party('p384', { type: 'ec', curve: 'p-384' });
const rsa = await party('rsa', { type: 'rsa', bits: 2048 });
const shared = { secretKey: randomBytes(16), secretKeyId: Uint8Array.of(7) };
const sharedFlags = `-secretkey ${shared.secretKey.toString('hex')} -secretkeyid 07`;
const password = { password: 'sesame', iterations: 10 };
const v15 = { ...rsa, encryption: { scheme: 'rsa-pkcs1-encryption' } };
const sealed = (recipients, cipher, format) => encoded(encryptMessage(registry, TEXT, { recipients, cipher }), format);
const open = (input, recipient) => decryptMessage(registry, input, recipient);

describeWith(OPENSSL, 'encryption, against OpenSSL', () => {
  it.each([
    ['-recip rsa', 'aes-256-cbc', v15],
    ['-recip rsa -keyid', 'des3', { ...v15, keyId: true }],
    ['-recip rsa -keyopt rsa_padding_mode:oaep -keyopt rsa_oaep_md:sha256', 'aes-128-gcm', rsa],
    ['-recip ec', 'aes-256-gcm', ec],
    ['-recip ec', 'des3', { ...ec, kdfDigest: 'sha1' }],
    ['-recip p384 -keyid -keyopt ecdh_kdf_md:sha384', 'aes-192-cbc', { ...p384, keyId: true, kdfDigest: 'sha384' }],
    ['-recip ec -keyopt ecdh_cofactor_mode:1', 'aes-128-cbc', { ...ec, cofactor: true, wrap: 'aes-256-wrap' }],
    [sharedFlags, 'aes-128-gcm', shared],
    ['-pwri_password sesame', 'aes-256-cbc', password],
    ['-pwri_password sesame', 'des3', password],
  ])('agrees both ways on case %#', async (flags, cipher, recipient) => {
    const theirs = await open(ref(`cms -encrypt -stream -${cipher} ${flags}`, TEXT), recipient);
    expect([textOf(theirs), theirs.authenticated]).toEqual([TEXT, cipher.endsWith('gcm')]);
    const line = `cms -decrypt -inform DER ${flags.replace(/ -key.*/, '')}`;
    expect(String(ref(line, await sealed([recipient], cipher)))).toBe(TEXT);
  });

  it('agrees both ways on Diffie-Hellman', async () => {
    const dh = await party('dh', ref('genpkey -algorithm DHX -pkeyopt group:dh_2048_256'));
    expect(textOf(await open(ref('cms -encrypt -aes128 dh', TEXT), dh))).toBe(TEXT);
    expect(String(ref('cms -decrypt -inform DER -recip dh', await sealed([dh.certificate])))).toBe(TEXT);
  });

  it('agrees both ways on EncryptedData, DigestedData and Data', async () => {
    const key = `-secretkey ${shared.secretKey.toString('hex')}`;
    expect(textOf(await open(ref(`cms -EncryptedData_encrypt -aes128 ${key}`, TEXT), shared))).toBe(TEXT);
    const ours = await encoded(encryptData(registry, TEXT, { secretKey: shared.secretKey }));
    expect(String(ref(`cms -EncryptedData_decrypt -inform DER ${key}`, ours))).toBe(TEXT);
    for (const [type, flags] of Object.entries({ data: '-data_create', digested: '-digest_create -md sha256' })) {
      const theirs = ref(`cms ${flags}`, TEXT);
      expect(await encoded(wrapContent(registry, TEXT, { type }), { format: 'smime' })).toEqual(theirs);
      expect(textOf(await unwrapContent(registry, theirs))).toBe(TEXT);
    }
  });

  it('prints every kind of recipient as OpenSSL does', async () => {
    const message = await sealed([rsa, { ...ec, keyId: true }, shared, password]);
    expect(await messageText(message)).toBe(String(ref('cms -cmsout -print -inform DER', message)));
  });
});

/** AuthEnvelopedData made with node:crypto, for a recipient that `infoFor` builds around the content key. */
function byHand(infoFor, { type = DATA, attributes, tagLength = 16, sentTag = tagLength } = {}) {
  const [key, nonce] = [randomBytes(16), randomBytes(12)];
  const cipher = createCipheriv('aes-128-gcm', key, nonce);
  if (attributes) cipher.setAAD(attributes);
  const ciphertext = Buffer.concat([cipher.update(TEXT), cipher.final()]);
  const algorithm = der.sequence(
    der.oid('2.16.840.1.101.3.4.1.6'),
    der.sequence(der.octets(nonce), der.integer(tagLength)),
  );
  const body = der.sequence(
    der.integer(0),
    der.setOf([infoFor(key)].flat()),
    der.sequence(der.oid(type), algorithm, der.implicit(0, der.octets(ciphertext))),
    der.implicit(1, attributes),
    der.octets(cipher.getAuthTag().subarray(0, sentTag)),
  );
  return Buffer.from(der.sequence(der.oid('1.2.840.113549.1.9.16.1.23'), der.explicit(0, body)));
}

const WRAP = der.sequence(der.oid('2.16.840.1.101.3.4.1.5'));
const wrap = (kek, key) => der.octets(createCipheriv('id-aes128-wrap', kek, Buffer.alloc(8, 0xa6)).update(key));
const forShared = (key) =>
  der.implicit(
    2,
    der.sequence(der.integer(4), der.sequence(der.octets(shared.secretKeyId)), WRAP, wrap(shared.secretKey, key)),
  );

describe('encrypting', () => {
  it.each(['x25519', 'x448'])('derives with HKDF and SHA-256 for %s (RFC 8551 section 2.3)', async (type) => {
    const recipient = await party(type, { type });
    const message = await sealed([recipient]);
    expect(message.includes(der.oid('1.2.840.113549.1.9.16.3.19'))).toBe(true);
    expect(textOf(await open(message, recipient))).toBe(TEXT);
  });

  it("leaves out OAEP's parameters that have their defaults (RFC 3560 section 3)", async () => {
    const encryption = { scheme: 'rsa-oaep', digest: 'SHA1', label: new Uint8Array(0) };
    expect((await sealed([{ ...rsa, encryption }])).toString('hex')).toContain('300d06092a864886f70d0101073000');
  });

  it('takes a recipient whose other credentials are undefined, and opens with a PKCS#12 file', async () => {
    const message = await sealed([{ ...ec, password: undefined, secretKey: undefined }]);
    const options = { password: 'sesame', iterations: 2 };
    const file = await createPkcs12(registry, { key: ec.key, certificates: [ec.certificate] }, options);
    expect(textOf(await open(message, await readPkcs12(registry, file, options)))).toBe(TEXT);
  });

  it('refuses a misspelt option of the message or of a recipient', async () => {
    const mistakes = [
      { recipients: [ec], algorithm: 'aes-128-cbc' },
      { recipients: [{ ...ec, kdfHash: 'sha512' }] },
      { recipients: [{ password: 'sesame', rounds: 10 }] },
      { recipients: [{ ...shared, wrap: 'aes-256-wrap' }] },
    ];
    for (const options of mistakes)
      expect(await codeOf(encryptMessage(registry, TEXT, options))).toBe('ERR_INVALID_ARGUMENT');
    expect(await codeOf(encryptData(registry, TEXT, shared))).toBe('ERR_INVALID_ARGUMENT');
  });

  it.each([
    [
      'a small curve',
      { spec: { type: 'ec', curve: 'p-192' }, defaultExtensions: false },
      'ERR_INSECURE',
      'unsafeAllowSmallKeys',
    ],
    ['a small key', { spec: { type: 'rsa', bits: 1024 } }, 'ERR_INSECURE', 'unsafeAllowSmallKeys'],
    ['an RSA certificate that only signs', { ownKey: rsa.key, ca: true }, 'ERR_KEY_USAGE', 'unsafeIgnoreKeyUsage'],
    ['an EC certificate that only signs', {}, 'ERR_KEY_USAGE', 'unsafeIgnoreKeyUsage'],
  ])('needs an opt-in for %s', async (_what, options, code, optIn) => {
    const recipient = await issue(undefined, 'odd', options);
    expect(await codeOf(sealed([recipient]))).toBe(code);
    const message = await encryptMessage(registry, TEXT, { recipients: [recipient], [optIn]: true });
    expect(textOf(await open(message, recipient))).toBe(TEXT);
  });

  it('leaves out no recipient, and takes no missing password for one', async () => {
    expect(await codeOf(sealed([{ ...ec, ...password }]))).toBe('ERR_INVALID_ARGUMENT');
    expect(await codeOf(sealed([{ cert: ec.certificate }]))).toBe('ERR_INVALID_ARGUMENT');
    expect(await codeOf(sealed([{ password: undefined }]))).toBe('ERR_PASSWORD_REQUIRED');
  });
});

describe('decrypting', () => {
  it('refuses a misspelt option', async () => {
    const message = await sealed([shared], 'aes-128-cbc');
    await expect(open(message, { ...shared, requireAuthenticted: true })).rejects.toThrow('mean requireAuthenticated?');
    await expect(unwrapContent(registry, message, { maxUncompresed: 1 })).rejects.toThrow('mean maxUncompressed?');
  });

  it('passes over recipients of a later standard (RFC 5652 section 6.2)', async () => {
    const later = [der.implicit(5, der.sequence(der.integer(0))), der.sequence(der.integer(9), der.nullValue())];
    const message = byHand((key) => [...later, forShared(key)]);
    expect(textOf(await open(message, shared))).toBe(TEXT);
    const { recipients } = await inspectMessage(message);
    expect(recipients.map(({ type }) => type)).toEqual(['unknown', 'secretKey', 'unknown']);
    const flood = byHand((key) => [...Array.from({ length: 1001 }, () => der.nullValue()), forShared(key)]);
    expect(await codeOf(open(flood, shared))).toBe('ERR_LIMIT');
  });

  it('asks for a password once, and only where a recipient has one', async () => {
    const ask = vi.fn(() => 'sesame');
    await open(await sealed([ec]), { ...ec, password: ask });
    expect(ask).not.toHaveBeenCalled();
    const strangers = [1, 2].map((iterations) => ({ password: 'other', iterations }));
    expect(await codeOf(open(await sealed(strangers), { password: ask }))).toBe('ERR_BAD_DECRYPT');
    expect(ask).toHaveBeenCalledTimes(1);
    expect(textOf(await open(await sealed([...strangers, password]), { password: ask }))).toBe(TEXT);
  });

  it('lets each of several recipients in, with or without a certificate', async () => {
    const other = { ...v15, ...(await party('other', { type: 'rsa', bits: 2048 })) };
    const x25519 = await party('x25519', { type: 'x25519' });
    const recipients = [v15, other, ec, p384, x25519, shared, password];
    const message = await sealed(recipients);
    expect((await inspectMessage(message)).recipients).toHaveLength(7);
    for (const recipient of recipients) {
      expect(textOf(await open(message, recipient))).toBe(TEXT);
      expect(textOf(await open(message, { ...recipient, certificate: undefined }))).toBe(TEXT);
    }
  });

  it('reads X25519 with HKDF and keying material (RFC 8418)', async () => {
    const { key, certificate } = await party('hkdf', { type: 'x25519' });
    const { privateKey, publicKey } = generateKeyPairSync('x25519');
    const secret = diffieHellman({ privateKey, publicKey: createPublicKey(certificate.toPem()) });
    const ukm = der.octets(Buffer.from('salt'));
    const info = der.sequence(WRAP, der.explicit(0, ukm), der.explicit(2, der.octets(Uint8Array.of(0, 0, 0, 128))));
    const kek = Buffer.from(hkdfSync('sha256', secret, 'salt', info, 16));
    const message = byHand((contentKey) => {
      const originator = der.implicit(1, publicKey.export({ type: 'spki', format: 'der' }));
      const keys = der.sequence(
        der.sequence(der.sequence(certificate.issuer.der, der.integer(1)), wrap(kek, contentKey)),
      );
      const algorithm = der.sequence(der.oid('1.2.840.113549.1.9.16.3.19'), WRAP);
      return der.implicit(
        1,
        der.sequence(der.integer(3), der.explicit(0, originator), der.explicit(1, ukm), algorithm, keys),
      );
    });
    expect(textOf(await open(message, { key }))).toBe(TEXT);
  });

  it('names the fault with the wrong key, certificate or password', async () => {
    const message = await sealed([ec, password, shared]);
    expect(await codeOf(open(message, p384))).toBe('ERR_KEY_MISMATCH');
    expect(await codeOf(open(message, { ...ec, key: p384.key }))).toBe('ERR_KEY_MISMATCH');
    expect(await codeOf(open(message, { password: 'barley' }))).toBe('ERR_BAD_DECRYPT');
    expect(await codeOf(open(message, { secretKey: randomBytes(16) }))).toBe('ERR_BAD_DECRYPT');
    expect(await codeOf(open(message, { ...password, maxIterations: 9 }))).toBe('ERR_LIMIT');
  });

  it('fails alike for bad RSA padding and for a bad tag (RFC 3218)', async () => {
    const message = await sealed([v15]);
    const at = message.indexOf('05000482', 0, 'hex') + 60;
    const failure = (bytes) => open(bytes, rsa).catch(({ code, message: text }) => [code, text]);
    const badTag = await failure(message.with(-1, message.at(-1) ^ 1));
    expect(badTag[0]).toBe('ERR_AUTHENTICATION');
    expect(await failure(message.with(at, message[at] ^ 1))).toEqual(badTag);
  });

  it("refuses an originator's point that is not on the curve (RFC 5753 section 9)", async () => {
    const message = await sealed([ec]);
    const at = message.indexOf('03420004', 0, 'hex') + 40;
    expect(await codeOf(open(message.with(at, message[at] ^ 1), ec))).toBe('ERR_INVALID_KEY');
  });

  it("refuses an originator's point in the hybrid form (RFC 5753 section 7.2)", async () => {
    const message = await sealed([ec]);
    const at = message.indexOf('03420004', 0, 'hex') + 3;
    expect(await codeOf(open(message.with(at, 6 | (message[at + 64] & 1)), ec))).toBe('ERR_INVALID_KEY');
  });

  it('authenticates attributes and the content type (RFC 5083)', async () => {
    const attributes = der.setOf([der.sequence(der.oid('1.2.840.113549.1.9.3'), der.setOf([der.oid('1.2.3')]))]);
    const message = byHand(forShared, { type: '1.2.3', attributes });
    expect(textOf(await open(message, shared))).toBe(TEXT);
    const changed = replacing(replacing(message, '06022a03', '06022a04'), '06022a03', '06022a04');
    expect(await codeOf(open(changed, shared))).toBe('ERR_AUTHENTICATION');
    expect(await codeOf(open(byHand(forShared, { type: '1.2.3' }), shared))).toBe('ERR_MALFORMED');
  });

  it('refuses a short or shortened tag, and GCM outside AuthEnvelopedData (RFC 5084)', async () => {
    expect(await codeOf(open(byHand(forShared, { tagLength: 4 }), shared))).toBe('ERR_INSECURE');
    expect(await codeOf(open(byHand(forShared, { sentTag: 12 }), shared))).toBe('ERR_MALFORMED');
    const cbc = await sealed([shared], 'aes-128-cbc');
    expect(await codeOf(open(replacing(cbc, '03040102', '03040106'), shared))).toBe('ERR_MALFORMED');
    expect(await codeOf(open(cbc, { ...shared, requireAuthenticated: true }))).toBe('ERR_INSECURE');
  });

  it('refuses CCM by name', async () => {
    await expect(sealed([shared], 'aes-128-ccm')).rejects.toThrow('aes-128-ccm is not supported');
    const message = replacing(byHand(forShared), '03040106', '03040107');
    await expect(open(message, shared)).rejects.toThrow('aes-128-ccm is not supported');
  });

  it.each([
    ['1.2.840.113549.3.2', [der.integer(2 ** 33), der.octets(new Uint8Array(8))]],
    ['1.2.840.113533.7.66.10', [der.octets(new Uint8Array(8)), der.integer(2 ** 33)]],
    ['1.2.840.113533.7.66.10', [der.octets(new Uint8Array(8)), der.integer(-64)]],
  ])('derives no key of a size that the cipher %s lacks', async (oid, parameters) => {
    const pbkdf2 = der.sequence(
      der.oid('1.2.840.113549.1.5.12'),
      der.sequence(der.octets(shared.secretKey), der.integer(1)),
    );
    const kek = der.sequence(
      der.oid('1.2.840.113549.1.9.16.3.9'),
      der.sequence(der.oid(oid), der.sequence(...parameters)),
    );
    const info = der.sequence(der.integer(0), der.implicit(0, pbkdf2), kek, der.octets(new Uint8Array(32)));
    await expect(
      open(
        byHand(() => der.implicit(3, info)),
        password,
      ),
    ).rejects.toThrow('has no key of');
  });

  it('writes nothing of short content whose tag is wrong', async () => {
    const [message, output] = [await sealed([shared]), recordingSink()];
    expect(await codeOf(open(message.with(-1, message.at(-1) ^ 1), { ...shared, output }))).toBe('ERR_AUTHENTICATION');
    expect([output.state, output.bytes().length]).toEqual(['aborted', 0]);
  });

  it.each([
    ['RSA', v15],
    ['ECDH', ec],
    ['a shared key', shared],
    ['a password', password],
  ])('never returns other content from a damaged message for %s', async (_, recipient) => {
    const sample = await sealed([recipient], undefined, { stream: recipient === shared });
    const read = async (bytes) => {
      await messageText(bytes);
      expect(textOf(await open(bytes, { ...recipient, maxIterations: 1000 }))).toBe(TEXT);
    };
    expect(await survivesMutation(sample, read, 120)).toBeGreaterThan(70);
  });
});

describe('content without a key', () => {
  const long = TEXT.repeat(1000);

  it('is compressed with zlib (RFC 3274), and is not let grow past the limit', async () => {
    const message = await encoded(wrapContent(registry, long, { type: 'compressed' }));
    const inside = [...[...[...parseAsn1(message)][1].explicit()][2]][1].explicit().octets();
    expect(String(inflateSync(inside))).toBe(long);
    expect(textOf(await unwrapContent(registry, message))).toBe(long);
    expect(await codeOf(unwrapContent(registry, message, { maxUncompressed: 1000 }))).toBe('ERR_LIMIT');
  });

  it.each(['compressed', 'digested'])('is not returned changed from damaged %s data', async (type) => {
    const sample = await encoded(wrapContent(registry, TEXT, { type }));
    const read = async (bytes) => expect(textOf(await unwrapContent(registry, bytes))).toBe(TEXT);
    expect(await survivesMutation(sample, read, 150)).toBeGreaterThan(100);
  });
});
