import { createHash, randomBytes } from 'node:crypto';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { PEERS, peers } from '../../../test/support/peers.ts';
import { describeWith, OPENSSL } from '../../../test/support/system.ts';
import { folder, party, ref, root, save, useFolder } from '../../pki/test/cms/parties.ts';
import { crlBy } from '../../pki/test/verify/hierarchy.ts';
import { cipherbay, expectSame, refusal, run } from './cli.ts';

useFolder();
const TEXT = 'A note.\r\n';
const at = (line, input = TEXT) => [line.split(' '), { cwd: folder, input }];
const read = (name) => readFileSync(join(folder, name), 'latin1');
const [rsa] = [await party('rsa', { type: 'rsa', bits: 2048 }), await party('ec')];
save('rsa.crt', rsa.certificate.toPem());
save('crl', (await crlBy(root)).toPem());

describeWith(OPENSSL, 'the mail commands', () => {
  it.each([
    'smime -sign -noattr -nodetach -signer rsa -certfile root -text -to a@b.test -from c@d.test -subject Hi',
    'cms -sign -noattr -outform PEM -inkey rsa -signer rsa.crt -keyid -certfile root',
    'cms -sign -noattr -outform DER -signer rsa -md sha1',
    'cms -sign -noattr -outform DER -signer rsa -md RSA-SHA384 -stream',
    'smime -sign -noattr -outform DER -signer rsa -stream',
    'cms -digest_create -outform DER',
    'crl2pkcs7 -in crl -certfile rsa.crt -certfile root',
    'nseq -toseq -in root',
  ])('write the bytes that OpenSSL does for %s', (line) => expectSame(...at(line)));

  it('list and convert what OpenSSL made', () => {
    expectSame(...at('pkcs7 -print_certs', ref('crl2pkcs7 -in crl -certfile rsa.crt -certfile root')));
    expectSame(...at('nseq', ref('nseq -toseq -in root')));
    expectSame(...at('smime -pk7out', ref('smime -sign -signer ec', TEXT)));
    ref('req -x509 -key ec -subj /O=a/CN=b -out named');
    expectSame(...at('cms -cmsout -print -nameopt utf8', ref('cms -sign -signer named -inkey ec', TEXT)));
  });

  it('pass over an empty file of certificates', () => {
    save('none', '');
    expectSame(...at('crl2pkcs7 -nocrl -certfile rsa.crt -certfile none'));
  });

  it.each([100, 9 << 20])('take -content beside %i bytes inside a message only if the two are the same', (size) => {
    const content = randomBytes(size);
    const message = ref('cms -sign -binary -stream -outform DER -signer ec', content);
    const line = 'cms -verify -binary -CAfile root -content beside';
    writeFileSync(join(folder, 'beside'), content);
    expect(cipherbay(...at(line, message)).equals(content)).toBe(true);
    content[size - 1] ^= 1;
    writeFileSync(join(folder, 'beside'), content);
    const { status, stdout, stderr } = run(...at(line, message));
    expect([status, stdout.length, stderr]).toEqual([1, 0, expect.stringContaining('not the one that was supplied')]);
  });

  it('give each -inkey and -keyopt to its own signer', () => {
    const mail = cipherbay(...at('cms -sign -signer rsa.crt -inkey rsa -keyopt rsa_padding_mode:pss -signer ec'));
    expect(String(ref('cms -verify -CAfile root', mail))).toBe(TEXT);
    const { signers } = JSON.parse(cipherbay(...at('cms -cmsout -json', mail)));
    expect(signers.map(({ algorithm }) => algorithm)).toEqual(['ecdsa-with-SHA256', 'rsassaPss']);
  });

  it('write the signers only when verification succeeds', () => {
    const mail = ref('cms -sign -signer rsa -md sha1', TEXT);
    save('who', 'before');
    expect(refusal(...at('cms -verify -CAfile root -signer who', mail))).toMatch(/failure.*SHA1.*-auth_level 0/);
    expect(read('who')).toBe('before');
    expect(String(cipherbay(...at('cms -verify -CAfile root -signer who -auth_level 0', mail)))).toBe(TEXT);
    expect(read('who')).toBe(rsa.certificate.toPem());
  });

  it('verify SHA-1 with a warning under -noverify, unless a level is asked for', () => {
    const mail = ref('smime -sign -signer rsa -md sha1', TEXT);
    const { stdout, stderr } = run(...at('smime -verify -noverify', mail));
    expect([String(stdout), stderr]).toEqual([TEXT, expect.stringMatching(/warning.*SHA1.*\nVerification successful/)]);
    expect(refusal(...at('smime -verify -noverify -auth_level 2', mail))).toContain('SHA1');
  });

  it('check no signature under -nosigs, whatever its digest and key', () => {
    ref('req -x509 -newkey ec -pkeyopt ec_paramgen_curve:sect233k1 -noenc -subj /CN=b -keyout binary -out binary.crt');
    const message = ref('cms -sign -nodetach -outform DER -md sha1 -signer binary.crt -inkey binary', TEXT);
    expect(String(cipherbay(...at('cms -verify -noverify -nosigs', message)))).toBe(TEXT);
    expect(refusal(...at('cms -verify -nosigs -CAfile root', message))).toContain('not trusted');
  });

  it('let no long plaintext reach a file or a pipe before its tag is checked', () => {
    const long = randomBytes(9 << 20);
    const message = ref('cms -encrypt -binary -stream -outform DER -aes-128-gcm ec', long);
    expect(cipherbay(...at('cms -decrypt -recip ec', message)).equals(long)).toBe(true);
    message[9000] ^= 1;
    writeFileSync(join(folder, 'plain'), 'before');
    refusal(...at('cms -decrypt -recip ec -out plain', message));
    const { status, stdout } = run(...at('cms -decrypt -recip ec', message));
    expect([status, stdout.length, read('plain')]).toEqual([1, 0, 'before']);
  });

  it('decrypt only what has a tag under -require_authenticated', () => {
    const line = 'cms -decrypt -require_authenticated -recip ec';
    expect(String(cipherbay(...at(line, ref('cms -encrypt -aes-128-gcm ec', TEXT))))).toBe(TEXT);
    expect(refusal(...at(line, ref('cms -encrypt -aes-128-cbc ec', TEXT)))).toContain('without authentication');
  });

  it('keep to the limit on iterations that the environment sets', () => {
    const [args, options] = at('cms -decrypt -pwri_password x', ref('cms -encrypt -aes128 -pwri_password x', TEXT));
    expect(refusal(args, { ...options, env: { CIPHERBAY_MAX_ITERATIONS: '9' } })).toContain('iterations');
  });

  it.each([
    ['cms -encrypt -require_authenticated rsa', 'is for -decrypt'],
    ['smime -sign -signer ec -subject a\nBcc:x', 'line break'],
    ['smime -encrypt -aes-128-gcm rsa', 'use cms'],
    ['cms -encrypt', 'no recipient'],
    ['cms -sign -signer ec -digest 0011', 'has 32 bytes, not 2'],
    ['cms -sign -signer ec -nodetach -digest 0011', 'cannot go with'],
    ['cms -encrypt -pwri_password x -kekcipher aes-128-ofb', 'use a CBC cipher'],
  ])('refuse %j', (line, cause) => expect(refusal(...at(line))).toContain(cause));
});

describeWith(peers('openssl4'), 'the mail commands, against OpenSSL 4', () => {
  const ref4 = (...call) => execFileSync(PEERS.openssl4, call[0], { ...call[1], stdio: 'pipe' });
  const digest = createHash('sha256').update(TEXT).digest('hex');

  it('sign a digest that was computed elsewhere', () => {
    const call = at(`cms -sign -signer rsa -digest ${digest} -no_signing_time -nosmimecap -outform PEM`);
    expect(cipherbay(...call)).toEqual(ref4(...call));
    const direct = cipherbay(...at(`cms -sign -signer ec -digest ${digest} -noattr -outform DER`));
    const line = `cms -verify -inform DER -CAfile root -content ${save('text', TEXT)}`;
    expect(String(ref4(...at(line, direct)))).toBe(TEXT);
  });

  it('list certificates alone under -quiet', () => {
    const call = at('pkcs7 -print_certs -quiet', ref('crl2pkcs7 -nocrl -certfile rsa.crt -certfile root'));
    expect(String(cipherbay(...call))).toBe(String(ref4(...call)));
  });

  it('wrap under a password with -kekcipher, both ways', () => {
    const encrypt = at('cms -encrypt -aes-128-gcm -pwri_password x -kekcipher aes-128-cbc');
    const ours = cipherbay(...encrypt);
    expect(String(ref4(...at('cms -cmsout -print', ours)))).toContain('aes-128-cbc');
    expect(String(ref4(...at('cms -decrypt -pwri_password x', ours)))).toBe(TEXT);
    expect(String(cipherbay(...at('cms -decrypt -pwri_password x', ref4(...encrypt))))).toBe(TEXT);
  });
});

describeWith(OPENSSL, 'the mail commands under the name openssl', () => {
  const env = { ...process.env, CIPHERBAY_COMPAT: 'openssl' };
  const asOpenssl = (line, input) => run(line.split(' '), { cwd: folder, input, env });

  it.each([
    'cms -sign -signer absent',
    'cms -sign -signer rsa.crt -inkey ec',
    'cms -verify -in root',
    'cms -verify -in sha1.eml -CAfile root',
    'smime -verify -in sha1.eml',
    'cms -verify -in sha1.eml -verify_retcode',
    'cms -decrypt -in sha1.eml -recip rsa',
  ])('exit as OpenSSL does for %s', (line) => {
    save('sha1.eml', ref('cms -sign -signer rsa -md sha1', TEXT));
    expect(asOpenssl(line, TEXT).status).toBe(spawnSync('openssl', ...at(line)).status);
  });

  it('encrypt with its algorithms', () => {
    const algorithms = (mail) => String(ref('cms -cmsout -print', mail)).match(/algorithm: .*/g);
    expect(algorithms(asOpenssl('cms -encrypt ec', TEXT).stdout)).toEqual(algorithms(ref('cms -encrypt ec', TEXT)));
  });
});
