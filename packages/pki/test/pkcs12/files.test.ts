import { createHmac, pbkdf2Sync } from 'node:crypto';
import { der, parseAsn1, Tag, walkAsn1 } from '@cipherbay/core/asn1';
import { concatBytes } from '@cipherbay/core/bytes';
import { pkcs12Kdf } from '@cipherbay/core/kdf';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { createPkcs12, pkcs12Text, openPkcs12, readPkcs12 } from '@cipherbay/pki';
import { describe, expect, it, vi } from 'vitest';
import { survivesMutation } from '../../../../test/support/mutate.ts';
import { certificates, expectLeaf, leaf, middle, namesOf, registry, root, stranger } from './identity.ts';

const password = 'word';
const create = (options, input) =>
  createPkcs12(registry, { key: leaf.key, certificates, ...input }, { password, iterations: 2, ...options });
const read = (bytes, options) => readPkcs12(registry, bytes, { password, ...options });
const withCode = (code) => expect.objectContaining({ code });
const IN_THE_CLEAR = { keyEncryption: false, certificateEncryption: false };

// Files that no writer at hand produces, put together from RFC 7292.
const typed = (oid, value) => der.sequence(der.oid(oid), der.explicit(0, value));
const data = (octets) => typed('1.2.840.113549.1.7.1', octets);
const bag = (arc, value) => typed(`1.2.840.113549.1.12.10.1.${arc}`, value);
const certificateBag = ({ certificate }) => bag(3, typed('1.2.840.113549.1.9.22.1', der.octets(certificate.der)));
const keyBag = async ({ key }, options) =>
  bag(options ? 2 : 1, await writePrivateKey(registry, key, { encoding: 'der', iterations: 2, ...options }));
const contentOf = (bags) => der.sequence(data(der.octets(der.sequenceOf(bags))));
const fileOf = (content, mac) => der.sequence(der.integer(3), data(der.octets(content)), mac);
const leafBags = async (options) => [await keyBag(leaf, options), ...[leaf, middle, root].map(certificateBag)];
const salt = new Uint8Array(8).fill(7);

function classicMac(content, widened) {
  const key = pkcs12Kdf(registry, widened, { digest: 'sha1', salt, iterations: 1, id: 3, length: 20 });
  const tag = createHmac('sha1', key).update(content).digest();
  return der.sequence(der.sequence(der.sequence(der.oid('1.3.14.3.2.26')), der.octets(tag)), der.octets(salt));
}

function pbmac1(content, keyLength) {
  const hmac = der.sequence(der.oid('1.2.840.113549.2.9'), der.nullValue());
  const kdf = der.sequence(
    der.oid('1.2.840.113549.1.5.12'),
    der.sequence(der.octets(salt), der.integer(5), der.integer(keyLength), hmac),
  );
  const tag = createHmac('sha256', pbkdf2Sync(password, salt, 5, keyLength, 'sha256'))
    .update(content)
    .digest();
  const algorithm = der.sequence(der.oid('1.2.840.113549.1.5.14'), der.sequence(kdf, hmac));
  return der.sequence(der.sequence(algorithm, der.octets(tag)), der.octets(salt));
}

describe('reading PKCS#12', () => {
  it('pairs several keys with their certificates, in any order and with no key IDs', async () => {
    const nested = bag(6, der.sequence(certificateBag(leaf), await keyBag(stranger)));
    const bags = [certificateBag(root), await keyBag(leaf), certificateBag(stranger), nested, certificateBag(middle)];
    const file = await read(fileOf(contentOf(bags)));
    expectLeaf(file);
    expect(namesOf(file.identities.map(({ certificate }) => certificate))).toEqual(['leaf', 'stranger']);
    expect(namesOf(file.certificates)).toEqual(['leaf', 'middle', 'root', 'stranger']);
  });

  it('says when there is no MAC', async () => {
    expect((await read(await create({ mac: false }))).integrity).toBe('none');
  });

  it('takes strings in chunks, under indefinite lengths', async () => {
    const indefinite = (tag, parts) => concatBytes([der.header(tag, true), ...parts, new Uint8Array(2)]);
    const chunked = (bytes) =>
      indefinite(Tag.OCTET_STRING, [der.octets(bytes.subarray(0, 99)), der.octets(bytes.subarray(99))]);
    const content = indefinite(Tag.SEQUENCE, [data(chunked(indefinite(Tag.SEQUENCE, await leafBags({ password }))))]);
    const mac = classicMac(content, Buffer.from('word\0', 'utf16le').swap16());
    expectLeaf(await read(indefinite(Tag.SEQUENCE, [der.integer(3), data(chunked(content)), mac])));
  });

  it.each([
    ['a terminator', new Uint8Array(2)],
    ['no bytes at all', new Uint8Array(0)],
  ])('takes the empty password as %s, without asking for it', async (_what, widened) => {
    const content = contentOf(await leafBags());
    const ask = vi.fn();
    expectLeaf(await read(fileOf(content, classicMac(content, widened)), { password: ask }));
    expect(ask).not.toHaveBeenCalled();
  });

  it('takes a non-ASCII password whose UTF-8 was widened byte by byte', async () => {
    const misread = Buffer.from('wörd').toString('latin1');
    expectLeaf(await read(await create({ profile: 'legacy', password: misread }), { password: 'wörd' }));
  });

  it('takes scrypt, and PBMAC1 unless its key is short enough to guess', async () => {
    const content = contentOf(await leafBags({ password, scrypt: { N: 16, r: 1, p: 1 } }));
    expectLeaf(await read(fileOf(content, pbmac1(content, 32))));
    await expect(read(fileOf(content, pbmac1(content, 32)), { password: 'other' })).rejects.toThrow(
      withCode('ERR_BAD_PASSWORD'),
    );
    await expect(read(fileOf(content, pbmac1(content, 1)))).rejects.toThrow(withCode('ERR_MALFORMED'));
  });

  it('takes a separate password for the MAC', async () => {
    const file = await create({ mac: { password: 'mac' } });
    expectLeaf(await read(file, { macPassword: 'mac' }));
    await expect(read(file, { macPassword: password })).rejects.toThrow(withCode('ERR_BAD_PASSWORD'));
    await expect(read(file, { password: 'mac' })).rejects.toThrow(/under another password/);
  });

  it('reads the certificates alone where the key has a password of its own', async () => {
    const file = await read(fileOf(contentOf(await leafBags({ password: 'other' }))), { skipKeys: true });
    expect([file.key, namesOf(file.certificates)]).toEqual([undefined, ['leaf', 'middle', 'root']]);
  });

  it('counts the cost of all its parts against one limit', async () => {
    const file = await create({ iterations: 10 });
    expectLeaf(await read(file, { maxIterations: 30 }));
    await expect(read(file, { maxIterations: 29 })).rejects.toThrow(withCode('ERR_LIMIT'));
  });

  it('refuses bags that nest without end', async () => {
    const deep = Array.from({ length: 20 }).reduce((inner) => bag(6, der.sequence(inner)), certificateBag(root));
    await expect(read(fileOf(contentOf([deep])))).rejects.toThrow(withCode('ERR_LIMIT'));
  });
});

describe.each([{}, { profile: 'legacy' }])('a PKCS#12 file made with %j', (options) => {
  it('tells a wrong or missing password from a change to any part of its contents', async () => {
    const file = await create(options);
    await expect(read(file, { password: 'other' })).rejects.toThrow(withCode('ERR_BAD_PASSWORD'));
    await expect(read(file, { password: undefined })).rejects.toThrow(withCode('ERR_PASSWORD_REQUIRED'));
    await expect(read(file.subarray(0, -9))).rejects.toThrow(/truncated/);
    for (const at of [300, 900, file.length - 200, file.length - 30]) {
      await expect(read(file.with(at, file[at] ^ 1))).rejects.toThrow(withCode('ERR_AUTHENTICATION'));
    }
  });

  it('is DER, with the key and its certificate found and named', async () => {
    const file = await create(options, {
      certificates: certificates.toReversed(),
      name: 'wéb 🔑',
      otherNames: ['top'],
    });
    expect([...walkAsn1(parseAsn1(file, { der: true }).bytes)].every(({ length }) => length !== undefined)).toBe(true);
    const { safes } = await openPkcs12(registry, file, { password });
    expect(safes.flatMap(({ bags }) => bags.map(({ name }) => name))).toEqual(['wéb 🔑', 'top', undefined, 'wéb 🔑']);
  });
});

describe('PKCS#12', () => {
  it('is not read past a wrong MAC unless that is asked for', async () => {
    const file = await create(IN_THE_CLEAR);
    const changed = file.with(-30, file.at(-30) ^ 1);
    await expect(read(changed)).rejects.toThrow(/password is wrong, or the file was changed/);
    expect((await read(changed, { unsafeIgnoreMac: true })).integrity).toBe('ignored');
  });

  it('refuses a misspelt option or part', async () => {
    await expect(read(await create(), { macPasword: 'x' })).rejects.toThrow('did you mean macPassword?');
    await expect(create({ iteration: 9 })).rejects.toThrow('did you mean iterations?');
    await expect(create({}, { certificate: root.certificate })).rejects.toThrow('did you mean certificates?');
    await expect(create({ profile: 'old' })).rejects.toThrow(withCode('ERR_INVALID_ARGUMENT'));
  });

  it('keeps each protection that is null', async () => {
    const file = await create({ keyEncryption: null, certificateEncryption: null, mac: null });
    const text = pkcs12Text(await openPkcs12(registry, file, { password }));
    expect(text).toMatch(/^MAC: sha256[^]*Encrypted data[^]*Shrouded Keybag/);
  });

  it('is not written for a key that matches no certificate', async () => {
    await expect(create({}, { key: stranger.key })).rejects.toThrow(withCode('ERR_KEY_MISMATCH'));
  });

  it.each([{}, { mac: false }, { mac: false, ...IN_THE_CLEAR }, { mac: false, profile: 'legacy' }])(
    'made with %j ends in a result or one of our errors when it is damaged',
    async (options) => {
      const file = await create(options, { certificates: [leaf.certificate], name: 'web' });
      const limits = { password, maxIterations: 300 };
      const use = async (bytes) => [pkcs12Text(await openPkcs12(registry, bytes, limits)), await read(bytes, limits)];
      expect(await survivesMutation(file, use, 150)).toBeGreaterThan(0);
    },
  );
});

describe('a file that has been read', () => {
  it('is written again, and read with the options that it was written with', async () => {
    const options = { password: 'other', profile: 'legacy', iterations: 2 };
    const again = await createPkcs12(registry, await read(await create()), options);
    expectLeaf(await readPkcs12(registry, again, options));
  });

  it('is not written again if a key or a chain would be lost', async () => {
    const two = await read(fileOf(contentOf([await keyBag(leaf), await keyBag(stranger)])));
    await expect(createPkcs12(registry, two, { password })).rejects.toThrow('holds one key');
    const [identity] = (await read(await create())).identities;
    await expect(createPkcs12(registry, identity, { password })).rejects.toThrow('unknown PKCS#12 input option');
  });
});
