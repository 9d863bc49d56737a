import { execFileSync } from 'node:child_process';
import { createPublicKey, verify } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createRegistry } from '@cipherbay/core';
import { generateKey } from '@cipherbay/core/keys';
import { readPrivateKey, readPublicKey, writePrivateKey, writePublicKey } from '@cipherbay/core/keys/formats';
import { decodePem } from '@cipherbay/core/pem';
import { jsEngine } from '@cipherbay/engine-js';
import { survivesMutation } from '../../../../test/support/mutate.ts';
import { describeWith, scratchFolder } from '../../../../test/support/system.ts';

const registry = createRegistry([jsEngine()]);
const OPENSSH = { format: 'openssh' };
const lineOf = (key, comment) => Buffer.from(writePublicKey(key, { ...OPENSSH, comment })).toString();
const [ed, other] = [
  await generateKey(registry, { type: 'ed25519' }),
  await generateKey(registry, { type: 'ed25519' }),
];

function inFolder() {
  const cwd = scratchFolder();
  return {
    run: (program, line, ...more) =>
      String(execFileSync(program, [...line.split(' '), ...more], { cwd, stdio: 'pipe' })),
    read: (name) => readFileSync(join(cwd, name)),
    write: (name, data) => writeFileSync(join(cwd, name), data, { mode: 0o600 }),
  };
}

describeWith({ 'openssh-client': 'ssh-keygen' }, 'OpenSSH keys beside ssh-keygen', () => {
  it.each(['rsa -b 1024', 'ecdsa -b 256', 'ecdsa -b 384', 'ecdsa -b 521', 'ed25519'])(
    'go both ways for %s',
    async (type) => {
      const { run, read, write } = inFolder();
      run('ssh-keygen', `-q -f id -C zoë -t ${type} -N`, '');
      const key = await readPrivateKey(registry, read('id'));
      await key.check();
      expect(lineOf(key.publicKey, 'zoë')).toBe(String(read('id.pub')));
      for (const form of [read('id.pub'), run('ssh-keygen', '-e -f id.pub')])
        expect(readPublicKey(registry, form).equals(key.publicKey)).toBe(true);

      write('ours', await writePrivateKey(registry, key, { ...OPENSSH, comment: 'zoë' }));
      expect(run('ssh-keygen', '-y -f ours')).toBe(String(read('id.pub')));
      // This makes ssh-keygen write again the secret half that it has read.
      run('ssh-keygen', '-p -f ours -N', '');
      expect((await readPrivateKey(registry, read('ours'))).export()).toEqual(key.export());
    },
  );

  it.each([
    ['aes256-ctr', undefined],
    ['aes128-ctr', 'aes-128-ctr'],
    ['aes192-cbc', 'aes192'],
    ['3des-cbc', 'des3'],
    ['aes128-gcm@openssh.com', 'aes128-gcm@openssh.com'],
    ['aes256-gcm@openssh.com', 'aes-256-gcm'],
    ['chacha20-poly1305@openssh.com', 'chacha20-poly1305'],
  ])('go both ways under %s', async (theirs, cipher) => {
    const { run, read, write } = inFolder();
    run('ssh-keygen', `-q -f id -t ed25519 -C c -a 2 -Z ${theirs} -N pässwörd`);
    const key = await readPrivateKey(registry, read('id'), { password: async () => 'pässwörd' });
    const ours = await writePrivateKey(registry, key, {
      ...OPENSSH,
      comment: 'c',
      password: 'other',
      cipher,
      rounds: 1,
    });
    write('ours', ours);
    expect(run('ssh-keygen', '-y -P other -f ours')).toBe(String(read('id.pub')));
    expect(Buffer.from(decodePem(ours)[0].der).includes(theirs)).toBe(true);
    await expect(readPrivateKey(registry, ours, { password: 'wrong' })).rejects.toMatchObject({
      code: 'ERR_BAD_PASSWORD',
    });
    await expect(readPrivateKey(registry, ours)).rejects.toMatchObject({ code: 'ERR_PASSWORD_REQUIRED' });
  });

  it('sign what the public key that ssh-keygen exports verifies', async () => {
    const { run, read } = inFolder();
    run('ssh-keygen', '-q -f id -t rsa -b 2048 -N', '');
    const key = await readPrivateKey(registry, read('id'));
    const signature = await key.sign({ scheme: 'rsa-pkcs1', digest: 'sha256' }, Buffer.from('text'));
    const theirs = createPublicKey(run('ssh-keygen', '-e -m PKCS8 -f id.pub'));
    expect(verify('sha256', Buffer.from('text'), theirs, signature)).toBe(true);
  });

  it('name a certificate, which is not taken for its key', () => {
    const { run, read } = inFolder();
    run('ssh-keygen', '-q -f id -t ed25519 -N', '');
    run('ssh-keygen', '-q -s id -I me id.pub');
    expect(() => readPublicKey(registry, read('id-cert.pub'))).toThrow('is an OpenSSH certificate');
  });
});

describeWith({ 'putty-tools': 'puttygen' }, 'OpenSSH keys beside PuTTY', () => {
  it.each(['dsa -b 1024', 'ed448'])('go both ways for %s', async (type) => {
    const { run, read, write } = inFolder();
    run('puttygen', `-q -t ${type} -C c -O private-openssh-new -o id --new-passphrase /dev/null`);
    const key = await readPrivateKey(registry, read('id'));
    write('ours', await writePrivateKey(registry, key, { ...OPENSSH, comment: 'c' }));
    expect(lineOf(key.publicKey, 'c')).toBe(run('puttygen', 'id -L'));
    for (const name of ['id', 'ours']) run('puttygen', `${name} -o ${name}.ppk`);
    expect(String(read('ours.ppk'))).toBe(String(read('id.ppk')));
  });
});

describe('an OpenSSH public key', () => {
  const [line, decoy] = [lineOf(ed.publicKey).trim(), lineOf(other.publicKey).trim()];
  const base64 = line.split(' ')[1];

  it.each([
    ['UTF-16 with CRLF', Buffer.from(`\ufeff${line} ann@pc\r\n`, 'utf16le')],
    ['authorized_keys', `# ${decoy}\n\ncommand="echo \\" ${decoy} ",no-pty ${line} ${decoy}\n`],
    ['known_hosts', `@revoked * ${decoy}\nhost.test,10.0.0.1\t${line}\n`],
    ['JSON', JSON.stringify({ id: 1, key: line })],
    [
      'a block with a long header',
      `---- BEGIN SSH2 PUBLIC KEY ----\rComment: a\\\rb\r${base64}\r---- END SSH2 PUBLIC KEY ----`,
    ],
  ])('is found in %s', (_, input) => expect(readPublicKey(registry, input).equals(ed.publicKey)).toBe(true));

  it.each([
    ['cut short', `${line.slice(0, -4)} root`, 'truncated or damaged'],
    ['of another type than its line says', `ssh-rsa ${base64}`, 'truncated or damaged'],
    ['in a token', `sk-ssh-ed25519@openssh.com ${btoa('\0\0\0\x1ask-ssh-ed25519@openssh.com')}`, 'FIDO token'],
  ])('is refused when it is %s', (_, input, words) => expect(() => readPublicKey(registry, input)).toThrow(words));

  it('is named where a private key is needed', async () => {
    await expect(readPrivateKey(registry, line)).rejects.toThrow('is an OpenSSH public key; a private key is needed');
  });

  it('takes no comment that would add a line', () =>
    expect(() => lineOf(ed.publicKey, `a\n${decoy}`)).toThrow('one line'));

  it('survives damage', async () => {
    expect(await survivesMutation(line, (bytes) => readPublicKey(registry, bytes))).toBeGreaterThan(100);
  });
});

describe('an OpenSSH private key', () => {
  const bytesOf = async (key, options) =>
    Buffer.from(decodePem(await writePrivateKey(registry, key, { ...OPENSSH, ...options }))[0].der);

  it('is refused if the public key on its outside is another', async () => {
    const bytes = await bytesOf(ed);
    bytes.set(other.publicKey.data.publicKey, bytes.indexOf(ed.publicKey.data.publicKey));
    await expect(readPrivateKey(registry, bytes)).rejects.toMatchObject({ code: 'ERR_MALFORMED' });
  });

  it('is refused at once if it asks for too many rounds', async () => {
    const bytes = await bytesOf(ed, { password: 'word', rounds: 1 });
    bytes.writeUInt32BE(1e9, bytes.indexOf('bcrypt') + 30);
    await expect(readPrivateKey(registry, bytes, { password: 'word' })).rejects.toMatchObject({ code: 'ERR_LIMIT' });
  });

  it.each([
    [{ ...OPENSSH, password: '' }, 'empty password'],
    [{ ...OPENSSH, rounds: 16 }, 'needs a password'],
    [{ ...OPENSSH, password: 'a', iterations: 9 }, 'need PKCS#8'],
    [{ ...OPENSSH, password: 'a', cipher: 'rc4' }, 'not supported in OpenSSH keys'],
    [{ password: 'a', rounds: 16 }, 'for the openssh form'],
  ])('is not written with %j', (options, words) =>
    expect(writePrivateKey(registry, ed, options)).rejects.toThrow(words),
  );

  it('is not written for a type that SSH lacks', async () => {
    await expect(bytesOf(await generateKey(registry, { type: 'x25519' }))).rejects.toMatchObject({
      code: 'ERR_UNSUPPORTED',
    });
  });

  it.each([{ type: 'ed25519' }, { type: 'ec', curve: 'p-256' }])(
    'never becomes another key by damage: %j',
    async (spec) => {
      const key = await generateKey(registry, spec);
      async function read(bytes) {
        const found = await readPrivateKey(registry, bytes);
        // The same damage may hit each copy of the public half. Such a key is read, and then fails its check.
        if (!found.publicKey.equals(key.publicKey))
          await expect(found.check()).rejects.toMatchObject({ code: 'ERR_INVALID_KEY' });
      }
      expect(await survivesMutation(await bytesOf(key), read)).toBeGreaterThan(200);
    },
  );
});
