import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../../../test/support/system.ts';
import { findModuleByName, modulesNamedBy } from '../../src/pkcs11/device/module-path.ts';
import { formatUri, parseUri } from '../../src/pkcs11/uri.ts';

describe('pkcs11 URIs', () => {
  it.each([
    ['pkcs11:', { token: {} }],
    ['pkcs11:object=my-pubkey;type=public', { object: 'my-pubkey', type: 'public' }],
    ['pkcs11:object=my-key;type=private?pin-source=file:/etc/token', { pinSource: 'file:/etc/token' }],
    [
      'pkcs11:token=The%20Software%20PKCS%2311%20Softtoken;manufacturer=Snake%20Oil,%20Inc.;model=1.0;object=my-certificate;type=cert;id=%69%95%3E%5C%F4%BD%EC%91;serial=?pin-source=file:/etc/token_pin',
      {
        token: { token: 'The Software PKCS#11 Softtoken', manufacturer: 'Snake Oil, Inc.', model: '1.0', serial: '' },
        id: Uint8Array.of(0x69, 0x95, 0x3e, 0x5c, 0xf4, 0xbd, 0xec, 0x91),
      },
    ],
    ['pkcs11:object=my-sign-key;type=private?module-name=mypkcs11', { moduleName: 'mypkcs11' }],
    ['pkcs11:object=k?module-path=/mnt/libmypkcs11.so.1', { modulePath: '/mnt/libmypkcs11.so.1' }],
    [
      'pkcs11:token=Software%20PKCS%2311%20softtoken?pin-value=the-pin',
      { pinValue: new TextEncoder().encode('the-pin') },
    ],
    ['pkcs11:slot-description=Sun%20Metaslot', { token: { 'slot-description': 'Sun Metaslot' } }],
    ['pkcs11:library-version=1.23;slot-id=007', { token: { 'library-version': '1.23', 'slot-id': '7' } }],
    ['pkcs11:library-version=3', { token: { 'library-version': '3.0' } }],
    ['pkcs11:token=A%20name%20with%20a%20substring%20%25%3B', { token: { token: 'A name with a substring %;' } }],
    ['pkcs11:token=acute:%20%C3%A1', { token: { token: 'acute: á' } }],
    ['PKCS11:object=k?vendor-aaa=value-a&pin-source=|/usr/bin/ask', { object: 'k', pinSource: '|/usr/bin/ask' }],
    ['pkcs11:object=k;pin-value=1', { object: 'k', pinValue: Uint8Array.of(0x31) }],
  ])('reads %s', (text, expected) => {
    expect(parseUri(text)).toMatchObject(expected);
  });

  it.each([
    ['file:key.pem', /does not start/],
    ['pkcs11:object', /name=value/],
    ['pkcs11:object=a;object=b', /given twice/],
    ['pkcs11:objet=a', /unknown attribute objet.*object/],
    ['pkcs11:id=%1', /two hex digits/],
    ['pkcs11:type=key', /type is not one of/],
    ['pkcs11:slot-id=0x1', /decimal/],
    [`pkcs11:slot-id=${2n ** 64n}`, /64 bits/],
    ['pkcs11:library-version=1.256', /M or M\.N/],
    [`pkcs11:token=${'a'.repeat(33)}`, /longer than 32/],
    ['pkcs11:?object=a', /belongs before/],
    ['pkcs11:?module-path=lib.so', /absolute/],
    ['pkcs11:?pin-value=1&pin-source=f', /both/],
  ])('refuses %s', (text, message) => {
    expect(() => parseUri(text)).toThrow(message);
  });

  it.each([
    'pkcs11:object=k&pin-value=s3cret',
    'pkcs11:object=k?module-name=m;pin-value=s3cret',
    'pkcs11:object=k?pin-value=s3cret%',
    'pkcs11:pin-value=a;s3cret=b',
    'pkcs11:pin-value=a;s3cret',
    'pkcs11:?pin-value=s3cret;object=k',
    'pkcs11:?pin-value=s3cret?module-name=m',
  ])('keeps the PIN out of the error for %s', (text) => {
    expect(() => parseUri(text)).toThrow(expect.objectContaining({ message: expect.not.stringContaining('s3cret') }));
  });

  it('writes any label and id as plain ASCII that reads back the same', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme' }), fc.uint8Array(), (object, id) => {
        const text = formatUri({ token: {}, object, id, pinValue: id });
        expect(text).toMatch(/^pkcs11:[\w%;=.~-]*$/);
        expect(parseUri(text)).toMatchObject({ object, id, pinValue: undefined });
      }),
    );
  });

  it('answers any other text with a URI or ERR_MALFORMED', () => {
    const pieces = fc.constantFrom(...'; ? & = % %4 %41 id token type slot-id pin-value constructor é \0'.split(' '));
    fc.assert(
      fc.property(fc.array(pieces), (parts) => {
        let outcome = 'ERR_MALFORMED';
        try {
          parseUri(`pkcs11:${parts.join('')}`);
        } catch (error) {
          outcome = error.code;
        }
        expect(outcome).toBe('ERR_MALFORMED');
      }),
    );
  });
});

describe('finding modules', () => {
  function places() {
    const folder = scratchFolder();
    for (const name of ['conf', 'lib']) mkdirSync(join(folder, name));
    for (const name of ['libAcme.so', 'other.so', 'notes.txt']) writeFileSync(join(folder, 'lib', name), '');
    writeFileSync(join(folder, 'conf/card.module'), '# module: wrong.so\nmodule: other.so\n');
    return { registrations: [join(folder, 'conf')], libraries: [join(folder, 'lib')] };
  }

  it("takes a name without affixes or letter case, or one of p11-kit's registrations", () => {
    const where = places();
    expect(findModuleByName('ACME', where)).toMatch(/libAcme\.so$/);
    expect(findModuleByName('card', where)).toMatch(/lib.other\.so$/);
    expect(findModuleByName('notes', where)).toBeUndefined();
  });

  it('takes a folder as module-path', () => {
    const [modulePath] = places().libraries;
    expect(modulesNamedBy({ modulePath })).toHaveLength(2);
    expect(modulesNamedBy({ modulePath, moduleName: 'acme' })).toEqual([join(modulePath, 'libAcme.so')]);
    expect(() => modulesNamedBy({ modulePath, moduleName: 'absent' })).toThrow(/no PKCS#11 module named "absent"/);
  });
});
