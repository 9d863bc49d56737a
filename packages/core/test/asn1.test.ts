import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { survivesMutation } from '../../../test/support/mutate.ts';
import {
  contentsAt,
  der,
  asn1NodeText,
  generateAsn1,
  oids,
  parseAsn1,
  schema,
  asn1NodeJson,
  Tag,
  walkAsn1,
} from '@cipherbay/core/asn1';
import { concatBytes, fromHex, toHex } from '@cipherbay/core/bytes';
import { parseConfig } from '@cipherbay/core/config';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const parse = (hex, options) => parseAsn1(fromHex(hex.replaceAll(' ', '')), options);
const failure = (code) => expect.objectContaining({ code });

describe('the BER reader', () => {
  it.each([
    ['a length in more bytes than it needs', '04 82 0001 61', (e) => toHex(e.octets()), '61'],
    ['a string in nested chunks', '24 80 040161 2480 040162 0000 0400 0000', (e) => toHex(e.octets()), '6162'],
    ['a character string in chunks', '2c 06 0401c3 0c01bc', (e) => e.string(), 'ü'],
    ['a BIT STRING in chunks', '23 08 03020061 03020460', (e) => e.bitString().unusedBits, 4],
    ['a padded integer', '02 02 0001', (e) => e.integer(), 1n],
    ['TRUE as 1', '01 01 01', (e) => e.boolean(), true],
    [
      'a time with an offset and no seconds',
      `17 0f ${toHex(Buffer.from('4912312300-0130'))}`,
      (e) => e.time().toISOString(),
      '2050-01-01T00:30:00.000Z',
    ],
  ])('reads %s, which strict DER refuses', (_what, hex, read, value) => {
    expect(read(parse(hex))).toBe(value);
    expect(() => read(parse(hex, { der: true }))).toThrow(failure('ERR_MALFORMED'));
  });

  it.each([
    ['nothing', '', (e) => e],
    ['a length past the end', '04 05 61', (e) => e],
    ['a length of 2^64', '04 89 01 0000000000000000', (e) => e],
    ['a child longer than its parent', '30 03 04 05 61', (e) => [...e]],
    ['trailing bytes', '05 00 00', (e) => e],
    ['a primitive of indefinite length', '04 80 0000', (e) => e],
    ['an indefinite length that is never closed', '30 80 0500', (e) => e],
    ['a padded tag number', '1f 80 01 00', (e) => e],
    ['an empty integer', '02 00', (e) => e.integer()],
    ['an integer too large for a number', '02 08 7fffffffffffffff', (e) => e.number()],
    ['a padded OID arc', '06 03 2a 8001', (e) => e.oid()],
    ['an unfinished OID arc', '06 02 2a 81', (e) => e.oid()],
    ['eight unused bits', '03 02 08 00', (e) => e.bitString()],
    ['bad UTF-8', '0c 01 ff', (e) => e.string()],
    ['half a BMP character', '1e 01 00', (e) => e.string()],
    ['30 February', `17 0d ${toHex(Buffer.from('240230000000Z'))}`, (e) => e.time()],
    ['a field that is left over', '30 04 0500 0500', (e) => e.sequence((fields) => fields.next().null())],
  ])('refuses %s', (_what, hex, read) => {
    expect(() => read(parse(hex))).toThrow(failure('ERR_MALFORMED'));
  });

  it('stops at its limits on depth and size, which can be moved', () => {
    const deep = `${'3080'.repeat(100)}${'0000'.repeat(100)}`;
    expect(() => parse(deep)).toThrow(failure('ERR_LIMIT'));
    expect(parse(deep, { maxDepth: 100 }).tag).toBe(Tag.SEQUENCE);
    expect(() => parse('0500', { maxSize: 1 })).toThrow(failure('ERR_LIMIT'));
    expect(() => [...walkAsn1(fromHex(deep))]).toThrow(failure('ERR_LIMIT'));
  });

  it('returns views of its input, and reads nothing inside until asked', () => {
    const bytes = fromHex('3006040161ffffff');
    expect(parseAsn1(bytes).open().next().octets().buffer).toBe(bytes.buffer);
  });
});

describe('the DER writer', () => {
  it.each([
    [0n, '020100'],
    [127n, '02017f'],
    [128n, '02020080'],
    [-128n, '020180'],
    [-129n, '0202ff7f'],
  ])('writes %s in the fewest bytes', (value, hex) => {
    expect(toHex(der.integer(value))).toBe(hex);
  });

  it('sorts a SET OF, and drops the trailing zeros of named bits', () => {
    expect(toHex(der.setOf([der.integer(2), der.boolean(true), der.integer(1)]))).toBe('31090101ff020101020102');
    expect(toHex(der.namedBits([0, 5]))).toBe('03020284');
  });

  it('changes to GeneralizedTime in 2050', () => {
    expect(der.time(new Date('2049-12-31T23:59:59Z'))[0]).toBe(Tag.UTC_TIME);
    expect(der.time(new Date('2050-01-01T00:00:00Z'))[0]).toBe(Tag.GENERALIZED_TIME);
  });

  it('refuses text that a string type cannot hold', () => {
    expect(() => der.string('a@b', Tag.PRINTABLE_STRING)).toThrow(failure('ERR_INVALID_ARGUMENT'));
  });
});

describe('a schema', () => {
  const record = schema.sequence({
    version: schema.withDefault(schema.explicit(0, schema.number), 0),
    id: schema.integer,
    type: schema.oid,
    note: schema.optional(schema.implicit(40, schema.string())),
    items: schema.sequenceOf(schema.choice({ flag: schema.boolean, data: schema.octets, at: schema.time })),
  });
  const values = fc.record({
    version: fc.nat(2),
    id: fc.bigInt(),
    type: fc
      .array(fc.bigInt({ min: 0n, max: 2n ** 130n }), { minLength: 1, maxLength: 5 })
      .map((arcs) => `2.${arcs.join('.')}`),
    note: fc.string({ unit: 'binary' }),
    items: fc.array(fc.record({ type: fc.constant('data'), value: fc.uint8Array({ maxLength: 300 }) })),
  });

  it('writes strict DER that reads back as the same value', () => {
    fc.assert(
      fc.property(values, (value) => {
        expect(record.read(parseAsn1(record.write(value), { der: true }))).toEqual(value);
      }),
    );
  });

  it('locates the field that is wrong', () => {
    expect(() => record.read(parse('300d 020101 06012a 3005 0101ff 0100', { name: 'record' }))).toThrow(
      /record\.items\[1\] at offset 13/,
    );
  });

  it('ends in a value or one of our errors on damaged input, as the walker does', async () => {
    const items = [
      { type: 'flag', value: true },
      { type: 'at', value: new Date(0) },
      { type: 'data', value: fromHex('0102') },
    ];
    const sample = record.write({ version: 1, id: 5n, type: '1.2.840.1', note: 'né', items });
    expect(await survivesMutation(sample, (bytes) => record.read(parseAsn1(bytes)), 2000)).toBeGreaterThan(0);
    const show = (bytes) =>
      [...walkAsn1(bytes)].map((node) => [asn1NodeText(node, { dump: 99 }), asn1NodeJson(node), contentsAt(bytes, 0)]);
    expect(await survivesMutation(sample, show, 1000)).toBeGreaterThan(0);
  });
});

describe('the OID table', () => {
  it('can be extended without changing the original', () => {
    const mine = oids.withFile('# ours\r\n1.3.6.1.4.1.32473.1\tbadge Badge Number\r\n');
    expect([mine.resolve('badge'), mine.longName('1.3.6.1.4.1.32473.1')]).toEqual([
      '1.3.6.1.4.1.32473.1',
      'Badge Number',
    ]);
    expect(oids.find('badge')).toBeUndefined();
  });

  it('gives a dotted OID in the form in which it would be read', () => {
    expect(oids.resolve('1.02.00.840.10')).toBe('1.2.0.840.10');
  });

  it('suggests the name that was meant', () => {
    expect(() => oids.resolve('comonName')).toThrow(/did you mean commonName/);
  });
});

describe('generating ASN.1', () => {
  it.each([
    'INT:1.5',
    'BOOL:maybe',
    'NULL:x',
    'UTC:2020',
    'PRINTABLE:a@b',
    'FORMAT:HEX,UTF8:61',
    'EXP:x,NULL',
    'OCTWRAP',
    'SEQ:s',
    'STRANGE:1',
  ])('refuses %s', (text) => {
    expect(() => generateAsn1(text)).toThrow(failure('ERR_INVALID_ARGUMENT'));
  });

  it('stops at sections that name themselves, or that multiply', () => {
    const doubling = Array.from({ length: 40 }, (_, i) => `[s${i}]\na=SEQ:s${i + 1}\nb=SEQ:s${i + 1}\n`).join('');
    const config = parseConfig(`[loop]\na=SEQ:loop\n${doubling}[s40]\na=OCT:${'x'.repeat(5000)}\n`);
    expect(() => generateAsn1('SEQ:loop', { config })).toThrow(failure('ERR_LIMIT'));
    expect(() => generateAsn1('SEQ:s0', { config })).toThrow(failure('ERR_LIMIT'));
  });

  it('ends in DER or one of our errors on a damaged description', async () => {
    const generate = (bytes) => generateAsn1(Buffer.from(bytes).toString());
    expect(await survivesMutation('IMP:1A,SEQWRAP,EXP:2,FORMAT:BITLIST,BITSTR:1,5', generate)).toBeGreaterThan(0);
  });
});

describeWith(OPENSSL, 'ASN.1 beside OpenSSL', () => {
  const members = [
    ...'BOOL:Y NULL INT:0 INT:-129 INT:0x80 ENUM:5 OID:commonName OID:2.999.340282366920938463463374607431768211456'.split(
      ' ',
    ),
    ...'UTC:200101000000Z GENTIME:20500101000000Z OCT:text OCT: FORMAT:HEX,OCT:0120 BITSTR:ab FORMAT:BITLIST,BITSTR:1,5,9'.split(
      ' ',
    ),
    ...'FORMAT:UTF8,UTF8:Müller FORMAT:UTF8,BMP:Müller UNIV:a IA5:a,b VISIBLE:a PRINTABLE:a T61:a GENSTR:a NUMERIC:12'.split(
      ' ',
    ),
    ...'IMP:40P,OCT:x EXP:3A,NULL IMP:1,SEQWRAP,EXP:2,OCTWRAP,OID:CN BITWRAP,SETWRAP,BOOL:no SET:set'.split(' '),
  ];
  const text = `asn1=SEQUENCE:all\n[set]\na=INT:2\nb=BOOL:Y\n[all]\n${members.map((member, i) => `m${i}=${member}\n`).join('')}`;
  const generated = () => generateAsn1('SEQUENCE:all', { config: parseConfig(text) });

  it('generates the same bytes for every type and modifier', () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'a.cnf'), text);
    openssl(['asn1parse', '-genconf', 'a.cnf', '-noout', '-out', 'a.der'], { cwd });
    expect(toHex(generated())).toBe(readFileSync(join(cwd, 'a.der'), 'hex'));
  });

  it.each([
    [[], {}],
    [['-i', '-dump'], { indent: true, dump: Infinity }],
    [['-dlimit', '1'], { dump: 1 }],
  ])('describes them, and bad and indefinite elements, the same way with %j', (flags, options) => {
    const input = concatBytes([generated(), fromHex('308002020001010201020601800200248004016100000000')]);
    const ours = Buffer.concat([...walkAsn1(input)].map((node) => asn1NodeText(node, options)));
    expect(String(ours)).toBe(String(openssl(['asn1parse', '-inform', 'DER', ...flags], { input })));
  });
});
