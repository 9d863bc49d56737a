import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { CipherbayError, type Registry } from '@cipherbay/core';
import { wipe } from '@cipherbay/core/bytes';
import {
  asPrivateKey,
  checkArgument,
  checkOptionNames,
  checkRegistry,
  messageOf,
  type OptionNames,
} from '@cipherbay/core/internal';
import { generateKey, type PrivateKey, type PrivateKeySource } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { readFileBytes } from '@cipherbay/core/node';
import { attempt } from '@cipherbay/core/node/internal';
import { readCertificates, TrustStore } from '@cipherbay/pki';
import { httpTransport } from '@cipherbay/pki/node';
import { withLock, writeDurably } from '@cipherbay/pki/node/internal';
import type { Credential } from '@cipherbay/ssl';
import { connect } from '@cipherbay/ssl/node';
import { AcmeClient, type AcmeClientOptions, checkOrder, CLIENT_NAMES } from '../client/client.ts';
import { hasJustNames, renewalTime } from '../client/due.ts';
import { renewing, type RenewingCredentials } from '../client/renewal.ts';
import { secureUrl } from '../client/session.ts';
import type { AcmeSolver } from '../client/solver.ts';
import { httpSolver } from './solvers.ts';

export interface AcmeCredentialsOptions extends Omit<AcmeClientOptions, 'accountKey'> {
  readonly names: readonly string[];
  /** Keeps `account.key`, `server.key` and `server.crt` across restarts. Give each certificate a folder of its own. */
  readonly folder: string;
  /** In place of the keys that are made in the folder: any handle or URI. */
  readonly accountKey?: PrivateKeySource;
  readonly key?: PrivateKeySource;
  /** `httpSolver()` by default, which needs port 80. */
  readonly solvers?: readonly AcmeSolver[];
  /** For the ACME server's own certificate; the system's by default. */
  readonly trust?: TrustStore;
  /** Told of each failure to renew, which is tried again. By default that is a process warning. */
  readonly onError?: (error: unknown) => void;
}

const OWN_NAMES: OptionNames<AcmeCredentialsOptions, AcmeClientOptions> = {
  names: 'array',
  folder: 'string',
  key: CLIENT_NAMES.accountKey,
  solvers: 'array',
  trust: [TrustStore],
  onError: 'function',
};

const warn = (error: unknown): void => process.emitWarning(`the certificate was not renewed: ${messageOf(error)}`);

async function keyIn(registry: Registry, source: string): Promise<PrivateKey> {
  if (existsSync(source)) return registry.loadKey(readFileBytes(source), { source });
  const key = await generateKey(registry, { type: 'ec', curve: 'p-256' });
  const contents = await writePrivateKey(registry, key);
  writeDurably(source, contents, { secret: true });
  wipe(contents);
  return key;
}

/**
 * The `credentials` option of a TLS server, with a certificate that renews itself. While the CA cannot be reached,
 * the old certificate stays in use, also after a restart. The workers of a cluster may share one folder.
 *
 * @example
 * const credentials = acmeCredentials(registry, { directory, names: ['example.com'], folder: 'tls', agreeToTerms: true });
 * createHttpsServer(registry, { credentials }, listener).listen(443);
 */
export function acmeCredentials(registry: Registry, options: AcmeCredentialsOptions): RenewingCredentials {
  checkRegistry('acmeCredentials', registry);
  checkArgument(options, 'options', 'object');
  checkOptionNames('ACME credentials', options, CLIENT_NAMES, OWN_NAMES);
  const {
    names,
    folder,
    key: givenKey,
    accountKey,
    solvers = [httpSolver()],
    trust,
    onError = warn,
    ...account
  } = options;
  checkArgument(folder, 'folder', 'string');
  checkArgument(account.directory, 'directory', 'string');
  secureUrl(account.directory);
  checkOrder({ names, solvers });
  if (trust && account.transport)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'a transport does its own TLS, so give trust to that');
  const transport =
    account.transport ?? httpTransport({ secure: (socket, host) => connect(registry, { socket, host, trust }) });
  const source = join(folder, 'server.crt');
  const exclusively = <T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> =>
    withLock(join(folder, 'lock'), work, { signal });
  let parts: { client: AcmeClient; key: PrivateKey } | undefined;

  async function open(): Promise<NonNullable<typeof parts>> {
    if (parts) return parts;
    attempt(`create ${folder}`, () => mkdirSync(folder, { recursive: true, mode: 0o700 }));
    // A key that is there is read without the lock, which another worker holds for as long as it orders.
    const own = (name: string): Promise<PrivateKey> =>
      existsSync(join(folder, name))
        ? keyIn(registry, join(folder, name))
        : exclusively(() => keyIn(registry, join(folder, name)));
    const key = await (givenKey ? asPrivateKey(registry, givenKey, 'key') : own('server.key'));
    const client = new AcmeClient(registry, {
      ...account,
      transport,
      accountKey: accountKey ?? (await own('account.key')),
    });
    return (parts = { client, key });
  }

  async function load(): Promise<Credential | undefined> {
    const { key } = await open();
    if (!existsSync(source)) return undefined;
    const certificates = readCertificates(readFileBytes(source), { source });
    const fits = certificates[0]!.publicKey(registry).equals(key.publicKey) && hasJustNames(certificates[0]!, names);
    return fits ? { key, certificates } : undefined;
  }

  async function obtain(current: Credential | undefined, signal: AbortSignal): Promise<Credential> {
    const { client, key } = await open();
    const replaces = current?.certificates[0];
    return exclusively(async () => {
      const stored = await load().catch(() => undefined);
      const leaf = stored?.certificates[0];
      // Another worker renewed it meanwhile.
      if (leaf && !replaces?.equals(leaf) && Number(leaf.notBefore) >= Number(replaces?.notBefore ?? 0)) return stored;
      const certificates = await client.order({ names, key, solvers, replaces, signal });
      try {
        writeDurably(source, certificates.map((one) => one.toPem()).join(''));
      } catch (error) {
        // A full disk must not make us order again and again.
        onError(error);
      }
      return { key, certificates };
    }, signal);
  }

  return renewing({
    load,
    obtain,
    dueAt: async ({ certificates }, signal) => renewalTime((await open()).client, certificates[0]!, signal),
    onError,
  });
}
