import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { describeWith, scratchFolder } from '../../../test/support/system.ts';
import { BIN, cipherbay, refusal, run } from './cli.ts';

const EMPTY_MD5 = 'd41d8cd98f00b204e9800998ecf8427e';
const words = (line) => line.split(' ');
const printed = (line, options) => String(cipherbay(words(line), { input: '', ...options }));

const ENGINE = `
let fill = 0;
export default () => ({
  id: 'fixed',
  name: 'Repeats one byte',
  commands: [{ name: 'BYTE', help: 'The byte to repeat', input: 'number', run: (value) => (fill = value) }],
  random: (output) => output.fill(fill),
});`;

function folderWithEngine() {
  const cwd = scratchFolder();
  const home = join(cwd, 'node_modules/fixed-engine');
  mkdirSync(home, { recursive: true });
  writeFileSync(join(home, 'package.json'), '{ "exports": { ".": { "import": "./engine.mjs" } } }');
  for (const folder of [cwd, home]) writeFileSync(join(folder, 'engine.mjs'), ENGINE);
  return cwd;
}

describe('the command line', () => {
  it.each([
    ['dgts', /unknown command "dgts".*dgst/],
    ['dgst -sha257', /-sha257.*-sha256/],
    ['rand -hexx 1', /-hexx.*-hex/],
    ['enc -aes-128-xts', /not supported/],
    ['dgst -provider fips', /provider fips is not supported/],
    ['dgst -engine nosuch', /nosuch.*wasm/],
    ['dgst -engine native -no_fallback -md2', /md2.*native|native.*md2/],
    ['dgst no\x1b[2Jfile', /no\\x1b\[2Jfile/],
  ])('explains %j in one line', (line, message) => {
    const stderr = refusal(words(line), { input: '' });
    expect(stderr).toMatch(message);
    expect(stderr.trimEnd()).not.toContain('\n');
  });

  it('runs the command that a link is named after', () => {
    const link = join(scratchFolder(), 'md5');
    symlinkSync(BIN, link);
    expect(String(spawnSync(process.execPath, [link, '-r'], { input: '' }).stdout)).toBe(`${EMPTY_MD5} *stdin\n`);
  });

  it('traces which engine serves each algorithm', () => {
    const env = { ...process.env, CIPHERBAY_TRACE: 'engine' };
    expect(run(words('sha256 -engine wasm'), { input: '', env }).stderr).toBe('sha256 -> wasm\n');
    expect(run(words('md2 -engine wasm'), { input: '', env }).stderr).toBe('md2 -> js\n');
  });

  it('lists commands, algorithms and flags', () => {
    expect(printed('list-standard-commands').split('\n')).toContain('dgst');
    expect(printed('list -digest-algorithms -select sha-256')).toMatch(
      /\n {2}\{ 2\.16\.840\S+ SHA2-256, .* \} @ native, wasm, js\n$/,
    );
    expect(printed('list -options rand')).toContain('\nhex -\n');
    expect(printed('rand -help')).toMatch(/-base64 +Write base64/);
    expect(printed('errstr bad_decrypt')).toMatch(/^ERR_BAD_DECRYPT: Decryption failed/);
  });
});

describeWith({ bsdutils: 'script' }, 'on a terminal', () => {
  it('prompts for commands, and goes on after one that fails', () => {
    const input = 'nosuch\nmd5 -r "/dev/null"\nquit\n';
    const { stdout } = spawnSync('script', ['-qec', `"${process.execPath}" "${BIN}"`, '/dev/null'], {
      input,
      timeout: 60_000,
    });
    expect(String(stdout)).toMatch(new RegExp(`unknown command "nosuch".*${EMPTY_MD5}`, 's'));
  });
});

describe('engines', () => {
  it('are loaded by path or by package name', () => {
    const cwd = folderWithEngine();
    expect(printed('rand -engine ./engine.mjs -hex 2', { cwd })).toBe('0000\n');
    expect(printed('rand -engine fixed-engine -hex 2', { cwd })).toBe('0000\n');
  });

  it("are set up by a config file's engine section", () => {
    const cwd = folderWithEngine();
    const settings = '[fixed_section]\ndynamic_path = fixed-engine\nBYTE = 171\ndefault_algorithms = RAND\n';
    writeFileSync(
      join(cwd, 'conf'),
      `openssl_conf = init\n[init]\nengines = list\n[list]\nfixed = fixed_section\n${settings}`,
    );
    expect(printed('rand -hex 2', { cwd, env: { ...process.env, OPENSSL_CONF: 'conf' } })).toBe('abab\n');
  });

  it('fail the conformance suite if they are wrong', () => {
    const { status, stdout } = run(words('engine -t -conformance fixed-engine'), { cwd: folderWithEngine() });
    expect([status, String(stdout)]).toEqual([1, expect.stringMatching(/random/)]);
    const example = fileURLToPath(new URL('../../../examples/xtea-engine.js', import.meta.url));
    expect(String(cipherbay(['engine', '-t', '-conformance', example]))).toMatch(/ 0 failed/);
  });

  it('are described, tested and controlled by the engine command', () => {
    const cwd = folderWithEngine();
    expect(printed('engine -c -t -vvv fixed-engine -pre BYTE:1', { cwd }).split('\n')).toEqual([
      '(fixed) Repeats one byte',
      '[Success]: BYTE:1',
      ' [RANDOM]',
      '     [ available ]',
      '     BYTE: The byte to repeat',
      '          (input flags): NUMERIC',
      '',
    ]);
    expect(refusal(words('engine fixed-engine -post BYTE:x'), { cwd })).toMatch(/needs a whole number/);
  });
});
