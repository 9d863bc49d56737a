import { isIP } from 'node:net';
import { der, Tag } from '@cipherbay/core/asn1';
import { formatIpAddress, issueCertificate, Name, nameAttribute, parseIpAddress } from '@cipherbay/pki';
import { nameText } from '@cipherbay/pki/text';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeWith, OPENSSL } from '../../../../test/support/system.ts';
import { expectPrinted, failsWith, key, registry } from './support.ts';

const typed = (type, text, tag) => nameAttribute(type, text, [tag]);

const awkward = Name.from([
  [nameAttribute('C', 'DE')],
  [typed('O', 'Müller, Söhne', Tag.T61_STRING), typed('OU', '例え', Tag.BMP_STRING)],
  [typed('L', ' #a"b\\c<d>e;f+g/h=(i)* ', Tag.UTF8_STRING)],
  [typed('ST', '#  Two   Spaces\tand\x7f', Tag.UTF8_STRING)],
  [typed('title', '😀 wide', Tag.UNIVERSAL_STRING)],
  [typed('1.2.3.4', 'unknown type', Tag.PRINTABLE_STRING)],
  [typed('x121Address', '12  34', Tag.NUMERIC_STRING)],
  [{ oid: '2.5.4.45', der: der.bitString(Uint8Array.of(0x41, 0xfe)) }],
  [{ oid: '2.5.4.16', der: der.sequence(der.string('street')) }],
  [nameAttribute('emailAddress', 'A@b.test')],
  [nameAttribute('CN', '#')],
]);

describe('Name', () => {
  it('reads the same name from each of its written forms', () => {
    const { der: expected } = Name.from({ C: 'AU', O: 'A/B, Inc', OU: ['x', 'y'] });
    expect(Name.from('/C=AU/O=A\\/B, Inc/OU=x/OU=y').der).toEqual(expected);
    expect(Name.from('ou=y, OU=\\78 ,O=A/B\\, Inc,C=#13024155').der).toEqual(expected);
  });

  it('reads back any text that toString wrote', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary', minLength: 1, maxLength: 20 }), fc.string({ minLength: 1 }), (a, b) => {
        const name = Name.from([[nameAttribute('O', a), nameAttribute('OU', b)], [nameAttribute('CN', b)]]);
        expect(Name.from(name.toString()).der).toEqual(name.der);
      }),
    );
  });

  it('escapes what could forge a line of a log', () => {
    expect(Name.from({ CN: 'a\nb\u202e' }).toString()).toBe('CN=a\\0Ab\\E2\\80\\AE');
  });

  it('ignores string type, ASCII case and runs of spaces in comparisons', () => {
    const plain = Name.from({ O: 'example inc' });
    const odd = Name.from([[typed('O', '  EXAMPLE   Inc ', Tag.BMP_STRING)]]);
    expect([plain.equals(odd), plain.key === odd.key]).toEqual([true, true]);
    expect(plain.equals(Name.from({ O: 'exampleinc' }))).toBe(false);
    expect(Name.from('/O=a+OU=b').equals(Name.from('/O=a/OU=b'))).toBe(false);
  });

  it('lies below a base only at the boundary of an RDN', () => {
    const base = Name.from('/C=AU/O=ab');
    const below = ['/C=AU/O=AB/CN=x', '/C=AU/O=abc', '/C=AU', '/C=AU/O=ab+OU=c'];
    expect(below.map((text) => Name.from(text).startsWith(base))).toEqual([true, false, false, false]);
  });

  it('gives the last value of a repeated type', () => {
    expect(Name.from('/CN=a/O=b/CN=c').get('commonName')).toBe('c');
  });

  it.each([
    [{ C: 'AUS' }, /countryName has 3 characters/],
    [{ CN: 'x'.repeat(65) }, /at most 64/],
    [{ emailAddress: 'ü@a.test' }, /cannot hold/],
    [{ comonName: 'a' }, /commonName/],
    ['example.com', /no = sign/],
    ['/CN=a\\', /backslash/],
    ['CN=\\ff', /not UTF-8/],
  ])('refuses %j', (input, reason) => {
    expect(() => Name.from(input)).toThrow(failsWith('ERR_INVALID_ARGUMENT', reason));
  });
});

describe('IP addresses', () => {
  it('accepts the IPv6 text that Node accepts', () => {
    const piece = fc.constantFrom('', '', '0', 'ffff', 'A1', '12345', '1.2.3.4', 'g');
    fc.assert(
      fc.property(fc.array(piece, { minLength: 2, maxLength: 9 }), (pieces) => {
        expect(parseIpAddress(pieces.join(':')) !== undefined).toBe(isIP(pieces.join(':')) === 6);
      }),
      { numRuns: 2000 },
    );
  });

  it('shortens IPv6 as the URL standard does', () => {
    fc.assert(
      fc.property(fc.array(fc.constantFrom('0', '0', '1', 'ab0'), { minLength: 8, maxLength: 8 }), (groups) => {
        expect(`[${formatIpAddress(parseIpAddress(groups.join(':')))}]`).toBe(
          new URL(`http://[${groups.join(':')}]`).host,
        );
      }),
    );
  });
});

describeWith(OPENSSL, 'names against OpenSSL', () => {
  const certificate = issueCertificate(registry, { key, subject: awkward });

  it.each([
    'oneline',
    'RFC2253',
    'multiline',
    'compat',
    'ca_default',
    'oneline,-esc_msb',
    'oneline,-utf8',
    'RFC2253,-dump_der,-dn_rev',
    'multiline,dn_rev,sname',
    'multiline,oid,-esc_msb,utf8',
    'sep_semi_plus_space,nofname,show_type',
    'esc_2253',
    'esc_2254,lname',
    'use_quote',
    'ignore_type,esc_ctrl,dump_nostr',
    'dump_all',
    'dump_all,dump_der,+SPACE_EQ,align',
    'utf8,dump_unknown',
    'sname',
  ])('prints -nameopt %s', async (names) => {
    expectPrinted(
      `subject=${nameText(awkward, { names })}\n`,
      'x509',
      await certificate,
      '-subject',
      '-nameopt',
      names,
    );
  });

  it('has both of its hashes', async () => {
    const hashes = `${awkward.hash(registry)}\n${awkward.hash(registry, { old: true })}\n`;
    expectPrinted(hashes, 'x509', await certificate, '-subject_hash', '-subject_hash_old');
  });
});
