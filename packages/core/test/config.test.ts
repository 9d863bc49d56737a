import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseConfig } from '@cipherbay/core/config';
import { readConfigFile } from '@cipherbay/core/node';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';

const ENV = { WHO: 'from the environment' };
const PRELUDE = 'top = level\n[ other ]\nname = elsewhere\n[ main ]\nnear = by\n';

/** A value as it is written, and what it means. */
const VALUES = [
  ['plain   words  # a comment', 'plain   words'],
  ['$near/${near}x/$(near)y', 'by/byx/byy'],
  ['$top', 'level'],
  ['${other::name} $other::name', 'elsewhere elsewhere'],
  ['$ENV::WHO', 'from the environment'],
  ['"  kept # $near "', '  kept # $near '],
  ['\'single\' and "dou\\"ble"', 'single and dou"ble'],
  ['a\\tb\\#c\\$d\\\\', 'a\tb#c$d\\'],
  ['one \\\n  two', 'one   two'],
  ['x=y', 'x=y'],
];

describe('the config reader', () => {
  it.each(VALUES)('reads %j', (written, meant) => {
    expect(parseConfig(`${PRELUDE}value = ${written}\n`, { env: ENV }).get('main', 'value')).toBe(meant);
  });

  it('keeps the last of a repeated name, and joins a repeated section', () => {
    const config = parseConfig('[a]\nx=1\ny=2\n[b]\n[a]\nx=3\nb::z=4');
    expect([...config.section('a')]).toEqual([
      ['y', '2'],
      ['x', '3'],
    ]);
    expect(config.get('b', 'z')).toBe('4');
  });

  it.each([
    ['UTF-8 with a mark', (text) => Buffer.from(`\uFEFF${text}`)],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', (text) => Buffer.from(text, 'utf16le').swap16()],
    ['Latin-1', (text) => Buffer.from(text, 'latin1')],
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['CR', (text) => text.replaceAll('\n', '\r')],
  ])('gives the same result for %s', (_, save) => {
    expect(parseConfig(save('[dn]\nL = Mün\\\nchen\n')).get('dn', 'L')).toBe('München');
  });

  it('reads its UTF-8 lines as such although another line is in Latin-1', () => {
    const config = parseConfig(Buffer.concat([Buffer.from('L = München €\n'), Buffer.from('O = Café', 'latin1')]));
    expect([...config.section('default').values()]).toEqual(['München €', 'Café']);
  });

  it('refuses a value in Windows-1252 that Latin-1 would turn into controls, but not a comment', () => {
    expect(() => parseConfig(Buffer.from('\nO = A \x96 B', 'latin1'))).toThrow(/line 2: .*save the file as UTF-8/);
    expect(parseConfig(Buffer.from('O = A # \x96 B', 'latin1')).get('default', 'O')).toBe('A');
  });

  it.each([
    ['a = 1\nb = $missing', /line 2: variable \$missing has no value/],
    ['[open', /line 1: .*closing \]/],
    ['\n\njust words', /line 3: expected "name = value"/],
    ['a = 1\nb = ${a', /closing \}/],
    ['.include other.cnf', /no way to read files/],
    [`a = ${'x'.repeat(64)}\n${'a = $a$a\n'.repeat(60)}`, /longer than 65536/],
  ])('names the fault in %#', (text, message) => {
    expect(() => parseConfig(text)).toThrow(message);
  });

  it('includes files and folders, and stops at a file that includes itself', () => {
    const folder = scratchFolder();
    mkdirSync(join(folder, 'more'));
    writeFileSync(join(folder, 'more/a.cnf'), 'a = $first');
    writeFileSync(join(folder, 'more/ignored.txt'), 'not a config');
    writeFileSync(join(folder, 'main.cnf'), `first = 1\n.include ${folder}/more\nb = $a$a`);
    writeFileSync(join(folder, 'loop.cnf'), `.include = ${folder}/loop.cnf`);
    expect(readConfigFile(join(folder, 'main.cnf')).get('default', 'b')).toBe('11');
    expect(() => readConfigFile(join(folder, 'loop.cnf'))).toThrow(/include itself/);
  });

  it('ends any text in a result or ERR_CONFIG', () => {
    const piece = fc.constantFrom(
      ...'ab=$:{}()[]"\'\\# \n'.split(''),
      '::',
      '.pragma ',
      'dollarid:on',
      'a=1\n',
      '__proto__',
    );
    const outcome = (text) => {
      try {
        return parseConfig(text).name;
      } catch (error) {
        return error.code;
      }
    };
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 30 }), (pieces) =>
        ['the config', 'ERR_CONFIG'].includes(outcome(pieces.join(''))),
      ),
      { numRuns: 2000 },
    );
  });
});

describeWith(OPENSSL, 'OpenSSL', () => {
  it.each(VALUES)('agrees on %j', (written, meant) => {
    const cwd = scratchFolder();
    writeFileSync(
      join(cwd, 'c'),
      `asn1 = SEQUENCE:out\n${PRELUDE}value = ${written}\n[out]\nv = UTF8:<\${main::value}>\n`,
    );
    openssl(['asn1parse', '-genconf', 'c', '-noout', '-out', 'der'], { cwd, env: { ...process.env, ...ENV } });
    expect(readFileSync(join(cwd, 'der')).subarray(4).toString()).toBe(`<${meant}>`);
  });
});
