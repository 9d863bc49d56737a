import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { describeWith, openssl } from '../../../test/support/system.ts';
import { watch } from '../../../test/support/watch.js';
import { CKF } from '../../engine-hw/src/pkcs11/binding/constants.ts';
import {
  certificateFor,
  PIN,
  pkcs11Tool,
  privatePem,
  publicDer,
  SOFTHSM,
  SOFTHSM_MODULE,
  tokenWith,
  uri,
} from '../../engine-hw/test/pkcs11/softhsm.ts';
import { BIN, cipherbay, refusal, run } from './cli.ts';

describeWith({ ...SOFTHSM, 'p11-kit': 'p11-kit' }, 'pkcs11 URIs on the command line', () => {
  const copyToken = tokenWith(['rsa', 'p256']);
  let options;
  const write = (name, contents) => writeFileSync(join(options.cwd, name), contents);
  const withEnv = (env) => ({ ...options, env: { ...process.env, PKCS11_MODULE_PATH: '', ...env } });
  const text = (args, spawn = options) => String(cipherbay(args, spawn));
  beforeEach(() => {
    options = { cwd: copyToken(), env: { ...process.env, PKCS11_MODULE_PATH: SOFTHSM_MODULE } };
    write('message', 'hello');
  });

  function expectSignature(args, spawn = options) {
    const expected = openssl(['dgst', '-sha256', '-sign', 'rsa.pem', 'message'], options);
    expect(cipherbay(['dgst', '-sha256', ...args, 'message'], spawn)).toEqual(expected);
  }

  it('makes no key in the token for a request that has a mistake', () => {
    const before = text(['storeutl', `pkcs11:?pin-value=${PIN}`]);
    for (const mistake of ['-addext keyUsage=x', '-x509 -set_serial x', '-CA missing', '-out missing/r'])
      refusal(['req', '-newkey', 'rsa:1024', '-subj', '/CN=a', '-keyout', uri('new'), ...mistake.split(' ')], options);
    expect(text(['storeutl', `pkcs11:?pin-value=${PIN}`])).toBe(before);
  });

  it("takes an EC key's public half from the certificate that is given with it", () => {
    pkcs11Tool('--delete-object', '--type', 'pubkey', '--label', 'p256');
    write('ca', certificateFor('p256'));
    write('other', certificateFor('p384'));
    const issue = ['req', '-key', 'rsa.pem', '-subj', '/CN=a', '-CAkey', uri('p256'), '-CA'];
    expect(text([...issue, 'ca'])).toContain('BEGIN CERTIFICATE');
    expect(text(['cms', '-sign', '-in', 'message', '-signer', 'ca', '-inkey', uri('p256')])).toContain('signature');
    expect(refusal([...issue, 'other'], options)).toContain('another type or curve');
  });

  it("takes libp11's names for a key", () => {
    const [, id] = /;id=%(\w\w)/.exec(text(['storeutl', uri('rsa')]));
    const pin = ['-passin', `pass:${PIN}`];
    for (const name of ['label_rsa', id, `id_${id}`])
      expectSignature(['-engine', 'pkcs11', '-keyform', 'engine', '-sign', name, ...pin]);
    expectSignature(['-sign', 'org.openssl.engine:pkcs11:label_rsa', ...pin]);
    expect(refusal(['dgst', '-engine', 'pkcs11', '-sign', 'label_rsa', 'message'], options)).toContain('no such file');
  });

  it("takes libp11's line for the dynamic engine", () => {
    const pre = [
      'SO_PATH:/usr/lib/engines/pkcs11.so',
      'LIST_ADD:1',
      'LOAD',
      `MODULE_PATH:${SOFTHSM_MODULE}`,
      'VERBOSE',
    ];
    const line = ['engine', 'dynamic', '-t', ...pre.flatMap((command) => ['-pre', command])];
    expect(text(line)).toMatch(/\[Success]: LOAD\nLoaded: \(pkcs11\).*VERBOSE\n +\[ available ]\n$/s);
  });

  it("takes the module and the PIN from the pkcs11 provider's settings", () => {
    expectSignature(['-provider', 'pkcs11', '-sign', uri('rsa')], withEnv({ PKCS11_PROVIDER_MODULE: SOFTHSM_MODULE }));
    const settings = `pkcs11-module-path = ${SOFTHSM_MODULE}\npkcs11-module-token-pin = file:pin\n`;
    write('pin', `${PIN}\n`);
    write('conf', `openssl_conf = init\n[init]\nproviders = list\n[list]\npkcs11 = token\n[token]\n${settings}`);
    expectSignature(['-sign', uri('rsa', '')], withEnv({ OPENSSL_CONF: 'conf' }));
  });

  it('takes the PIN from -passin or a prompt', () => {
    expectSignature(['-sign', uri('rsa', ''), '-passin', `pass:${PIN}`]);
    expectSignature(['-sign', uri('rsa', '')], { ...options, input: `${PIN}\n` });
  });

  describeWith({ bsdutils: 'script' }, 'a token with one try left', () => {
    const args = ['dgst', '-sign', uri('rsa', ''), '-passin', `pass:${PIN}`, '-out', 'signature', 'message'];

    /** SoftHSM counts no tries, but reports the flags in its token's file: an attribute, its kind and its value. */
    beforeEach(() => {
      const [token] = readdirSync(join(options.cwd, 'tokens'));
      const name = join('tokens', token, 'token.object');
      const stored = readFileSync(join(options.cwd, name));
      const at = stored.indexOf('000000008000534b0000000000000002', 'hex') + 16;
      stored.writeBigUInt64BE(stored.readBigUInt64BE(at) | BigInt(CKF.USER_PIN_FINAL_TRY), at);
      write(name, stored);
    });

    it('gets no PIN without a terminal, whatever standard input says', () => {
      expect(refusal(args, { ...options, input: 'yes\n' })).toMatch(/locks after one more wrong PIN/);
    });

    it.each([
      ['yes', 0],
      ['', 1],
    ])('gets the PIN only if a person types yes: %j', async (answer, status) => {
      const command = [process.execPath, BIN, ...args].map((word) => `'${word}'`).join(' ');
      const terminal = watch('script', ['-qec', command, '/dev/null'], { ...options, stdio: 'pipe' });
      onTestFinished(terminal.stop);
      await terminal.until(/One more wrong PIN locks token "demo"/);
      terminal.child.stdin.write(`${answer}\r`);
      expect(await terminal.ended, terminal.output).toBe(status);
      expect(readdirSync(options.cwd).includes('signature')).toBe(status === 0);
    });
  });

  it('does not echo the PIN of a control command', () => {
    const output = text(['engine', 'pkcs11', '-pre', `PIN:${PIN}`, '-pre', `TOKEN:pkcs11:?pin-value=${PIN}`]);
    expect(output).toMatch(/\[Success\]: PIN\n\[Success\]: TOKEN\n$/);
  });

  it("tries no file's password on the token, even where only the certificate is imported", () => {
    const key = openssl(['pkey', '-in', 'rsa.pem', '-aes128', '-passout', 'pass:file'], options);
    write('both', Buffer.concat([key, openssl(['x509', '-inform', 'DER'], { input: certificateFor('rsa') })]));
    const args = ['storeutl', '-import', 'both', '-certs', '-passin', 'pass:file', uri('rsa', '')];
    expect(text(args, { ...options, input: `${PIN}\n` })).toMatch(/Total imported: 1/);
  });

  it("accepts OpenSSL's engine flags, and traces no PIN", () => {
    const args = ['dgst', '-engine', 'pkcs11', '-keyform', 'engine', '-sign', uri('rsa'), 'message'];
    const { status, stderr } = run(args, withEnv({ PKCS11_MODULE_PATH: SOFTHSM_MODULE, CIPHERBAY_TRACE: 'engine' }));
    expect([status, ...stderr.trim().split('\n').sort()]).toEqual([
      0,
      'rsa -> native',
      'rsa -> pkcs11',
      'sha256 -> pkcs11',
    ]);
  });

  it("takes the module and PIN from a config file written for OpenSSL's engine", () => {
    const section = `dynamic_path = /usr/lib/engines/pkcs11.so\nMODULE_PATH = ${SOFTHSM_MODULE}\nPIN = ${PIN}\ninit = 0`;
    write('conf', `openssl_conf = start\n[start]\nengines = list\n[list]\npkcs11 = token\n[token]\n${section}\n`);
    expectSignature(['-sign', uri('rsa', '')], withEnv({ OPENSSL_CONF: 'conf' }));
  });

  it("falls back on p11-kit's proxy", () => {
    expectSignature(['-sign', uri('rsa')], withEnv({}));
  });

  it('imports, lists, reads and deletes a key with its certificate', () => {
    write('key', privatePem('p384'));
    write('cert', certificateFor('p384'));
    openssl(['pkcs12', '-export', '-inkey', 'key', '-in', 'cert', '-passout', 'pass:file', '-out', 'p12'], options);
    const name = uri('web', '');
    expect(refusal(['storeutl', '-import', 'p12', '-passin', 'pass:file', name], options)).toMatch(
      /Enter PIN for token "demo"/,
    );
    text(['storeutl', '-import', 'p12', '-passin', 'pass:file', '-passout', `pass:${PIN}`, name]);
    const [key, , certificate] = JSON.parse(text(['storeutl', '-json', '-passin', `pass:${PIN}`, name]));
    expect(key).toMatchObject({
      kind: 'private key',
      label: 'web',
      neverExtractable: false,
      publicKey: { curve: 'p-384' },
    });
    expect(cipherbay(['pkey', '-pubin', '-in', key.uri, '-outform', 'DER'], options)).toEqual(publicDer('p384'));
    expect(text(['x509', '-in', certificate.uri, '-noout', '-subject'])).toBe('subject=CN = p384\n');
    expect(text(['storeutl', '-delete', uri('web')])).toMatch(
      /^0: Pkey\n {2}URI: pkcs11:.*object=web;type=private\n[^]*Total deleted: 3\n$/,
    );
  });

  it('lists the public objects where no PIN is to be had', () => {
    const { status, stdout, stderr } = run(['storeutl', '-noout', 'pkcs11:object=rsa'], options);
    expect([status, stderr]).toEqual([0, expect.stringMatching(/only public objects/)]);
    expect(String(stdout)).toMatch(/^0: Public key\n.*type=public\nTotal found: 1\n$/);
  });

  it('lists the certificates that an ambiguous URI matches', () => {
    for (const name of ['rsa', 'p256']) {
      write('cert', certificateFor(name));
      text(['storeutl', '-import', 'cert', '-passin', `pass:${PIN}`, uri(name, '')]);
    }
    const verified = run(['verify', '-CAfile', uri('rsa', ''), `pkcs11:object=rsa;pin-value=${PIN}`], options);
    expect(String(verified.stdout)).toBe('pkcs11:object=rsa: OK\n');
    expect(refusal(['x509', '-in', 'pkcs11:token=demo'], options)).toMatch(/more than one certificate.*p256.*rsa/);
  });

  it.each([
    [['pkey', '-in', uri('rsa')], /cannot leave its token/],
    [['pkey', '-in', 'rsa.pem', '-out', uri('new')], /storeutl -import/],
    [['dgst', uri('rsa')], /where a file is needed/],
    [['version', uri('rsa')], /cipherbay version/],
  ])('refuses %j, with the PIN in no message or file name', (args, message) => {
    const stderr = refusal(args, options);
    expect(stderr).toMatch(message);
    expect(stderr + readdirSync(options.cwd).join()).not.toContain(PIN);
  });

  it('works without koffi until a token is needed', () => {
    const hide = `const M = require('node:module'), load = M._load;
      M._load = (name, ...rest) => { if (name === 'koffi') throw new Error('absent'); return load(name, ...rest); };`;
    write('hide.cjs', hide);
    const bare = withEnv({ NODE_OPTIONS: '--require ./hide.cjs', PKCS11_MODULE_PATH: SOFTHSM_MODULE });
    expect(text(['engine', '-t'], bare)).toMatch(/\(js\).*\n +\[ available \]\n\(pkcs11\).*\n +\[ unavailable \]/);
    expect(refusal(['storeutl', uri('rsa')], bare)).toMatch(/npm install koffi/);
  });
});
