import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as tls from 'node:tls';
import { signJws } from '@cipherbay/core/jws';
import { generateKey } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { awsKmsEngine } from '@cipherbay/engine-remote/awskms';
import { sshAgentEngine } from '@cipherbay/engine-remote/ssh-agent';
import { vaultEngine } from '@cipherbay/engine-remote/vault';
import { extension, issueCertificate } from '@cipherbay/pki';
import { answerTimestampRequest } from '@cipherbay/pki/timestamp';
import { connect, createServer } from '@cipherbay/ssl/node';
import { compactVerify } from 'jose';
import { expect, it, onTestFinished } from 'vitest';
import { peers } from '../../../test/support/peers.ts';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { OPENSSH, realAgent } from './agent.ts';
import { mockKms } from './kms.ts';
import { MESSAGE, registryWith, withOwnEnvironment } from './support.ts';
import { realVault, TOKEN } from './vault.ts';

const certify = async (registry, key) =>
  (await issueCertificate(registry, { key, subject: '/CN=localhost', names: ['localhost'] })).toPem();

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { host: '127.0.0.1', port: server.address().port, servername: 'localhost' };
}

/** Our server with the key at a URI. `handshake` gives the version that Node's own client gets from it. */
async function serve(registry, key, options) {
  const cert = await certify(registry, key);
  const server = createServer(registry, { key, cert, ...options }, (socket) => socket.end());
  const errors = [];
  server.on('tlsClientError', (error) => errors.push(error.message));
  const target = await listening(server);
  async function handshake(settings) {
    const client = tls.connect({ ...target, ca: cert, ...settings });
    await once(client, 'secureConnect');
    const version = client.getProtocol();
    await once(client.resume(), 'close');
    return version;
  }
  return { handshake, errors };
}

async function expectStamps(registry, key) {
  const cwd = scratchFolder();
  const extensions = [
    extension('extendedKeyUsage', ['timeStamping'], { critical: true }),
    extension('keyUsage', ['digitalSignature'], { critical: true }),
  ];
  const certificate = await issueCertificate(registry, { key, subject: '/CN=tsa', extensions });
  const query = new Uint8Array(openssl(['ts', '-query', '-cert'], { input: MESSAGE }));
  const { der } = await answerTimestampRequest(registry, query, { key, certificate, policy: '1.3.6.1.4.1.32473.1' });
  for (const [name, contents] of Object.entries({ query, reply: der, ca: certificate.toPem() }))
    writeFileSync(join(cwd, name), contents);
  expect(String(openssl('ts -verify -queryfile query -in reply -CAfile ca'.split(' '), { cwd }))).toContain('OK');
}

/** The key signs a JWS for jose, a time stamp for OpenSSL, and as a server and as a client for Node's TLS. */
async function expectSignsEverywhere(registry, key) {
  const cert = await certify(registry, key);
  const { payload } = await compactVerify(await signJws(registry, key, MESSAGE), new X509Certificate(cert).publicKey);
  expect(new Uint8Array(payload)).toEqual(MESSAGE);

  // OpenSSL 3.0 cannot verify a stamp that is signed with EdDSA.
  if (!key.includes('ed25519')) await expectStamps(registry, key);

  const { handshake } = await serve(registry, key);
  expect([await handshake(), await handshake({ maxVersion: 'TLSv1.2' })]).toEqual(['TLSv1.3', 'TLSv1.2']);

  const own = await generateKey(registry, { type: 'ed25519' });
  const site = { key: Buffer.from(await writePrivateKey(registry, own)), cert: await certify(registry, own) };
  const issuer = await issueCertificate(registry, { key: own, subject: '/CN=clients', ca: true });
  const { publicKey } = await registry.loadKey(key);
  const leaf = await issueCertificate(registry, { key: own, issuer, publicKey, names: ['client.test'] });
  const server = tls.createServer({ ...site, ca: issuer.toPem(), requestCert: true }, (socket) =>
    socket.on('error', () => {}).write(String(socket.authorized)),
  );
  const client = connect(registry, { ...(await listening(server)), ca: site.cert, key, cert: leaf.toPem() });
  expect(String(await once(client, 'data'))).toBe('true');
  client.destroy();
}

const EVERYWHERE = 'signs JWS and time stamps, and at both ends of TLS';

describeWith({ ...OPENSSL, ...peers('vault') }, 'a key in Vault', () => {
  const vault = realVault();
  withOwnEnvironment(() => ({ VAULT_ADDR: vault.address, VAULT_TOKEN: TOKEN }));

  it.each(['rsa-2048', 'ed25519'])(`of the type %s ${EVERYWHERE}`, async (type) => {
    await vault.write(`transit/keys/${type}`, { type });
    await expectSignsEverywhere(registryWith(vaultEngine()), `vault:transit/${type}`);
  });

  it('serves TLS through a rotation, and after its server has been away', async () => {
    await vault.write('transit/keys/web', { type: 'ecdsa-p256' });
    let isAway = false;
    const through = (url, init) => (isAway ? Promise.reject(new Error('connect ECONNREFUSED')) : fetch(url, init));
    const { handshake, errors } = await serve(
      registryWith(vaultEngine({ fetch: through, retries: 1 })),
      'vault:transit/web',
    );
    // The first handshake fails too, before the server has ever had its key.
    for (let round = 0; round < 2; round++) {
      isAway = true;
      await expect(handshake()).rejects.toThrow(/internal error|disconnected/);
      await vault.write('transit/keys/web/rotate');
      isAway = false;
      expect(await handshake()).toBe('TLSv1.3');
    }
    expect(errors).toEqual(Array(2).fill(expect.stringContaining('cannot reach Vault')));
  });
});

describeWith(OPENSSL, 'a key in AWS KMS', () => {
  withOwnEnvironment();

  it.each([{ type: 'rsa' }, { type: 'ec', curve: 'p-384' }])(`of %j ${EVERYWHERE}`, async (spec) => {
    await mockKms();
    const registry = registryWith(awsKmsEngine());
    await generateKey(registry, spec, { uri: 'awskms:alias/a' });
    await expectSignsEverywhere(registry, 'awskms:alias/a');
  });
});

describeWith({ ...OPENSSL, ...OPENSSH }, 'a key in an agent', () => {
  const agent = realAgent(['rsa', 'p384', 'ed25519']);
  withOwnEnvironment(() => ({ SSH_AUTH_SOCK: agent.socket }));

  it.each(['p384', 'ed25519'])(`of %s ${EVERYWHERE}`, (name) =>
    expectSignsEverywhere(registryWith(sshAgentEngine()), `ssh-agent:${name}`),
  );

  it('of RSA gets TLS 1.2, or an error that says why not', async () => {
    const { handshake, errors } = await serve(registryWith(sshAgentEngine()), 'ssh-agent:rsa');
    expect(await handshake()).toBe('TLSv1.2');
    await expect(handshake({ minVersion: 'TLSv1.3' })).rejects.toThrow(/alert/);
    await expect.poll(() => errors).toEqual([expect.stringMatching(/PSS/)]);
  });

  it('serves TLS again after the agent has ended and started', async () => {
    const { handshake, errors } = await serve(registryWith(sshAgentEngine({ retries: 1 })), 'ssh-agent:p384');
    expect(await handshake()).toBe('TLSv1.3');
    await agent.stop();
    await expect(handshake()).rejects.toThrow(/internal error/);
    await expect.poll(() => errors).toEqual([expect.stringContaining('cannot reach ssh-agent')]);
    await agent.start();
    agent.run('ssh-add', 'p384');
    expect(await handshake()).toBe('TLSv1.3');
  });
});
