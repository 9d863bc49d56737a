import { spawn } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generateKey } from '@cipherbay/core/keys';
import { createCrl, extension, issueCertificate, readCertificate } from '@cipherbay/pki';
import { registry } from '../engines.js';
import { CLI, hasOpenssl } from '../programs.js';

const PEERS = ['node:crypto', 'node-forge', 'PKI.js', '@peculiar/x509'];

/** RSA, since node-forge reads nothing else, with the extensions that a public CA writes. */
async function makeChain() {
  const key = await generateKey(registry, { type: 'rsa' });
  const root = await issueCertificate(registry, { key, subject: '/C=AU/O=Example Trust/CN=Example Root', ca: true });
  const uri = (value) => ({ type: 'uri', value });
  const leaf = await issueCertificate(registry, {
    issuer: root,
    key,
    publicKey: (await generateKey(registry, { type: 'rsa' })).publicKey,
    subject: '/C=AU/ST=Victoria/L=Melbourne/O=Example/CN=www.example.com',
    names: ['www.example.com', 'example.com'],
    extensions: [
      extension('certificatePolicies', [{ oid: '2.23.140.1.2.2' }]),
      extension('authorityInfoAccess', [{ method: 'caIssuers', location: uri('http://example.com/root.cer') }]),
      extension('crlDistributionPoints', [{ name: { type: 'fullName', value: [uri('http://example.com/root.crl')] } }]),
    ],
  });
  return { key, root, leaf };
}

let chain;
const theChain = () => (chain ??= makeChain());

const parsing = (form) => ({
  name: `parse a certificate in ${form} and read its subject`,
  agree: true,
  targets: PEERS.map((over) => ({ of: 'cipherbay', over, atLeast: 5 })),
  async contenders() {
    await import('reflect-metadata');
    const [{ default: forge }, pkijs, peculiar] = await Promise.all(
      ['node-forge', 'pkijs', '@peculiar/x509'].map((name) => import(name)),
    );
    const { leaf } = await theChain();
    const input = form === 'PEM' ? leaf.toPem() : leaf.der;
    const binary = Buffer.from(leaf.der).toString('latin1');
    const forgeParse = () =>
      form === 'PEM' ? forge.pki.certificateFromPem(input) : forge.pki.certificateFromAsn1(forge.asn1.fromDer(binary));
    // PKI.js has no reader of PEM.
    const asDer = () => (form === 'PEM' ? Buffer.from(input.replaceAll(/-----.*/g, ''), 'base64') : input);
    return {
      cipherbay: () => readCertificate(input).subject.get('CN'),
      'node:crypto': () => new X509Certificate(input).subject.split('CN=')[1],
      'node-forge': () => forgeParse().subject.getField('CN').value,
      'PKI.js': () => pkijs.Certificate.fromBER(asDer()).subject.typesAndValues.at(-1).value.valueBlock.value,
      '@peculiar/x509': () => new peculiar.X509Certificate(input).subjectName.getField('CN')[0],
    };
  },
});

const folder = mkdtempSync(join(tmpdir(), 'cipherbay-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
process.on('SIGINT', () => process.exit(130));

/** Entries of 50 bytes, as in the CRLs of public CAs. */
function* revocations(count) {
  for (let i = 1n; i <= count; i++) {
    const serialNumber = 2n ** 126n + BigInt.asUintN(126, i * 0x9e3779b97f4a7c15f39cc0605cedc835n);
    yield { serialNumber, reason: 'superseded' };
  }
}

async function verifyArguments(count) {
  const { key, root, leaf } = await theChain();
  const [anchor, certificate, crl] = ['root.pem', 'leaf.pem', `${count}.crl`].map((name) => join(folder, name));
  if (!existsSync(crl)) {
    writeFileSync(anchor, root.toPem());
    writeFileSync(certificate, leaf.toPem());
    writeFileSync(crl, (await createCrl(registry, { issuer: root, key, revoked: revocations(count) })).der);
  }
  return ['verify', '-CAfile', anchor, '-crl_check', '-CRLfile', crl, certificate];
}

/** Runs a program, and watches its peak memory in /proc, since `openssl` cannot report its own. */
function measure(program, args) {
  const start = performance.now();
  const child = spawn(program, args, { stdio: 'ignore' });
  let MB = 0;
  const watch = setInterval(() => {
    const status = existsSync(`/proc/${child.pid}`) ? readFileSync(`/proc/${child.pid}/status`, 'utf8') : '';
    MB = Math.max(MB, 1.024e-3 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? 0));
  }, 2);
  return new Promise((resolve, reject) => {
    child.on('exit', (status) => {
      clearInterval(watch);
      if (status === 0) resolve({ ms: performance.now() - start, MB });
      else reject(new Error(`${program} ${args.join(' ')} failed`));
    });
  });
}

/** The runs are long, so a row for memory takes its figures from the row for time. */
const latest = new Map();

const revocation = (count, unit) => ({
  name: `verify against a CRL of ${count.toLocaleString('en')} entries, ${unit === 'ms' ? 'time' : 'peak memory'}`,
  reports: unit,
  rounds: unit === 'ms' && count < 1e6 ? 3 : 1,
  targets: [{ of: 'cipherbay', over: 'openssl', atMost: 1 }],
  async contenders() {
    const args = await verifyArguments(count);
    const figure =
      (program, ...first) =>
      async () => {
        const id = `${program} ${count}`;
        if (unit === 'ms' || !latest.has(id)) latest.set(id, await measure(program, [...first, ...args]));
        return latest.get(id)[unit];
      };
    return { cipherbay: figure(process.execPath, CLI), openssl: hasOpenssl && figure('openssl') };
  },
});

const units = process.platform === 'linux' ? ['ms', 'MB'] : ['ms'];

export default [
  ...['DER', 'PEM'].map(parsing),
  ...[300_000, 3_000_000].flatMap((count) => units.map((unit) => revocation(count, unit))),
];
