import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { AcmeClient, type AcmeSolver } from '@cipherbay/acme';
import { hasJustNames, renewalTime } from '@cipherbay/acme/internal';
import { alpnSolver, httpSolver, webrootSolver } from '@cipherbay/acme/node';
import { CipherbayError } from '@cipherbay/core';
import { decodeUtf8, wipe } from '@cipherbay/core/bytes';
import { generateKey, type PrivateKey } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { ioError } from '@cipherbay/core/node/internal';
import { type Certificate, TrustStore } from '@cipherbay/pki';
import { hexInteger } from '@cipherbay/pki/internal';
import { usageError } from '../../../framework/command.ts';
import { parseAddress } from '../../../io/address.ts';
import { loadCertificates } from '../../../io/certificates.ts';
import { transportFor } from '../../../io/http.ts';
import { loadPrivateKey } from '../../../io/keys.ts';
import { readPassword } from '../../../io/password.ts';
import {
  fileStem,
  holdsOnlyCertificates,
  macKey,
  obtainKey,
  openOutput,
  pemOf,
  until,
  withoutExtension,
} from './files.ts';
import { type Job, KEY_TYPES } from './task.ts';

const ACCOUNT_FILE = 'acme-account.key';

/** Runs `PROGRAM present NAME VALUE`, and later `PROGRAM cleanup NAME VALUE`, with no shell. */
function dnsSolver(program: string): AcmeSolver {
  async function run(args: string[], signal?: AbortSignal): Promise<void> {
    const exit = once(spawn(program, args, { stdio: ['ignore', 2, 2], signal }), 'exit');
    const [status] = (await exit.catch((error: unknown) =>
      Promise.reject(ioError(`run ${program}`, error)),
    )) as unknown[];
    if (status !== 0) throw new CipherbayError('ERR_IO', `${program} ${args[0]} failed`);
  }
  return {
    type: 'dns-01',
    async present({ record: { name, value }, signal }) {
      await run(['present', name, value], signal);
      return () => run(['cleanup', name, value]);
    },
  };
}

function solversOf({ registry, choices }: Job): AcmeSolver[] {
  const { dns_hook: hook, webroot, http01_port: httpPort, tlsalpn01_port: tlsPort, accept } = choices;
  const address = accept === undefined ? {} : parseAddress('-accept', accept, 'host');
  const at = (port: number | undefined): { host?: string; port?: number } => ({
    ...address,
    ...(port !== undefined && { port }),
  });
  const solvers = [
    ...(hook === undefined ? [] : [dnsSolver(hook)]),
    ...(webroot === undefined ? [] : [webrootSolver(webroot)]),
    ...(tlsPort === undefined ? [] : [alpnSolver(registry, at(tlsPort))]),
  ];
  return solvers.length > 0 && httpPort === undefined ? solvers : [...solvers, httpSolver(at(httpPort))];
}

/** A new key is on the disk before any server hears of it. */
async function saved(job: Job, path: string, key: PrivateKey, password?: Uint8Array): Promise<PrivateKey> {
  const contents = await writePrivateKey(job.registry, key, { password });
  job.io.output(path, { secret: true }).print(contents);
  wipe(contents);
  job.io.commitOutputs();
  job.say(`Wrote ${path}: a private key; keep it secret`);
  return key;
}

async function clientOf(job: Job): Promise<AcmeClient> {
  const { registry, io, choices } = job;
  const { server: directory, account = ACCOUNT_FILE, CAfile, eab_id: id, eab_key: eabKey } = choices;
  if (directory === undefined) throw usageError('acme needs -server, the URL of an ACME directory');
  if ((id === undefined) !== (eabKey === undefined)) throw usageError('-eab_id and -eab_key go together');
  const trust = CAfile === undefined ? undefined : new TrustStore(await loadCertificates(job, CAfile));
  const accountKey =
    io.uris.find(account) || existsSync(account)
      ? await loadPrivateKey(job, account, { password: readPassword(io, choices.passin) })
      : await saved(job, account, await generateKey(registry, KEY_TYPES['p-256']), readPassword(io, choices.passin));
  return new AcmeClient(registry, {
    directory,
    accountKey,
    contact: choices.email,
    agreeToTerms: choices.agree_tos,
    externalAccount:
      id === undefined ? undefined : { id, secret: macKey(decodeUtf8(readPassword(io, eabKey)!), '-eab_key') },
    transport: transportFor(job, { proxy: undefined, no_proxy: undefined }, trust && (async () => trust)),
  });
}

/** The key of `-key`, or the one beside the certificate, which the first run makes. */
async function certificateKey(job: Job, path: string): Promise<PrivateKey> {
  const { key, keypass, passout } = job.choices;
  const own = `${withoutExtension(path)}.key`;
  if (resolve(key ?? own) === resolve(path)) throw usageError("-out names the key's file");
  if (key !== undefined) return obtainKey(job);
  if (existsSync(own)) return loadPrivateKey(job, own, { password: readPassword(job.io, keypass ?? passout) });
  return saved(job, own, await obtainKey(job), readPassword(job.io, passout));
}

/** The certificate that an earlier run wrote for this key and these names. */
async function earlier(job: Job, path: string, key: PrivateKey): Promise<Certificate | undefined> {
  const [old] = holdsOnlyCertificates(job, path) ? await loadCertificates(job, path) : [];
  return old?.publicKey(job.registry).equals(key.publicKey) ? old : undefined;
}

export async function acme(job: Job): Promise<void> {
  const { operands: names, choices } = job;
  const { out: path = `${fileStem(names[0]!)}.crt` } = choices;
  if (path === '-' || path.startsWith('/dev/')) throw usageError('-out must be a file, which later runs renew');
  const [solvers, client] = [solversOf(job), await clientOf(job)];
  const key = await certificateKey(job, path);
  const old = await earlier(job, path, key);
  const due = old && !choices.force && hasJustNames(old, names) ? await renewalTime(client, old) : 0;
  if (due > Date.now())
    return job.say(`${path} is ${until(old!)}; it is due for renewal on ${new Date(due).toISOString().slice(0, 10)}`);
  const output = old ? job.io.output(path) : await openOutput(job, path);
  const chain = await client.order({ names, key, solvers, replaces: old }).catch((error: unknown) => {
    if (!(error instanceof CipherbayError) || !error.message.endsWith('agreeToTerms')) throw error;
    throw usageError(error.message.replace(/agreeToTerms$/, '-agree_tos'));
  });
  output.print(pemOf(chain));
  job.io.commitOutputs();
  job.say(`Wrote ${path}: certificate ${hexInteger(chain[0]!.serialNumber)} and its chain, ${until(chain[0]!)}`);
}
