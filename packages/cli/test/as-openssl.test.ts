import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { BIN, cipherbay, expectSame, refusal, run } from './cli.ts';

const words = (line) => line.split(' ');
const { OPENSSL_CONF: _, ...bare } = process.env;
let cwd;
const write = (name, contents) => writeFileSync(join(cwd, name), contents);
const at = (env) => ({ cwd, env: { ...bare, ...env } });
const printed = (line, env) => String(cipherbay(words(line), at(env)));
const reference = (line, env) => String(openssl(words(line), at(env)));

/** Starts the program by its first line, through a link named openssl. */
function linked(line, env) {
  const { status, stdout, stderr } = spawnSync(join(cwd, 'openssl'), words(line), at(env));
  return { status, stdout: String(stdout), stderr: String(stderr) };
}

beforeEach(() => {
  cwd = scratchFolder();
  symlinkSync(BIN, join(cwd, 'openssl'));
});

describeWith(OPENSSL, 'under the name openssl', () => {
  const NEW = 'req -newkey ed25519 -noenc -subj /CN=a';

  it("gives OpenSSL's form of the version, by a link or by the variable", () => {
    expect(linked('version').stdout).toMatch(/^OpenSSL 3\.0\.0 \(compatible; cipherbay [\d.]+\)\n$/);
    expect(printed('version', { CIPHERBAY_COMPAT: 'openssl' })).toBe(linked('version').stdout);
    expect(printed('version')).toMatch(/^cipherbay [\d.]+\n$/);
    expect(refusal(['version'], at({ CIPHERBAY_COMPAT: 'libressl' }))).toContain('CIPHERBAY_COMPAT');
  });

  it('writes a new key to privkey.pem, where our own name prints it', () => {
    expect(printed(NEW)).toContain('PRIVATE KEY');
    expect(existsSync(join(cwd, 'privkey.pem'))).toBe(false);
    expect(linked(NEW).stdout).not.toContain('PRIVATE KEY');
    expect(statSync(join(cwd, 'privkey.pem')).mode & 0o777).toBe(0o600);
  });

  it('adds no extensions where OPENSSL_CONF is empty', () => {
    linked(`${NEW} -x509 -keyout key -out theirs`, { OPENSSL_CONF: '' });
    printed(`${NEW} -x509 -keyout key -out ours`, { OPENSSL_CONF: '' });
    expect(reference('x509 -in theirs -noout -text')).toContain('Version: 1');
    expect(reference('x509 -in ours -noout -text')).toContain('CA:TRUE');
  });

  it('verifies at level 0, where our own name refuses SHA-1 and names the flag', () => {
    const ec = '-newkey ec -pkeyopt group:P-256 -noenc';
    reference(`req -x509 ${ec} -subj /CN=root -keyout key -out root`);
    reference(`req ${ec} -subj /CN=leaf -keyout leaf.key -CA root -CAkey key -sha1 -out leaf`);
    expect(linked('verify -CAfile root leaf').stdout).toBe('leaf: OK\n');
    expect(linked('verify -auth_level 1 -CAfile root leaf').status).toBe(2);
    expect(run(words('verify -CAfile root leaf'), at())).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('-auth_level 0'),
    });
  });

  it('exits as OpenSSL does after a check that failed', () => {
    const request = openssl(words(`${NEW} -keyout key -outform DER`), at());
    write('bad', request.with(-2, request.at(-2) ^ 1));
    const line = 'req -in bad -inform DER -verify';
    expect(linked(line)).toEqual({
      status: 0,
      stdout: reference(line),
      stderr: expect.stringContaining('verify failure'),
    });
    expect(refusal(words(line), at())).toContain('verify failure');
  });

  it('admits SHA-1 in OCSP, where our own name names the flag', () => {
    reference('req -x509 -newkey ec -pkeyopt group:P-256 -noenc -subj /CN=a -keyout key -out cert');
    write('index', '');
    reference(
      'ocsp -index index -CA cert -rsigner cert -rkey key -rmd sha1 -issuer cert -serial 1 -noverify -respout answer',
    );
    const line = 'ocsp -respin answer -CAfile cert';
    expect(linked(line).stderr).toContain('Response verify OK');
    expect(refusal(words(line), at())).toContain('too weak; -auth_level 0');
  });

  it('has a stock config that OpenSSL reads as we do', () => {
    const [, folder] = /^OPENSSLDIR: "(.*)"\n$/.exec(printed('version -d'));
    expect(printed('info -configdir')).toBe(`${folder}\n`);
    write('config', `${readFileSync(join(folder, 'openssl.cnf'), 'utf8')}[ SAN ]\nsubjectAltName = DNS:a.test\n`);
    reference('genpkey -algorithm ed25519 -out key');
    expectSame(words('req -new -batch -key key -config config -reqexts SAN'), at());
  });
});

describe('a config of the environment that the command does not need', () => {
  const WASM =
    'openssl_conf = init\n[init]\nengines = list\n[list]\nwasm = wasm\n[wasm]\ndefault_algorithms = DIGESTS\n';
  const UNSET = '[dn]\nO = $ENV::NOT_SET\n';
  const ABSENT = 'openssl_conf = init\n[init]\nengines = list\n[list]\ngost = gost\n[gost]\ndynamic_path = ./gost.so\n';
  const env = { OPENSSL_CONF: 'config' };

  it.each([
    ['an unset variable', UNSET],
    ['UTF-16', Buffer.from('\ufeff[dn]\r\nO = a\r\n', 'utf16le')],
    ['a line that is no setting', 'no setting\n[open\n'],
    ['a missing section', 'openssl_conf = absent\n'],
    ['a missing file', '.include absent.cnf\n'],
    ['an engine that cannot be loaded', ABSENT],
  ])('does not stop it with %s', (_what, text) => {
    write('config', text);
    expect(linked('rand -hex 1', env)).toMatchObject({ status: 0, stdout: expect.stringMatching(/^\w\w\n$/) });
  });

  it('still chooses engines, whatever else is wrong in it', () => {
    write('config', WASM + UNSET);
    expect(linked('sha256 config', { ...env, CIPHERBAY_TRACE: 'engine' }).stderr).toBe('sha256 -> wasm\n');
  });

  it('stops req only where that makes something', () => {
    write('config', UNSET);
    printed('req -newkey ed25519 -noenc -subj /CN=a -keyout key -out request');
    expect(linked('req -in request -noout -subject', env).stdout).toBe('subject=CN = a\n');
    expect(linked('req -new -key key -subj /CN=a', env)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('NOT_SET'),
    });
  });

  it.each([
    ['a default engine that cannot be loaded', `${ABSENT}default_algorithms = ALL\n`, 'rand 1'],
    ['a named engine that cannot be loaded', ABSENT, 'rand -engine gost 1'],
    ['defaults that cannot be worked out', WASM.replace('DIGESTS', '$ENV::NOT_SET'), 'rand 1'],
    ['a list of engines that cannot be worked out', WASM.replace('= list', '= $ENV::NOT_SET'), 'rand 1'],
  ])('is needed after all where it has %s', (_what, text, line) => {
    write('config', text);
    expect([linked(line, env).status, linked('version', env).status]).toEqual([1, 0]);
  });

  it("gets past Node where env has no -S, once the package's install script has run", () => {
    cpSync(dirname(BIN), join(cwd, 'bin'), { recursive: true });
    symlinkSync(join(dirname(BIN), '../dist'), join(cwd, 'dist'));
    const firstLineWith = (program) => {
      spawnSync(process.execPath, ['bin/mend-first-line.js', program], { cwd });
      return readFileSync(join(cwd, 'bin/cipherbay.js'), 'utf8').split('\n')[0];
    };
    expect(firstLineWith('/usr/bin/env')).toMatch(/^#!\/usr\/bin\/env -S node /);
    expect(firstLineWith('false')).toBe('#!/bin/sh');
    write('config', UNSET);
    expect(String(spawnSync(join(cwd, 'bin/cipherbay.js'), ['prime', '7'], at(env)).stdout)).toBe('7 (7) is prime\n');
  });
});

describe('providers', () => {
  const engineFor = (flags) => run(words(`sha256 ${flags} /dev/null`), at({ CIPHERBAY_TRACE: 'engine' })).stderr;

  it.each([
    ['-provider-path /nowhere -provider legacy -provider base -provider pkcs11', 'native'],
    ['-propquery provider=default,?fips=yes,-input,fips=no,provider!=fips', 'native'],
    ['-propquery provider=wasm', 'wasm'],
    ['-propquery ?provider="js"', 'js'],
  ])('%s runs on %s', (flags, engine) => expect(engineFor(flags)).toBe(`sha256 -> ${engine}\n`));

  it.each([
    ['-provider oqsprovider', /provider "oqsprovider" is not supported/],
    ['-propquery fips=yes', /no FIPS mode/],
    ['-propquery provider!=default', /no algorithm here has that property/],
    ['-propquery unknown', /no algorithm here has that property/],
    ['-propquery a=b=c,=', /-propquery/],
    ['-engine js -propquery provider=wasm', /different engines/],
  ])('%s is refused', (flags, message) => expect(refusal(words(`sha256 ${flags} /dev/null`))).toMatch(message));

  it('are listed', () => expect(printed('list -providers')).toMatch(/^Providers:\n.*\n {2}legacy\n.*status: active/s));
});
