import { execFileSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readSerializedStore } from '@cipherbay/pki/internal';
import { survivesMutation } from '../../../test/support/mutate.ts';
import { describeWith, scratchFolder } from '../../../test/support/system.ts';
import { certificates } from '../../pki/test/pkcs12/identity.ts';
import { cipherbay, refusal } from './cli.ts';

const words = (line) => line.split(' ');
const runIn = (cwd, [program, ...args]) => String(execFileSync(program, args, { cwd, stdio: 'pipe' }));

/** The command that a refusal recommends, for the file `s`. */
const conversionIn = (message) => words(/convert it with: (.*)/.exec(message)[1].replaceAll('FILE', 's'));

describeWith({ 'default-jre-headless': 'keytool' }, "Java's stores", () => {
  it.each(['JKS', 'JCEKS'])('are named, with a conversion that works: %s', (type) => {
    const cwd = scratchFolder();
    runIn(
      cwd,
      words(
        `keytool -genkeypair -keyalg EC -dname CN=a -keystore s -storetype ${type} -storepass secret -keypass secret`,
      ),
    );
    const message = refusal(words('pkey -in s'), { cwd });
    expect(message).toContain(`Java key store (${type})`);
    runIn(cwd, [...conversionIn(message), ...words('-srcstorepass secret -deststorepass secret')]);
    expect(String(cipherbay(words('pkey -in s.p12 -passin pass:secret'), { cwd }))).toContain('PRIVATE KEY');
  });
});

describeWith({ 'putty-tools': 'puttygen' }, "PuTTY's keys", () => {
  it.each([
    ['-t ed25519', 'PuTTY'],
    ['-t ecdsa --ppk-param version=2', 'PuTTY'],
    ['-t rsa -b 1024 -O private-sshcom', 'ssh.com'],
  ])('are named, with a conversion that works: %s', (flags, name) => {
    const cwd = scratchFolder();
    runIn(cwd, words(`puttygen -q ${flags} -o s --new-passphrase /dev/null`));
    const message = refusal(words('pkey -in s'), { cwd });
    expect(message).toContain(`${name} key`);
    runIn(cwd, conversionIn(message));
    const line = String(cipherbay(words('pkey -in s.key -pubout -outform OPENSSH'), { cwd }));
    expect(runIn(cwd, words('puttygen s -L'))).toContain(line.trim());
  });
});

describe("Microsoft's serialized stores", () => {
  const element = (id, value) => Buffer.concat([Buffer.from(Uint32Array.of(id, id && 1, value.length).buffer), value]);
  const store = Buffer.concat([
    Buffer.from('\0\0\0\0CERT'),
    ...certificates.flatMap(({ der }) => [element(3, Buffer.alloc(20, 7)), element(32, der)]),
    element(0, Buffer.alloc(0)),
  ]);

  it('are named, with a conversion that works', () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 's'), store);
    const message = refusal(words('x509 -in s'), { cwd });
    expect(message).toContain('Microsoft serialized certificate store');
    cipherbay(conversionIn(message).slice(1), { cwd });
    for (const certificate of certificates)
      expect(readFileSync(join(cwd, 's.pem'), 'utf8')).toContain(certificate.toPem());
  });

  it('are refused when cut short, and survive damage', async () => {
    expect(() => readSerializedStore(store.subarray(0, -12), 's')).toThrow('truncated');
    expect(await survivesMutation(store, (bytes) => readSerializedStore(bytes, 's'))).toBeGreaterThan(50);
  });
});

describeWith({ 'openssh-client': 'ssh-keygen' }, 'pkey with OpenSSH keys', () => {
  it('reads an encrypted key, and writes one that ssh-keygen opens', () => {
    const cwd = scratchFolder();
    runIn(cwd, words('ssh-keygen -q -t ed25519 -a 2 -C ann -N first -f id'));
    const line = readFileSync(join(cwd, 'id.pub'), 'utf8');
    const flags = '-outform OPENSSH -ssh_comment ann';
    cipherbay(
      words(`pkey -in id -passin pass:first ${flags} -aes-256-ctr -ssh_rounds 2 -passout pass:second -out new`),
      { cwd },
    );
    expect(statSync(join(cwd, 'new')).mode & 0o077).toBe(0);
    expect(runIn(cwd, words('ssh-keygen -y -P second -f new'))).toBe(line);
    expect(String(cipherbay(words(`pkey -pubin -in id.pub ${flags}`), { cwd }))).toBe(line);
  });
});
