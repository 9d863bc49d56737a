import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { PEERS, peers } from '../../../test/support/peers.ts';
import { describeWith } from '../../../test/support/system.ts';
import { folderWithFiles, keyPem } from '../../pki/test/pkcs12/identity.ts';
import { cipherbay, refusal, run } from './cli.ts';

const words = (line) => line.split(' ');
const openssl4 = (args, options) => spawnSync(PEERS.openssl4, args, options);

describeWith(peers('openssl4'), 'pkcs12 beside OpenSSL 4', () => {
  it.each([
    '-pbmac1_pbkdf2',
    '-pbmac1_pbkdf2 -macalg sha512 -nomaciter',
    '-pbmac1_pbkdf2 -pbmac1_pbkdf2_md sha512 -macalg sha384 -macsaltlen 20 -iter 33',
    '-macsaltlen 32',
  ])('trades files that were written with %s', (flags) => {
    const cwd = folderWithFiles();
    const writing = words(`pkcs12 -export -in leaf.pem -inkey key.pem -passout pass:wörd ${flags}`);
    const reading = words('pkcs12 -info -noenc -passin pass:wörd');
    const ours = openssl4(reading, { input: cipherbay(writing, { cwd }) });
    const theirs = run(reading, { input: openssl4(writing, { cwd }).stdout });
    expect(String(ours.stderr)).toBe(theirs.stderr);
    for (const { stdout } of [ours, theirs]) expect(String(stdout)).toContain(keyPem);
  });

  it('notices a change under PBMAC1', () => {
    const line = 'pkcs12 -export -in leaf.pem -nokeys -certpbe NONE -passout pass:word -pbmac1_pbkdf2';
    const input = cipherbay(words(line), { cwd: folderWithFiles() });
    input[input.indexOf('leaf')] ^= 1;
    expect(refusal(words('pkcs12 -passin pass:word'), { input })).toContain('does not match');
  });

  it('marks the same bags with -jdktrust', () => {
    const cwd = folderWithFiles();
    const line = words('pkcs12 -export -in all.pem -caname a -jdktrust serverAuth -nomac -passout pass:');
    expect(cipherbay(line, { cwd })).toEqual(openssl4(line, { cwd }).stdout);
  });
});

describeWith({ 'default-jre-headless': 'keytool' }, 'pkcs12 beside Java', () => {
  const keytool = (line, cwd) => String(spawnSync('keytool', words(line), { cwd }).stdout);

  it('writes a trust store with -jdktrust', () => {
    const cwd = folderWithFiles();
    const line = 'pkcs12 -export -in root.pem -caname ours -jdktrust anyExtendedKeyUsage -passout pass:secret -out s';
    cipherbay(words(line), { cwd });
    expect(keytool('-list -keystore s -storepass secret', cwd)).toMatch(/^ours, .*trustedCertEntry/m);
  });

  it('says which of several keys it took', () => {
    const cwd = folderWithFiles();
    for (const name of ['one', 'two'])
      keytool(`-genkeypair -keyalg EC -dname CN=${name} -alias ${name} -keystore s -storepass secret`, cwd);
    const { status, stderr } = run(words('pkey -pubout -passin pass:secret'), { input: readFileSync(join(cwd, 's')) });
    expect([status, stderr]).toEqual([0, expect.stringContaining('holds 2 keys; the first, "one", is used')]);
  });
});
