import { generateKeyPairSync, sign } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { generateKey, listObjects } from '@cipherbay/core/keys';
import { sshAgentEngine } from '@cipherbay/engine-remote/ssh-agent';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { survivesMutation } from '../../../test/support/mutate.ts';
import { describeWith, scratchFolder } from '../../../test/support/system.ts';
import { OPENSSH, realAgent } from './agent.ts';
import { expectFailure, expectSigns, MESSAGE, registryWith, withOwnEnvironment } from './support.ts';

const EDDSA = { scheme: 'eddsa' };
const PKCS1 = { scheme: 'rsa-pkcs1', digest: 'sha256' };

describeWith(OPENSSH, "a key in OpenSSH's agent", () => {
  const agent = realAgent();
  let registry;
  const load = (name) => registry.loadKey(`ssh-agent:${name}`);
  withOwnEnvironment(() => ({ SSH_AUTH_SOCK: agent.socket }));
  beforeEach(() => void (registry = registryWith(sshAgentEngine())));

  it.each([
    ['rsa', ['sha256', 'sha512']],
    ['p256', ['sha256']],
    ['p384', ['sha384']],
    ['p521', ['sha512']],
  ])('%s signs with %j, and offers no more', async (name, digests) => {
    const key = await load(name);
    const all = key.schemes.flatMap((scheme) =>
      ['sha1', 'sha256', 'sha384', 'sha512'].map((digest) => ({ scheme, digest })),
    );
    const offered = all.filter((params) => key.supports(params));
    expect(offered.map(({ digest }) => digest)).toEqual(digests);
    for (const params of offered) await expectSigns(key, params);
    expect(key.supports({ ...offered[0], deterministic: true })).toBe(false);
  });

  it('signs for many callers at once, and up to the limit of the protocol', async () => {
    const key = await load('ed25519');
    await Promise.all(Array.from({ length: 100 }, (_, size) => expectSigns(key, EDDSA, new Uint8Array(size))));
    await expectSigns(key, EDDSA, new Uint8Array(262_080));
    await expectFailure(key.sign(EDDSA, new Uint8Array(262_081)), 'ERR_LIMIT', '262080 bytes');
  });

  it('is listed under the fingerprint that ssh-add prints, which loads it', async () => {
    const objects = await listObjects(registry, 'ssh-agent:');
    const printed = agent.run('ssh-add', '-l').trim().split('\n');
    expect(objects.map(({ uri, label }) => [uri, label])).toEqual(
      printed.map((line) => line.split(' ')).map(([, hash, label]) => [`ssh-agent:${hash}`, label]),
    );
    for (const { uri, publicKey } of objects) expect((await registry.loadKey(uri)).publicKey.data).toEqual(publicKey);
  });

  it('is found by any comment, and a URI that matches none or several says which there are', async () => {
    const [{ uri: fingerprint }] = await listObjects(registry, 'ssh-agent:rsa');
    const comments = ['Zoë: 100% mine?', 'twin', 'twin', fingerprint.slice('ssh-agent:'.length)];
    comments.forEach((comment, n) => agent.add(`extra${n}`, 'ed25519', comment));
    // The agent then lists the key twice, once as its certificate.
    agent.run('ssh-keygen', '-s', 'rsa', '-I', 'id', 'extra0.pub');
    agent.run('ssh-add', 'extra0');
    for (const name of [comments[0], encodeURIComponent(comments[0].normalize('NFD'))])
      await expectSigns(await load(name), EDDSA);
    expect((await registry.loadKey(fingerprint)).type).toBe('rsa');
    await expectFailure(load('twin'), 'ERR_INVALID_ARGUMENT', /choose from (?:ssh-agent:SHA256:\S+ \(twin\),? ?){2}$/);
    await expectFailure(load('other'), 'ERR_NOT_FOUND', /it has ssh-agent:SHA256:\S+ \(rsa\).*and 1 more/);
    await expectFailure(
      generateKey(registry, { type: 'ed25519' }, { uri: 'ssh-agent:new' }),
      'ERR_NOT_IMPLEMENTED',
      'ssh-keygen',
    );
  });

  it('fails while it is removed, and signs again once it is added', async () => {
    const key = await load('ed25519');
    agent.run('ssh-add', '-d', 'ed25519');
    await expectFailure(key.sign(EDDSA, MESSAGE), 'ERR_KEY_OPERATION', 'may have been removed');
    agent.run('ssh-add', 'ed25519');
    await expectSigns(key, EDDSA);
  });
});

describe('another agent', () => {
  withOwnEnvironment();
  const string = (...parts) => {
    const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
    return Buffer.concat([Buffer.from(body.length.toString(16).padStart(8, '0'), 'hex'), body]);
  };
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
  const { n, e } = publicKey.export({ format: 'jwk' });
  const rsaBlob = string(
    string('ssh-rsa'),
    string(Buffer.from(e, 'base64url')),
    string([0], Buffer.from(n, 'base64url')),
  );
  const IDENTITIES = Buffer.concat([
    Buffer.of(12, 0, 0, 0, 2),
    rsaBlob,
    string('a'),
    string(string('sk-ssh-ed25519@openssh.com')),
    string('fido'),
  ]);
  const signed = (name, signature) => string([14], string(string(name), string(signature)));

  /** An agent that gives each of `answers` to one request. */
  async function mock(answers, options) {
    const socket = join(scratchFolder(), 'agent');
    const server = createServer((client) =>
      client
        .on('error', () => {})
        .once('data', () => {
          const answer = answers.shift();
          if (answer) client.end(answer);
        }),
    );
    await once(server.listen(socket), 'listening');
    onTestFinished(() => void server.close());
    const registry = registryWith(sshAgentEngine({ socket, ...options }));
    return (name = 'a') => registry.loadKey(`ssh-agent:${name}`);
  }

  it('may hang up once, or leave out the leading zero of a signature', async () => {
    let [message, signature] = [0, undefined];
    do signature = sign('sha256', Buffer.from(String(++message)), privateKey);
    while (signature[0] !== 0);
    const load = await mock([Buffer.of(0, 0), string(IDENTITIES), signed('rsa-sha2-256', signature.subarray(1))]);
    await expectSigns(await load(), PKCS1, Buffer.from(String(message)));
  });

  it('is caught signing with SHA-1, or with another key', async () => {
    const load = await mock([
      string(IDENTITIES),
      signed('ssh-rsa', sign('sha1', MESSAGE, privateKey)),
      signed('rsa-sha2-256', Buffer.alloc(128, 1)),
    ]);
    const key = await load();
    await expectFailure(key.sign(PKCS1, MESSAGE), 'ERR_KEY_OPERATION', 'ssh-rsa in place of rsa-sha2-256');
    await expectFailure(key.sign(PKCS1, MESSAGE), 'ERR_KEY_OPERATION', 'does not verify');
  });

  it('gets a clear error for a FIDO key, another protocol, silence or its absence', async () => {
    const load = await mock([string(IDENTITIES), Buffer.from('HTTP/1.1 400')]);
    await expectFailure(load('fido'), 'ERR_UNSUPPORTED', 'sk-ssh-ed25519');
    await expectFailure(load(), 'ERR_MALFORMED', "an agent's socket");
    await expectFailure((await mock([], { timeout: 30 }))(), 'ERR_TIMEOUT');
    await expectFailure(
      (await mock([], { socket: join(scratchFolder(), 'none'), retries: 0 }))(),
      'ERR_IO',
      'check that it runs',
    );
    await expectFailure(registryWith(sshAgentEngine()).loadKey('ssh-agent:a'), 'ERR_CONFIG', 'SSH_AUTH_SOCK');
  });

  it('ends in one of our errors whatever it answers', async () => {
    const answers = [];
    const load = await mock(answers);
    await survivesMutation(new Uint8Array(IDENTITIES), (bytes) => (answers.push(string(bytes)), load()), 150);
    answers.push(string(IDENTITIES));
    const key = await load();
    const sample = new Uint8Array(signed('rsa-sha2-256', sign('sha256', MESSAGE, privateKey)).subarray(4));
    await survivesMutation(sample, (bytes) => (answers.push(string(bytes)), key.sign(PKCS1, MESSAGE)), 150);
  });
});
