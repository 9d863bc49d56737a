import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createPkcs12, readPkcs12 } from '@cipherbay/pki';
import { expect, it } from 'vitest';
import { describeWith, LEGACY, OPENSSL, openssl } from '../../../../test/support/system.ts';
import { certificates, expectLeaf, folderWithFiles, keyPem, leaf, registry } from './identity.ts';

const PROFILES = ['modern', 'legacy'];
const create = (options) =>
  createPkcs12(registry, { key: leaf.key, certificates, name: 'web' }, { iterations: 3, ...options });
const runIn = (cwd, program, ...args) => String(execFileSync(program, args, { cwd, stdio: 'pipe' }));

describeWith(OPENSSL, 'PKCS#12 beside OpenSSL', () => {
  it.each([
    ['word', ''],
    ['', ''],
    ['pässwörd 🔑', ''],
    ['pässwörd 🔑', '-legacy'],
    ['', '-legacy'],
    ['word', '-keypbe PBE-SHA1-RC4-128 -certpbe PBE-SHA1-RC4-40 -macalg md5'],
    ['word', '-keypbe PBE-MD5-DES -certpbe PBE-SHA1-2DES -macalg sha512'],
    ['word', '-keypbe des-ede3-cbc -certpbe rc2-cbc -macalg sha3-256'],
    ['word', '-keypbe NONE -certpbe NONE -macalg sha512-224'],
  ])('reads what it writes under the password "%s" with "%s"', async (password, flags) => {
    const args = `pkcs12 -export -in all.pem -inkey key.pem -name wéb -iter 3 ${flags}`.trim().split(' ');
    const theirs = openssl([...args, '-passout', `pass:${password}`, ...LEGACY], { cwd: folderWithFiles() });
    const file = await readPkcs12(registry, theirs, { password });
    expectLeaf(file);
    expect(file).toMatchObject({ name: 'wéb', integrity: 'verified' });
  });

  it.each(PROFILES.flatMap((profile) => ['word', '', 'pässwörd 🔑'].map((password) => [profile, password])))(
    'writes the %s profile under "%s" so that it can read it',
    async (profile, password) => {
      const input = await create({ profile, password });
      const pem = String(openssl(['pkcs12', '-noenc', '-passin', `pass:${password}`, ...LEGACY], { input }));
      for (const part of [keyPem, ...certificates.map((certificate) => certificate.toPem()), 'friendlyName: web'])
        expect(pem).toContain(part);
    },
  );
});

describeWith({ 'gnutls-bin': 'certtool' }, 'PKCS#12 beside GnuTLS', () => {
  it('reads the PEM that it writes', async () => {
    const cwd = folderWithFiles();
    runIn(
      cwd,
      'certtool',
      ...'--to-p12 --load-certificate all.pem --load-privkey key.pem --p12-name web --password word --outfile a.pem'.split(
        ' ',
      ),
    );
    expectLeaf(await readPkcs12(registry, readFileSync(join(cwd, 'a.pem')), { password: 'word' }));
  });

  it.each(PROFILES)('writes the %s profile so that it can read it', async (profile) => {
    const cwd = folderWithFiles();
    writeFileSync(join(cwd, 'a.p12'), await create({ profile, password: 'word' }));
    expect(runIn(cwd, 'certtool', ...'--p12-info --inder --infile a.p12 --password word'.split(' '))).toContain(
      leaf.certificate.toPem(),
    );
  });
});

describeWith({ 'libnss3-tools': 'pk12util' }, 'PKCS#12 beside NSS', () => {
  it('imports our file, and exports BER in chunks that we read', async () => {
    const cwd = folderWithFiles();
    writeFileSync(join(cwd, 'in.p12'), await create({ password: 'wörd' }));
    runIn(cwd, 'certutil', '-N', '-d', '.', '--empty-password');
    runIn(cwd, 'pk12util', ...'-i in.p12 -d . -W wörd'.split(' '));
    runIn(cwd, 'pk12util', ...'-o out.p12 -n web -d . -W wörd'.split(' '));
    const theirs = readFileSync(join(cwd, 'out.p12'));
    expect(theirs[1]).toBe(0x80);
    expectLeaf(await readPkcs12(registry, theirs, { password: 'wörd' }));
  });
});
