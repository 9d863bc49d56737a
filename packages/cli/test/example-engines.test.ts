import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { cipherbay, refusal } from './cli.ts';

const example = (name) => fileURLToPath(new URL(`../../../examples/${name}-engine.js`, import.meta.url));

/** Runs lines of the command line in one folder, each with the example engine. */
function session(name) {
  const cwd = scratchFolder();
  const options = { cwd, input: 'a message', env: { ...process.env, KEYDIR: cwd } };
  const args = (line) => line.split(' ').toSpliced(1, 0, '-engine', example(name));
  return { cwd, cb: (line) => String(cipherbay(args(line), options)), refused: (line) => refusal(args(line), options) };
}

describe.each([
  ['frp256', '-algorithm EC -pkeyopt group:FRP256v1', 'ASN1 OID: FRP256v1'],
  ['schnorr', '-algorithm BIP340', 'BIP340 Public-Key:'],
])('the unchanged command line, with the %s engine', (name, algorithm, shown) => {
  it('generates a key, stores it as PKCS#8, issues a certificate and verifies it', () => {
    const { cwd, cb } = session(name);
    cb(`genpkey ${algorithm} -aes128 -pass pass:word -out root.key`);
    expect(readFileSync(join(cwd, 'root.key'), 'utf8')).toContain('BEGIN ENCRYPTED PRIVATE KEY');
    cb('req -x509 -key root.key -passin pass:word -subj /CN=Root -addext basicConstraints=CA:true -out root.crt');
    cb('req -new -newkey param:root.crt -noenc -keyout leaf.key -subj /CN=Leaf -out leaf.csr');
    cb('x509 -req -in leaf.csr -CA root.crt -CAkey root.key -passin pass:word -out leaf.crt');
    expect(cb('verify -CAfile root.crt leaf.crt')).toBe('leaf.crt: OK\n');
    expect(cb('x509 -in leaf.crt -noout -text')).toContain(shown);

    writeFileSync(join(cwd, 'index'), '');
    writeFileSync(join(cwd, 'ca.cnf'), '[ca]\ndefault_ca = own\n[own]\ndatabase = index\ndefault_md = default\n');
    cb('ca -config ca.cnf -gencrl -crldays 1 -cert root.crt -keyfile root.key -passin pass:word -out crl');
    expect(cb('verify -CAfile root.crt -CRLfile crl -crl_check leaf.crt')).toBe('leaf.crt: OK\n');
    cb('cms -sign -nodetach -signer leaf.crt -inkey leaf.key -out signed');
    expect(cb('cms -verify -CAfile root.crt -in signed')).toBe('a message');
    cb('pkcs12 -export -inkey leaf.key -in leaf.crt -passout pass:word -out p12');
    expect(cb('pkcs12 -in p12 -passin pass:word -noenc')).toContain(readFileSync(join(cwd, 'leaf.key'), 'utf8'));
    expect(() => cipherbay(['verify', '-CAfile', 'root.crt', 'leaf.crt'], { cwd })).toThrow(/verification failed/);
  });

  it('finds that the engine conforms, by its own known answers', () => {
    expect(String(cipherbay(['engine', '-t', '-conformance', example(name)]))).toMatch(/passed, 0 failed, 0 skipped/);
  });
});

describeWith(OPENSSL, 'OpenSSL', () => {
  it("verifies a signature on the example's curve, once it is given the parameters", () => {
    const { cwd, cb } = session('frp256');
    cb('ecparam -name FRP256v1 -genkey -noout -out key');
    cb('dgst -sha256 -sign key -out signature');
    cb('ec -in key -pubout -param_enc explicit -out public');
    const flags = ['dgst', '-sha256', '-verify', 'public', '-signature', 'signature'];
    expect(String(openssl(flags, { cwd, input: 'a message' }))).toBe('Verified OK\n');
    expect(cb('ec -pubin -in public -param_enc named_curve -text')).toContain('ASN1 OID: FRP256v1');
  });
});

it("the example key store's URIs go where key files go", () => {
  const { cb, refused } = session('keydir');
  cb('genpkey -algorithm ED25519 -out keydir:root');
  cb('req -x509 -key keydir:root -subj /CN=Root -out root.crt');
  expect(cb('verify -CAfile root.crt -check_ss_sig root.crt')).toBe('root.crt: OK\n');
  expect(cb('storeutl keydir:')).toContain('keydir:root');
  expect(refused('pkey -in keydir:root')).toMatch(/cannot leave|export/);
  expect(refused('pkey -pubout -in keydir:../root')).toMatch(/only letters/);
});
