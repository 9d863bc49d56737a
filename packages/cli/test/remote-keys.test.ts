import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { fileURLToPath } from 'node:url';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { peers } from '../../../test/support/peers.ts';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { watch } from '../../../test/support/watch.js';
import { OPENSSH, realAgent } from '../../engine-remote/test/agent.ts';
import { mockKms } from '../../engine-remote/test/kms.ts';
import { withOwnEnvironment } from '../../engine-remote/test/support.ts';
import { realVault, TOKEN } from '../../engine-remote/test/vault.ts';
import { BIN, refusal } from './cli.ts';

const NODE_MODULES = fileURLToPath(new URL('../../../node_modules', import.meta.url));
const SERVER = `const options = { key: process.argv[1], cert: require('fs').readFileSync('ca/cacert.pem') };
  const server = require('https').createServer(options, (request, response) => response.end());
  server.listen(0, '127.0.0.1', () => console.log('port', server.address().port));`;

let cwd;
beforeEach(() => void (cwd = scratchFolder()));
const theirs = (line) => String(openssl(line.split(' '), { cwd }));

/** Does not block, since the mock of KMS is in this process. */
async function ours(line) {
  const running = watch(process.execPath, [BIN, ...line.split(' ')], { cwd });
  expect(await running.ended, running.output).toBe(0);
  return running.output;
}

/** No digest is named, so each command must find one that the key's holder has. */
async function expectWorksEverywhere(key) {
  writeFileSync(join(cwd, 'message'), 'hello\r\n');
  await ours(`certtool root -key ${key}`);
  await ours(`req -new -key ${key} -subj /CN=a.test -out request`);
  theirs('req -in request -verify -noout');
  await ours('certtool sign request -out leaf');
  expect(theirs('verify -check_ss_sig -CAfile ca/cacert.pem leaf')).toContain('OK');
  expect(readFileSync(join(cwd, 'ca/openssl.cnf'), 'utf8')).not.toContain('s3cret');

  const about = '-issuer ca/cacert.pem -cert leaf -no_nonce -CAfile ca/cacert.pem';
  await ours(`ocsp -index ca/index.txt -CA ca/cacert.pem -rsigner ca/cacert.pem -rkey ${key} ${about} -respout status`);
  expect(theirs(`ocsp -respin status ${about}`)).toContain('leaf: good');
  await ours(`cms -sign -in message -signer leaf -inkey ${key} -out signed`);
  expect(theirs('cms -verify -in signed -CAfile ca/cacert.pem -purpose any')).toBe('hello\r\n');

  symlinkSync(NODE_MODULES, join(cwd, 'node_modules'));
  const server = watch(process.execPath, ['--import', '@cipherbay/cli/register', '-e', SERVER, key], { cwd });
  onTestFinished(server.stop);
  const [, port] = await server.until(/port (\d+)/);
  const ca = readFileSync(join(cwd, 'ca/cacert.pem'));
  const client = connect({ host: '127.0.0.1', port, ca, checkServerIdentity: () => {} });
  await once(client, 'secureConnect');
  expect(client.getPeerCertificate().raw).toEqual(new X509Certificate(ca).raw);
  client.destroy();
}

const EVERYWHERE = 'works in requests, the CA, OCSP, CMS and an unchanged HTTPS server';
const P384 = '-algorithm EC -pkeyopt ec_paramgen_curve:P-384';

describeWith({ ...OPENSSL, ...peers('vault') }, 'a vault: URI on the command line', () => {
  const vault = realVault();
  withOwnEnvironment(() => ({ VAULT_ADDR: vault.address, VAULT_TOKEN: TOKEN }));

  it(EVERYWHERE, async () => {
    await ours('genpkey -algorithm RSA -out vault:transit/a');
    expect(await ours('storeutl vault:transit')).toContain('URI: vault:transit/a\n');
    await expectWorksEverywhere('vault:transit/a');
  });
});

describeWith(OPENSSL, 'an awskms: URI on the command line', () => {
  withOwnEnvironment();

  it(EVERYWHERE, async () => {
    await mockKms();
    await ours(`genpkey ${P384} -out awskms:alias/a`);
    await expectWorksEverywhere('awskms:alias/a');
  });

  it('gets the PSS salt that KMS uses, unless another is asked for', async () => {
    await mockKms();
    await ours('genpkey -algorithm RSA -out awskms:alias/a');
    await ours('req -new -key awskms:alias/a -subj /CN=a -sigopt rsa_padding_mode:pss -out request');
    expect(theirs('req -in request -verify -noout -text')).toMatch(/Salt Length: 0x20/);
  });
});

describeWith({ ...OPENSSL, ...OPENSSH }, 'an ssh-agent: URI on the command line', () => {
  const agent = realAgent(['p521']);
  withOwnEnvironment(() => ({ SSH_AUTH_SOCK: agent.socket }));

  it(EVERYWHERE, () => expectWorksEverywhere('ssh-agent:p521'));

  it('says which digest the agent has, where a signature does not record its own', () => {
    expect(refusal(['dgst', '-sign', 'ssh-agent:p521'], { input: '' })).toContain('it has ecdsa with sha512');
  });
});

describe('the command line without the AWS SDK', () => {
  withOwnEnvironment();

  it('says what to install', async () => {
    await mockKms();
    for (const part of ['bin', 'dist', 'package.json'])
      cpSync(join(BIN, '../..', part), join(cwd, part), { recursive: true });
    const env = { ...process.env, NODE_PATH: '' };
    const running = watch(process.execPath, ['bin/cipherbay.js', 'pkey', '-in', 'awskms:alias/a', '-pubout'], {
      cwd,
      env,
    });
    expect([await running.ended, running.output]).toEqual([
      1,
      expect.stringContaining('npm install @aws-sdk/client-kms'),
    ]);
  });
});
