import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl } from '../../../test/support/system.ts';
import { PIN, SOFTHSM, SOFTHSM_MODULE, tokenWith, uri } from '../../engine-hw/test/pkcs11/softhsm.ts';
import { cipherbay, expectSame, refusal, run } from './cli.ts';

let cwd;
const words = (line) => line.split(' ');
const ours = (line, input) => cipherbay(words(line), { cwd, input });
const theirs = (line, input) => openssl(words(line), { cwd, input });
const same = (line, input) => expectSame(words(line), { cwd, input });
const refused = (line, input) => refusal(words(line), { cwd, input });
const path = (name) => join(cwd, name);

describeWith(OPENSSL, 'the commands that make and use keys', () => {
  beforeAll(() => {
    cwd = mkdtempSync(join(tmpdir(), 'cipherbay-'));
    writeFileSync(path('data'), 'a message');
    writeFileSync(path('hash'), createHash('sha256').update('a message').digest());
    const algorithms = {
      rsa: 'RSA -pkeyopt bits:1024',
      ec: 'EC -pkeyopt group:P-384',
      ed: 'ED448',
      dh: 'DH -pkeyopt group:modp_1536',
    };
    for (const [name, algorithm] of Object.entries(algorithms)) {
      theirs(`genpkey -algorithm ${algorithm} -out ${name}.key`);
      theirs(`pkey -in ${name}.key -pubout -out ${name}.pub`);
    }
    theirs('dsaparam -out dsa.params 1024');
  });
  afterAll(() => rmSync(cwd, { recursive: true }));

  it.each([
    'dgst -sha512 -hex -sign rsa.key data',
    'dgst -sign rsa.key -sigopt rsa_padding_mode:x931 data',
    'dgst -sign rsa.key -sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:0 -sigopt rsa_mgf1_md:sha1 data',
    'pkeyutl -inkey rsa.key -in hash -pkeyopt digest:sha256 -rev -hexdump',
    'pkeyutl -sign -rawin -inkey ed.key -in data',
    'pkeyutl -kdf HKDF -kdflen 20 -pkeyopt md:sha256 -pkeyopt_passin key:pass:k -pkeyopt hexinfo:00ff',
    'dhparam -dsaparam -in dsa.params -text',
    'genpkey -genparam -algorithm DHX -pkeyopt dh_rfc5114:2 -text',
    'genpkey -genparam -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -pkeyopt ec_param_enc:explicit',
  ])('print what OpenSSL does for %s', (line) => same(line));

  it('verify a digest and a message, and say when that fails', () => {
    ours('pkeyutl -sign -inkey ec.key -in hash -out signature');
    same('dgst -prverify ec.key -signature signature data');
    theirs('dgst -sign rsa.key -sigopt rsa_padding_mode:pss -out signature data');
    const verify = 'pkeyutl -verify -rawin -pubin -inkey rsa.pub -sigfile signature -pkeyopt rsa_padding_mode:pss -in';
    same(`${verify} data`);
    const { status, stdout } = run(words(`${verify} hash`), { cwd });
    expect([status, String(stdout)]).toEqual([1, 'Signature Verification Failure\n']);
  });

  it("show the DigestInfo in a signature, with a certificate's key", () => {
    theirs('req -x509 -key rsa.key -subj /CN=a -out rsa.crt');
    same('rsautl -certin -inkey rsa.crt -asn1parse', theirs('dgst -sign rsa.key data'));
  });

  it('encrypt with every OAEP option, and keep what they decrypt private', () => {
    const options =
      '-pkeyopt rsa_padding_mode:oaep -pkeyopt rsa_oaep_md:sha256 -pkeyopt rsa_mgf1_md:sha1 -pkeyopt rsa_oaep_label:c0de';
    const ciphertext = ours(`pkeyutl -encrypt -pubin -inkey rsa.pub -in data ${options}`);
    expect(String(theirs(`pkeyutl -decrypt -inkey rsa.key ${options}`, ciphertext))).toBe('a message');
    expect(refused('rsautl -decrypt -oaep -inkey rsa.key -out plain', ciphertext)).toMatch(/decryption failed/);
    expect(existsSync(path('plain'))).toBe(false);
    ours('rsautl -decrypt -inkey rsa.key -out plain', theirs('rsautl -encrypt -inkey rsa.key -in data'));
    expect([String(readFileSync(path('plain'))), statSync(path('plain')).mode & 0o777]).toEqual(['a message', 0o600]);
  });

  it('agree on a DH secret with a key made from parameters', () => {
    theirs('genpkey -genparam -algorithm DH -pkeyopt group:modp_1536 -out dh.params');
    ours('genpkey -paramfile dh.params -out own.key');
    same('pkeyutl -derive -inkey own.key -peerkey dh.pub -pkeyopt dh_pad:1');
  });

  it.each(['gindex:1', 'hindex:2'])(
    'repeat a seeded DSA group with %s, and make a key in it with the same options',
    (more) => {
      const seed = 'hexseed:7af1ca11f62d5f52137631712dcf4f99ba92b9bbbfedb0ec157648b9b9ed6ed1';
      const options = ['type:fips186_4', 'digest:SHA256', seed, 'pcounter:25', more]
        .map((it) => `-pkeyopt ${it}`)
        .join(' ');
      const line = `genpkey -genparam -algorithm DSA ${options} -text`;
      same(line);
      writeFileSync(path('seeded.params'), theirs(line));
      expect(String(theirs('pkey -check -noout', ours(`genpkey -paramfile seeded.params ${options}`)))).toContain(
        'is valid',
      );
    },
  );

  it('label an SM2 key as OpenSSL does', () => {
    theirs('genpkey -algorithm SM2 -out sm2.key');
    same('ec -in sm2.key');
  });

  it('carry an ML-KEM secret from -encap to -decap', () => {
    ours('genpkey -algorithm ML-KEM-768 -out kem.key -outpubkey kem.pub');
    const ciphertext = ours('pkeyutl -encap -pubin -inkey kem.pub -secret secret');
    expect(ours('pkeyutl -decap -inkey kem.key', ciphertext)).toEqual(readFileSync(path('secret')));
  });

  it.each([
    ['genrsa -3 -primes 3 -aes128 -passout pass:word 1024', /3 primes[^]*Exponent: 3 /],
    [
      'genpkey -algorithm RSA-PSS -pkeyopt rsa_keygen_bits:1024 -pkeyopt rsa_pss_keygen_md:sha384 -outform DER',
      /Hash Algorithm: SHA2-384/,
    ],
    ['gendsa -des3 -passout pass:word dsa.params', /1024 bit/],
  ])('make a valid key with %s', (line, pattern) => {
    writeFileSync(path('made'), ours(line));
    expect(String(theirs('pkey -in made -check -text -noout -passin pass:word'))).toMatch(pattern);
  });

  it('make DH parameters that OpenSSL accepts, and fail others', () => {
    expect(String(theirs('dhparam -check -text -noout', ours('gendh -5 512')))).toMatch(/512 bit[^]*G: +5 /);
    const composite = Buffer.from(`3046024100${'ff'.repeat(64)}020102`, 'hex');
    expect(refused('dh -check', composite)).toMatch(/p is not prime/);
  });

  it.each([
    ['genpkey -algorithm RSA -pkeyopt rsa_keygen_bit:1024', /rsa_keygen_bits/],
    ['genpkey -algorithm ed25591', /ed25519/],
    ['genrsa 256', /at least 512/],
    ['dgst -sign rsa.pub data', /public key/],
    ['dgst -sign rsa.key -sigopt rsa_pss_saltlen:20 data', /no option "rsa_pss_saltlen"/],
    ['pkeyutl -sign -inkey ec.key -in ec.key', /too long to be a digest/],
    ['pkeyutl -derive -inkey ec.key -peerkey dh.pub', /peer's key is for dh/],
    ['rsautl -sign -inkey ec.key -in data', /needs an RSA key/],
  ])('refuse %s', (line, pattern) => expect(refused(line)).toMatch(pattern));

  describeWith({ gcc: 'gcc', 'libssl-dev': '/usr/include/openssl/evp.h' }, 'with -C', () => {
    it('print C that gives back the parameters', () => {
      const dh = theirs('genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048');
      const functions = [ours('dsaparam -C -noout -in dsa.params'), ours('dhparam -C -noout', dh)];
      const main =
        'int main(void) { return !PEM_write_DSAparams(stdout, get_dsa1024()) || !PEM_write_DHparams(stdout, get_dh2048()); }';
      writeFileSync(
        path('params.c'),
        ['#include <openssl/dh.h>\n#include <openssl/dsa.h>\n#include <openssl/pem.h>', ...functions, main].join('\n'),
      );
      execFileSync('gcc', ['-Wno-deprecated-declarations', '-o', 'params', 'params.c', '-lcrypto'], { cwd });
      expect(String(execFileSync(path('params')))).toBe(String(Buffer.concat([readFileSync(path('dsa.params')), dh])));
    });
  });
});

describeWith(SOFTHSM, 'genpkey with a URI for its output', () => {
  const freshToken = tokenWith([]);

  it('leaves the key in the token, where it signs', () => {
    const options = {
      cwd: freshToken(),
      env: { ...process.env, PKCS11_MODULE_PATH: SOFTHSM_MODULE },
      input: 'a message',
    };
    const generate = `genpkey -algorithm EC -pkeyopt group:P-256 -out ${uri('new', '')} -pass pass:${PIN} -outpubkey new.pub`;
    expect(cipherbay(words(generate), options)).toHaveLength(0);
    cipherbay(words(`dgst -sign ${uri('new')} -out signature`), options);
    expect(String(openssl(words('dgst -verify new.pub -signature signature'), options))).toBe('Verified OK\n');
  });
});
