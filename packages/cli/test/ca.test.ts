import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { cipherbay, expectSame, refusal, run } from './cli.ts';

const CONFIG = `
oid_section = oids
[oids]
badge = 1.3.6.1.4.1.32473.1
[ca]
default_ca = main
[main]
database = index.txt
serial = serial
crlnumber = crlnumber
new_certs_dir = issued
certificate = root.crt
private_key = rsa.key
default_md = sha256
default_startdate = 250101000000Z
default_enddate = 20600101000000Z
default_crl_days = 7
policy = rules
x509_extensions = leaf
copy_extensions = copy
name_opt = utf8
[rules]
countryName = match
OU = optional
commonName = supplied
badge = optional
emailAddress = optional
[leaf]
basicConstraints = CA:false
[mail]
subjectAltName = email:copy
[crl]
authorityKeyIdentifier = keyid:always, issuer:always
[empty]
[req]
distinguished_name = empty
`;

const CA = 'ca -config ca.cnf';
const CRL = '-gencrl -crl_lastupdate 250101000000Z -crl_nextupdate 250201000000Z';
const words = (line) => line.split(' ');

function contentsOf(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => name !== 'issued');
  return Object.fromEntries(files.map((name) => [name, readFileSync(join(folder, name), 'latin1')]));
}

describeWith(OPENSSL, 'ca and spkac', () => {
  let base;
  function fresh() {
    const cwd = scratchFolder();
    cpSync(base, cwd, { recursive: true });
    return { cwd };
  }

  beforeAll(() => {
    base = mkdtempSync(join(tmpdir(), 'cipherbay-'));
    const make = (line, ...more) => openssl([...words(line), ...more], { cwd: base });
    mkdirSync(join(base, 'issued'));
    for (const [name, text] of Object.entries({ 'ca.cnf': CONFIG, 'index.txt': '', serial: 'FF\n', crlnumber: '01\n' }))
      writeFileSync(join(base, name), text);
    make('req -x509 -newkey rsa:2048 -noenc -keyout rsa.key -subj /C=AU/CN=Root -out root.crt');
    const request = 'req -config ca.cnf -new -key rsa.key -utf8 -addext subjectAltName=DNS:a.test -out';
    make(`${request} a.csr -subj /CN=a/C=AU/L=x/OU=p+OU=q/badge=7/emailAddress=a@a.test`);
    make(`${request} odd.csr -subj`, '/C=AU/CN=ü\t\x1b[2J\u009b\nSignature ok\\/');
    writeFileSync(
      join(base, 'spkac'),
      `${String(make('spkac -key rsa.key -challenge x'))}C=AU\n0.OU=a\n1.OU=b\nCN=s\nother=1\n`,
    );
  });
  afterAll(() => rmSync(base, { recursive: true }));

  // RSA signatures are deterministic, so every file can be compared.
  it.each([
    ['-batch -infiles a.csr odd.csr'],
    ['-batch -in a.csr -preserveDN -noemailDN -extensions mail -md sha512 -notext -out a'],
    ['-batch -in a.csr -selfsign -subj /C=NZ/CN=self'],
    ['-batch -ss_cert root.crt -extfile ca.cnf -extensions leaf'],
    ['-spkac spkac -out a'],
    ['-batch -in a.csr -startdate 200101000000Z -enddate 210101000000Z', '-updatedb'],
    ['-valid root.crt', `${CRL} -crlexts crl`],
  ])('writes the same output and files as OpenSSL for %s', (...lines) => {
    const [ours, theirs] = [fresh(), fresh()];
    for (const args of lines.map((line) => words(`${CA} ${line}`)))
      expect(cipherbay(args, ours).toString('latin1')).toBe(openssl(args, theirs).toString('latin1'));
    expect(contentsOf(ours.cwd)).toEqual(contentsOf(theirs.cwd));
  });

  it('takes turns with OpenSSL on one directory, with each kind of revocation', () => {
    const here = fresh();
    const reasons = [
      '-crl_reason cacompromise',
      '-crl_hold holdInstructionReject',
      '-crl_compromise 20240101000000Z',
      '-crl_CA_compromise 20240101000000Z',
    ];
    for (const [at, reason] of reasons.entries()) {
      openssl(words(`${CA} -batch -in odd.csr -out ${at}`), here);
      cipherbay(words(`${CA} -revoke ${at} ${reason}`), here);
    }
    cipherbay(words(`${CA} -batch -in odd.csr -out last`), here);
    expect(() => openssl(words(`${CA} -batch -in odd.csr`), here)).toThrow(/already a certificate/);
    openssl(words(`${CA} -revoke last -crl_reason superseded`), here);
    const crl = cipherbay(words(`${CA} ${CRL}`), here);
    writeFileSync(join(here.cwd, 'crlnumber'), '01\n');
    expect(String(crl)).toBe(String(openssl(words(`${CA} ${CRL}`), here)));
    expect(String(openssl(words('crl -text -noout'), { input: crl }))).toMatch(
      /CA Compromise.*Instruction Reject.*Key Compromise.*Jan {2}1 00:00:00 2024.*CA Compromise.*2024.*Superseded/s,
    );
    expect(refusal(words(`${CA} -status ff`), here)).toContain('FF=Revoked (R)');
  });

  it('signs only after two answers of yes, and shows the request as plain text', () => {
    const here = fresh();
    const ask = (input) => run(words(`${CA} -in odd.csr -out a`), { ...here, input });
    const { status, stderr } = ask('y\nn\n');
    expect([status, existsSync(join(here.cwd, 'a'))]).toEqual([0, false]);
    expect(stderr.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
    expect(stderr.match(/^Signature ok/gm)).toHaveLength(1);
    ask('y\ny\n');
    expect(run(words(`${CA} -status FF`), here)).toMatchObject({ status: 0, stderr: expect.stringContaining('Valid') });
  });

  it.each([
    ['-in a.csr -subj /C=NZ/CN=a', /countryName field is different/],
    ['-in a.csr -out missing/a', /cannot write missing\/a/],
    ['-in a.csr -outdir missing', /certificate directory missing/],
    ['-infiles a.csr a.csr', /already a certificate/],
    ['-revoke root.crt -crl_reason bored', /unknown revocation reason/],
  ])('changes nothing when it refuses %s', (line, message) => {
    const here = fresh();
    expect(refusal(words(`${CA} -batch ${line}`), here)).toMatch(message);
    expect(contentsOf(here.cwd)).toEqual(contentsOf(base));
  });

  it('starts a missing serial file only with -create_serial', () => {
    const here = fresh();
    rmSync(join(here.cwd, 'serial'));
    expect(refusal(words(`${CA} -batch -in a.csr`), here)).toMatch(/serial number file serial is missing/);
    cipherbay(words(`${CA} -batch -create_serial -in a.csr`), here);
    const { serial, 'index.txt': index } = contentsOf(here.cwd);
    expect(BigInt(`0x${serial.trim()}`)).toBe(BigInt(`0x${index.split('\t')[3]}`) + 1n);
  });

  it('makes and prints an SPKAC as OpenSSL does, and refuses a changed one', () => {
    expectSame(words('spkac -key rsa.key -challenge hello'), { cwd: base });
    expectSame(words('spkac -in spkac -verify -pubkey'), { cwd: base });
    const input = readFileSync(join(base, 'spkac'), 'utf8').replace(/(?<=^.{600})./, (old) =>
      old === 'A' ? 'B' : 'A',
    );
    expect(refusal(words('spkac -verify -noout'), { input })).toMatch(/Signature Failure/);
  });
});
