import { execFileSync } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { openssl, scratchFolder } from '../../../../test/support/system.ts';

export const SOFTHSM_MODULE = '/usr/lib/softhsm/libsofthsm2.so';
export const SOFTHSM = { softhsm2: SOFTHSM_MODULE, opensc: 'pkcs11-tool', openssl: 'openssl' };
export const PIN = 'pin-4711';

const SPECS = {
  rsa: ['rsa', { modulusLength: 2048 }],
  p256: ['ec', { namedCurve: 'P-256' }],
  p384: ['ec', { namedCurve: 'P-384' }],
  p521: ['ec', { namedCurve: 'P-521' }],
  secp256k1: ['ec', { namedCurve: 'secp256k1' }],
};
const pairs = new Map();

/** A node:crypto key pair, made once for each name. */
export function pair(name) {
  if (!pairs.has(name)) pairs.set(name, generateKeyPairSync(...(SPECS[name] ?? [name])));
  return pairs.get(name);
}

export const privatePem = (name) => pair(name).privateKey.export({ type: 'pkcs8', format: 'pem' });
export const publicDer = (name) => pair(name).publicKey.export({ type: 'spki', format: 'der' });

/** A self-signed certificate for `pair(name)`, in DER. */
export function certificateFor(name, subject = `/CN=${name}`) {
  const key = join(scratchFolder(), 'key.pem');
  writeFileSync(key, privatePem(name));
  return new Uint8Array(openssl(['req', '-x509', '-key', key, '-subj', subject, '-outform', 'DER']));
}

const softhsm = (...args) => execFileSync('softhsm2-util', args, { stdio: 'pipe' });

export function addToken(label, pin = PIN) {
  softhsm('--init-token', '--free', '--label', label, '--pin', pin, '--so-pin', '654321');
}

/** Runs OpenSC's tool on the token "demo", and returns what it prints. */
export function pkcs11Tool(...args) {
  const login = ['--module', SOFTHSM_MODULE, '--token-label', 'demo', '--login', '--pin', PIN];
  return execFileSync('pkcs11-tool', [...login, ...args], { stdio: 'pipe', encoding: 'utf8' });
}

function configure(folder) {
  mkdirSync(join(folder, 'tokens'), { recursive: true });
  process.env.SOFTHSM2_CONF = join(folder, 'softhsm2.conf');
  writeFileSync(process.env.SOFTHSM2_CONF, `directories.tokendir = ${folder}/tokens\nlog.level = ERROR\n`);
}

/**
 * Has SoftHSM's own tool make the token "demo" with these keys, under their names and the ids 01, 02 and so on.
 * The function that is returned gives the running test a copy of it, and returns the copy's folder.
 */
export function tokenWith(names) {
  let original;
  beforeAll(() => {
    original = mkdtempSync(join(tmpdir(), 'cipherbay-'));
    configure(original);
    addToken('demo');
    names.forEach((name, i) => {
      const file = join(original, `${name}.pem`);
      writeFileSync(file, privatePem(name));
      softhsm('--import', file, '--token', 'demo', '--label', name, '--id', `0${i + 1}`, '--pin', PIN);
    });
  });
  afterAll(() => rmSync(original, { recursive: true, force: true }));
  return () => {
    const folder = scratchFolder();
    cpSync(original, folder, { recursive: true });
    configure(folder);
    onTestFinished(() => {
      delete process.env.SOFTHSM2_CONF;
    });
    return folder;
  };
}

export const uri = (name, query = `?pin-value=${PIN}`) => `pkcs11:token=demo;object=${name}${query}`;
