import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { BIN, cipherbay, expectSame, refusal, run } from './cli.ts';

const input = Buffer.alloc(600_001, 'plain text ');
const words = (line) => line.split(' ');

describeWith(OPENSSL, 'enc beside OpenSSL', () => {
  it.each([
    'aes-256-cbc -k pw -S 0102 -p -a',
    'enc -aes128 -k pw -S 01 -iv 02 -iter 5 -md sha1 -P',
    'enc -chacha20 -K 1 -iv 2 -a -A -bufsize 1k',
    'enc -des3 -nosalt -pass pass:pw -d -e',
    'enc -none -base64',
    'aes-128-cbc -none -K 01 -iv 02',
  ])('%j prints the same', (line) => expectSame(words(line), { input }));

  it.each(['-pbkdf2', '-md md5 -a'])('each opens what the other wrote with %s', (flags) => {
    const args = words(`enc -aes-192-cbc -k pw ${flags}`);
    expect(cipherbay([...args, '-d'], { input: openssl(args, { input }) }).equals(input)).toBe(true);
    expect(openssl([...args, '-d'], { input: cipherbay(args, { input }) }).equals(input)).toBe(true);
  });

  it.each([
    ['CRLF', Buffer.from('pässword\r\n')],
    ['CR', Buffer.from('pässword\rsecond\r')],
    ['a byte-order mark', Buffer.from('\uFEFFpässword')],
    ['UTF-16', Buffer.from('\uFEFFpässword\r\nsecond\r\n', 'utf16le')],
  ])('reads a password file saved with %s', (_, saved) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'pw'), saved);
    const args = words('enc -aes128 -nosalt -pbkdf2 -P -pass');
    expect(cipherbay([...args, 'file:pw'], { cwd })).toEqual(openssl([...args, 'pass:pässword']));
  });
});

describe('enc', () => {
  it.each([
    [Buffer.from('pässword\r\n', 'latin1'), /not UTF-8/],
    ['password \n', /white space/],
  ])('warns of a password file that may not mean what it holds', (saved, warning) => {
    expect(run(words('aes128 -nosalt -pbkdf2 -P -pass stdin'), { input: saved }).stderr).toMatch(warning);
  });

  it('compresses with zlib', () => {
    const packed = cipherbay(words('enc -z'), { input });
    expect(inflateSync(packed).equals(input)).toBe(true);
    expect(cipherbay(words('enc -z -d'), { input: packed }).equals(input)).toBe(true);
    expect(refusal(words('enc -z -d'), { input: packed.subarray(0, 50) })).toMatch(/zlib: unexpected end/);
  });

  it.each([
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['a PEM block', (text) => `Some notes.\n-----BEGIN X-----\r\n${text}\r\n-----END X-----\n`],
  ])('decodes base64 saved as %s', (_, save) => {
    expect(cipherbay(words('base64 -d'), { input: save(input.toString('base64')) }).equals(input)).toBe(true);
  });

  it('names the cause of a failure, and leaves the output file alone', () => {
    const cwd = scratchFolder();
    const sealed = cipherbay(words('aes128 -pbkdf2 -k right -S 00'), { input });
    writeFileSync(join(cwd, 'kept'), 'old');
    const fault = (flags, data) => refusal(words(`aes128 -d -pbkdf2 -out kept ${flags}`), { cwd, input: data });
    expect(fault('-k wrong -S 00', sealed)).toMatch(/bad decrypt.*password/);
    expect(fault('-k right -S 00', sealed.subarray(0, -1))).toMatch(/truncated/);
    expect(fault('-k right', sealed)).toMatch(/bad magic number/);
    expect(fault('-aes-128-gcm -k right', sealed)).toMatch(/AEAD/);
    expect([readdirSync(cwd), readFileSync(join(cwd, 'kept'), 'utf8')]).toEqual([['kept'], 'old']);
  });

  it.runIf(process.platform === 'linux')('reports a full disk and a closed pipe', () => {
    expect(refusal(words('base64 -out /dev/full'), { input })).toMatch(/no space left/i);
    const { stderr } = spawnSync('sh', ['-c', '"$0" "$1" rand 9999999 | true', process.execPath, BIN]);
    expect(String(stderr)).toMatch(/^cipherbay rand: .*standard output.*pipe.*\n$/);
  });

  it('leaves no temporary file when it is interrupted', async () => {
    const cwd = scratchFolder();
    const child = spawn(process.execPath, [BIN, 'base64', '-out', 'result'], { cwd });
    await new Promise((resolve) => child.stdin.write(Buffer.alloc(1 << 20), resolve));
    while (readdirSync(cwd).length === 0) await sleep(10);
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
    expect(readdirSync(cwd)).toEqual([]);
  });
});
