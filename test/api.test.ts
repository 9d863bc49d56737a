import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { lostDeclarations, lostFlags } from '../scripts/api/compatibility.js';
import { report } from '../scripts/api/report.js';

const folder = new URL('../api/release/', import.meta.url);
const [released, today] = [
  new Map(readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder), 'utf8')])),
  report(),
];
const libraries = (pages) => new Map([...pages].filter(([name]) => name !== 'commands.md'));

describe('what the last release offered', () => {
  it('is still in the libraries, and no narrower', () => {
    expect(lostDeclarations(libraries(released), libraries(today))).toEqual([]);
  });

  it('is still on the command line', () => {
    expect(lostFlags(released.get('commands.md'), today.get('commands.md'))).toEqual([]);
  });
});

describe('the comparison', () => {
  /** What would be reported, had the release said each second text in the place of the first. */
  function hadReleased(changes) {
    const page = changes.reduce((text, [actual, pretended]) => {
      expect(text).toContain(actual);
      return text.replace(actual, pretended);
    }, released.get('core.md'));
    return lostDeclarations(libraries(new Map(released).set('core.md', page)), libraries(today)).map((line) =>
      line.replace(/^\S+ /, ''),
    );
  }

  it('finds each way in which a declaration can break a program', () => {
    const lost = hadReleased([
      ['function toHex(', 'function toOctal(): string;\nfunction toHex('],
      ['/* type only */ class Cipher {', 'class Cipher {'],
      ['function fromHex(text: string)', 'function fromHex(text: string | number)'],
      ['interface AeadKeyOptions {', 'interface AeadKeyOptions {\n  readonly lenient?: boolean;'],
      ['interface ScryptCost {\n  readonly N: number;', 'interface ScryptCost {'],
      ['engineFor(length: number): string;', 'engineFor(length: number | bigint): string;'],
      ['  close(): void;', '  close(): void;\n  reopen(): void;'],
      ["type Direction = 'encrypt'", "type Direction = 'both' | 'encrypt'"],
    ]);
    expect(lost).toEqual(
      expect.arrayContaining([
        'toOctal has gone',
        'Cipher has gone',
        'fromHex has gone or narrowed',
        'AeadKeyOptions lenient has gone or narrowed',
        'ScryptCost (a value that a program makes) has gone or narrowed',
        'Aead engineFor has gone or narrowed',
        'DigestRegistry reopen has gone or narrowed',
        'Direction (a value that a program makes) has gone or narrowed',
      ]),
    );
  });

  it('passes additions and widenings', () => {
    const lost = hadReleased([
      ['function fromHex(text: string)', "function fromHex(text: 'ff')"],
      [
        'interface AeadKeyOptions {\n  readonly tagLength?: number;',
        'interface AeadKeyOptions {\n  readonly tagLength: 16;',
      ],
      ['  engineFor(length: number): string;\n', ''],
      ["type Direction = 'encrypt' | 'decrypt'", "type Direction = 'encrypt'"],
    ]);
    expect(lost).toEqual([]);
  });

  it('finds a command, a flag or a choice that has gone', () => {
    const page = (...lines) => ['## Every command\n\n```text\n-help\n```', ...lines].join('\n\n');
    const command = (name, flags) => `## ${name}\n\n\`\`\`text\n${flags.join('\n')}\n\`\`\``;
    const before = page(command('a', ['-in, -i file', '-form PEM|DER', '-text', '-out file']), command('b', []));
    const after = page(command('a', ['-in path', '-form PEM|JWK', '-text style', '-out file', '-new']));
    expect(lostFlags(before, after)).toEqual([
      'a -i has gone',
      'a -form has narrowed',
      'a -text has narrowed',
      'b has gone',
    ]);
  });
});
