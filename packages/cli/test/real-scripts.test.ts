// Other people's scripts, unchanged, with the program behind a link named openssl.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { startPebble } from '../../../test/support/pebble.js';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { BIN } from './cli.ts';

const EASY_RSA = '/usr/share/easy-rsa';

/** A folder, a way to run a script there on the program, and a way to run OpenSSL there. */
function workplace(settings) {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'bin'));
  symlinkSync(BIN, join(cwd, 'bin/openssl'));
  const env = { PATH: join(cwd, 'bin') + delimiter + process.env.PATH, HOME: cwd, ...settings };
  return {
    cwd,
    script: async (program, line) => (await promisify(execFile)(program, line.split(' '), { cwd, env })).stdout,
    reference: (line) => String(openssl(line.split(' '), { cwd })),
  };
}

describeWith({ ...OPENSSL, 'easy-rsa': `${EASY_RSA}/easyrsa` }, 'easy-rsa', () => {
  it('makes a CA, issues a certificate and revokes it', { timeout: 300_000 }, async () => {
    const { cwd, script, reference } = workplace({ EASYRSA_BATCH: '1', EASYRSA_ALGO: 'ec' });
    for (const name of ['x509-types', 'openssl-easyrsa.cnf'])
      cpSync(join(EASY_RSA, name), join(cwd, name), { recursive: true });
    const easyRsa = (line) => script(`${EASY_RSA}/easyrsa`, line);
    expect(await easyRsa('--version')).toContain('compatible; cipherbay');
    await easyRsa('init-pki');
    await easyRsa('--req-cn=Root --passin=pass:root --passout=pass:root build-ca');
    await easyRsa('--passin=pass:root --subject-alt-name=DNS:vpn.test build-server-full vpn nopass');
    cpSync(join(cwd, 'pki/issued/vpn.crt'), join(cwd, 'vpn.crt'));
    expect(reference('verify -CAfile pki/ca.crt -purpose sslserver -verify_hostname vpn.test vpn.crt')).toContain('OK');
    await easyRsa('--passin=pass:root revoke vpn keyCompromise');
    await easyRsa('--passin=pass:root gen-crl');
    expect(() => reference('verify -CAfile pki/ca.crt -crl_check -CRLfile pki/crl.pem vpn.crt')).toThrow(/revoked/);
  });
});

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

describeWith({ ...OPENSSL, dehydrated: 'dehydrated', pebble: 'pebble', curl: 'curl' }, 'dehydrated', () => {
  it('registers with pebble, gets a certificate and finds it still valid', { timeout: 300_000 }, async () => {
    const { cwd, script, reference } = workplace({});
    mkdirSync(join(cwd, 'answers'));
    const web = createServer(({ url }, response) => response.end(readFileSync(join(cwd, 'answers', basename(url)))));
    onTestFinished(() => void web.close());
    const pebble = await startPebble(cwd, { httpPort: await listening(web) });
    onTestFinished(pebble.stop);
    const settings = {
      CA: pebble.directory,
      BASEDIR: cwd,
      WELLKNOWN: join(cwd, 'answers'),
      CURL_OPTS: `--cacert ${join(cwd, 'pebble.crt')} --retry 5 --retry-connrefused`,
      KEYSIZE: 2048,
    };
    const lines = Object.entries(settings).map(([name, value]) => `${name}="${value}"\n`);
    writeFileSync(join(cwd, 'config'), lines.join(''));
    const dehydrated = () => script('dehydrated', '--config config --cron --accept-terms --domain localhost');
    expect(await dehydrated()).toContain('Creating fullchain.pem');
    const issued = 'certs/localhost';
    const check = `verify -partial_chain -CAfile ${issued}/chain.pem -verify_hostname localhost ${issued}/cert.pem`;
    expect(reference(check)).toContain('OK');
    expect(reference(`x509 -in ${issued}/cert.pem -noout -pubkey`)).toBe(
      reference(`pkey -in ${issued}/privkey.pem -pubout`),
    );
    expect(await dehydrated()).toContain('Skipping renew');
  });
});
