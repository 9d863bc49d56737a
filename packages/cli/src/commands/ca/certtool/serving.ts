import { serveCa, systemNetwork } from '@cipherbay/acme/node';
import { CipherbayError } from '@cipherbay/core';
import { joinHostPort } from '@cipherbay/core/node/internal';
import { decodeText } from '@cipherbay/core/pem';
import type { CaAddresses, CertificateAuthority } from '@cipherbay/pki/ca';
import { toGeneralName } from '@cipherbay/pki/internal';
import type { CaDirectory } from '@cipherbay/pki/node';
import { usageError } from '../../../framework/command.ts';
import { parseAddress } from '../../../io/address.ts';
import { addressesOf, daysOf } from './contents.ts';
import { authorityOf, caPassword, existingCa, macKey } from './files.ts';
import { crlOptions } from './keeping.ts';
import type { Job } from './task.ts';

const USUAL_DAYS = 90;
/** A client keeps a CRL until it ends, so this is how long a revocation may take to count. */
const CRL_DAYS = 1;

function listeningAddress(flag: string, text: string): { host?: string; port: number } {
  const { host, port } = parseAddress(flag, text, 'port');
  if (port === undefined) throw usageError(`${flag} needs a port`);
  return { host, port };
}

/** The file has a line `ID = KEY` for each account. A message quotes none of it, since any part may be a key. */
function externalAccounts({ io, choices: { eab } }: Job): ((id: string) => Uint8Array | undefined) | undefined {
  if (eab === undefined) return undefined;
  const keys = new Map<string, Uint8Array>();
  for (const [at, line] of decodeText(io.read(eab))
    .split(/\r\n?|\n/)
    .entries()) {
    const [place, text] = [`${io.nameOf(eab)}, line ${at + 1}`, line.replace(/#.*/, '').trim()];
    if (text === '') continue;
    const [, id, , key] = /^([^\s=]+)\s*=\s*(["']?)(\S+)\2$/.exec(text) ?? [];
    if (id === undefined) throw usageError(`${place} is not of the form ID = KEY`);
    if (keys.has(id)) throw usageError(`${place} has the id of an earlier line`);
    keys.set(id, macKey(key!, `the key in ${place}`));
  }
  if (keys.size === 0) throw usageError(`${io.nameOf(eab)} has no line of the form ID = KEY`);
  return (id) => keys.get(id);
}

function explainPolicy(error: unknown): never {
  if (!(error instanceof CipherbayError && error.code === 'ERR_CA_POLICY')) throw error;
  throw usageError(`${error.message}; ACME certifies names alone, so make each field of the config's policy optional`);
}

/** Each address comes from its flag, or else the config, or else is this server's plain one. */
async function addressesFor(
  job: Job,
  directory: CaDirectory,
  authority: CertificateAuthority,
  name: string,
  httpPort?: number,
): Promise<CaAddresses> {
  const { extensions } = await authority
    .preview({
      names: [name],
      publicKey: directory.chain()[0].publicKeyInfo,
      ca: false,
    })
    .catch(explainPolicy);
  const own = (path: string): string | undefined =>
    httpPort ? `http://${joinHostPort(name, httpPort)}/${path}` : undefined;
  const { crl, ocsp, issuer } = addressesOf(job.choices);
  const keepsAccess = extensions.find('authorityInfoAccess') && (ocsp ?? issuer) === undefined;
  return {
    crl: crl ?? (extensions.find('crlDistributionPoints') ? undefined : own('crl')),
    ...(!keepsAccess && { ocsp: ocsp ?? own('ocsp'), issuer: issuer ?? own('ca.crt') }),
  };
}

function untilStopped(): Promise<void> {
  return new Promise((resolve) => {
    // A second signal finds no listener, and ends the process at once.
    function stop(): void {
      process.off('SIGTERM', stop).off('SIGINT', stop);
      resolve();
    }
    process.on('SIGTERM', stop).on('SIGINT', stop);
  });
}

export async function serve(job: Job): Promise<void> {
  const { registry, choices } = job;
  const { accept, http_accept: httpAccept, allow = [], name = [] } = choices;
  if (accept === undefined) throw usageError('serve needs -accept HOST:PORT');
  if (allow.length === 0)
    throw usageError("serve needs -allow, for each name that it may certify, such as -allow '*.example.test'");
  const [https, http] = [
    listeningAddress('-accept', accept),
    httpAccept === undefined ? undefined : listeningAddress('-http_accept', httpAccept),
  ];
  const names = name.length > 0 ? name : ['localhost'];
  const first = toGeneralName(names[0]!);
  const host = first.type === 'dns' ? first.value : names[0]!;
  const directory = existingCa(job);
  const key = await directory.key(registry, { password: caPassword(job) });
  const authority = await authorityOf(job, directory, key);
  const crl = crlOptions({ ...job, choices: {} }, directory);
  const server = await serveCa(registry, {
    authority,
    key,
    chain: directory.chain(),
    state: directory.state(),
    https,
    http,
    names,
    allow,
    url: choices.url,
    days: daysOf(choices) ?? Math.min(Number(directory.settings.get('default_days') ?? USUAL_DAYS), USUAL_DAYS),
    addresses: await addressesFor(job, directory, authority, host, http?.port),
    crl: { ...crl, days: Math.min(crl.days, CRL_DAYS) },
    timestampPolicy: directory.settings.get('timestamp_policy'),
    externalAccounts: externalAccounts(job),
    network: systemNetwork({ dnsServers: choices.dns_server }),
    http01Port: choices.http01_port,
    tlsAlpn01Port: choices.tlsalpn01_port,
    log: (line) => job.say(`${new Date().toISOString()} ${line}`),
  });
  const stopped = untilStopped();
  job.say(`The ACME directory is https://${joinHostPort(host, server.port)}/acme/directory`);
  if (server.httpPort)
    job.say(`The CRL, OCSP and time stamps are also at http://${joinHostPort(host, server.httpPort)}`);
  await stopped;
  job.say('Finishing the requests that have begun');
  await server.close();
}
