import { writeFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { createRegistry } from '@cipherbay/core';
import { generateKey } from '@cipherbay/core/keys';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { createCrl, issueCertificate, Name, verifyCertificate } from '@cipherbay/pki';
import { scratchFolder } from '../../../../test/support/system.ts';

export const registry = createRegistry([nativeEngine(), jsEngine()]);

export const daysFromNow = (days) => new Date(Date.now() + days * 86_400_000);
export const EXPIRED = { notBefore: daysFromNow(-9), notAfter: daysFromNow(-1) };
export const directoryName = (name) => ({ type: 'directoryName', value: Name.from(name) });

/** A certificate with its key. Without a parent it is self-signed; `ownKey` certifies an existing key again. */
export async function issue(parent, subject, { ownKey, spec = { type: 'ec', curve: 'p-256' }, ...options } = {}) {
  const key = ownKey ?? (await generateKey(registry, spec));
  const certificate = await issueCertificate(registry, {
    key: parent?.key ?? key,
    issuer: parent?.certificate,
    publicKey: key.publicKey,
    subject: subject.startsWith('/') ? subject : { CN: subject },
    notBefore: daysFromNow(-1),
    ...options,
  });
  return { key, certificate };
}

export const issueCa = (parent, subject, options) => issue(parent, subject, { ca: true, ...options });

export function crlBy({ key, certificate }, options) {
  return createCrl(registry, { key, issuer: certificate, thisUpdate: daysFromNow(-0.5), ...options });
}

const certificatesOf = (holders) => holders.map(({ certificate }) => certificate);

export function verify({ leaf, pool = [], roots, flags: _flags, ...options }) {
  return verifyCertificate(registry, leaf.certificate, {
    trust: certificatesOf(roots),
    intermediates: certificatesOf(pool),
    ...options,
  });
}

/** `ok`, or the first failure as `number@depth`. */
export async function verdict(scenario) {
  const { failure } = await verify(scenario);
  return failure ? `${failure.number}@${failure.depth}` : 'ok';
}

/** The same from `openssl verify`, which is given the scenario's `flags`. */
export function opensslVerdict({ leaf, pool = [], roots, crls = [], revocation, flags = '' }) {
  const cwd = scratchFolder();
  const save = (flag, objects) => {
    writeFileSync(join(cwd, flag), objects.map((object) => object.toPem({ trusted: Boolean(object.trust) })).join(''));
    return objects.length > 0 ? [`-${flag}`, flag] : [];
  };
  const files = [
    ...save('CAfile', certificatesOf(roots)),
    ...save('untrusted', certificatesOf(pool)),
    ...save('CRLfile', crls),
  ];
  const crlFlags = crls.length > 0 ? `-crl_check${revocation === 'leaf' ? '' : '_all'} -extended_crl -use_deltas` : '';
  const args = [
    'verify',
    '-no-CApath',
    '-no-CAstore',
    ...files,
    ...`-auth_level 2 ${crlFlags} ${flags}`.trim().split(/ +/),
  ];
  const { status, stderr } = spawnSync('openssl', args, { cwd, input: leaf.certificate.toPem() });
  return status === 0
    ? 'ok'
    : (/error (\d+) at (\d+) depth/.exec(String(stderr))?.slice(1).join('@') ?? String(stderr));
}
