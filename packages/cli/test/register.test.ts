import { spawnSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { describeWith } from '../../../test/support/system.ts';
import {
  certificateFor,
  PIN,
  pkcs11Tool,
  SOFTHSM,
  SOFTHSM_MODULE,
  tokenWith,
  uri,
} from '../../engine-hw/test/pkcs11/softhsm.ts';

const IMPORTS = {
  module: "import { createServer, get } from 'node:https';",
  commonjs: "const { createServer, get } = require('https');",
};

const PROGRAM = `
const { KEY: key, CERT: cert, PIN: passphrase } = process.env;
const options = { key, cert, passphrase, ca: process.env.CA ?? cert };
const server = createServer({ ...options, requestCert: true }, ({ socket }, response) => response.end(socket.getPeerCertificate().subject.CN));
server.listen(0, '127.0.0.1', () => {
  const target = { host: '127.0.0.1', port: server.address().port, servername: 'p256' };
  get({ ...target, ...options }, (response) => response.on('end', () => server.close()).pipe(process.stdout));
});`;

describeWith(SOFTHSM, 'a program under cli/register', () => {
  const copyToken = tokenWith(['p256']);

  function run(flag, type, env, program = PROGRAM) {
    const args = [flag, '@cipherbay/cli/register', `--input-type=${type}`, '-e', IMPORTS[type] + program];
    const CERT = new X509Certificate(certificateFor('p256')).toString();
    const cwd = fileURLToPath(new URL('../../..', import.meta.url));
    return spawnSync(process.execPath, args, {
      cwd,
      env: { ...process.env, PKCS11_MODULE_PATH: SOFTHSM_MODULE, CERT, ...env },
      encoding: 'utf8',
    });
  }

  it.each([
    ['--import', 'module'],
    ['--require', 'commonjs'],
  ])("uses a token's key at both ends, and then ends by itself, with %s", (flag, type) => {
    copyToken();
    expect(run(flag, type, { KEY: uri('p256', ''), PIN })).toMatchObject({ stdout: 'p256', stderr: '', status: 0 });
  });

  it("finds the token's module and PIN in the command line's config", () => {
    const CIPHERBAY_CONF = join(copyToken(), 'engines.cnf');
    const settings = `MODULE_PATH = ${SOFTHSM_MODULE}\nPIN = ${PIN}\n`;
    writeFileSync(
      CIPHERBAY_CONF,
      `openssl_conf = top\n[top]\nengines = list\n[list]\npkcs11 = token\n[token]\n${settings}`,
    );
    expect(run('--import', 'module', { KEY: uri('p256', ''), CIPHERBAY_CONF, PKCS11_MODULE_PATH: '' }).stdout).toBe(
      'p256',
    );
  });

  it('takes the certificate from the token too', () => {
    const [file, der] = [join(copyToken(), 'site.der'), certificateFor('p256')];
    writeFileSync(file, der);
    pkcs11Tool('--write-object', file, '--type', 'cert', '--label', 'p256');
    const env = { KEY: uri('p256'), CERT: uri('p256'), CA: new X509Certificate(der).toString() };
    expect(run('--import', 'module', env)).toMatchObject({ stdout: 'p256', stderr: '' });
  });

  it('stops on a wrong PIN, which it does not print', () => {
    copyToken();
    const { status, stderr } = run('--import', 'module', { KEY: uri('p256', '?pin-value=not-this-one') });
    expect([status, /PIN/.test(stderr), stderr.includes('not-this-one')]).toEqual([1, true, false]);
  });

  it("uses no other module where the config's is faulty, whichever URI came first", () => {
    const CIPHERBAY_CONF = join(copyToken(), 'engines.cnf');
    writeFileSync(
      CIPHERBAY_CONF,
      'openssl_conf = top\n[top]\nengines = list\n[list]\npkcs11 = token\n[token]\nMODULE_PTH = x\n',
    );
    const program = `
      const { KEY: key, CERT: cert } = process.env;
      createServer({ key: 'other:first', cert }).on('error', () => createServer({ key, cert }));`;
    const { status, stderr } = run('--import', 'module', { KEY: uri('p256'), CIPHERBAY_CONF }, program);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/Error: .*MODULE_PTH/)]);
  });

  it('does not read the config while it has no such key', () => {
    const result = run(
      '--import',
      'module',
      { CIPHERBAY_CONF: '/no/such/file' },
      'createServer({}); console.log("ran")',
    );
    expect(result).toMatchObject({ stdout: 'ran\n', stderr: '', status: 0 });
  });
});
