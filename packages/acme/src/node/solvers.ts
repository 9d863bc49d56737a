import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import type { Server } from 'node:net';
import { join } from 'node:path';
import type { Registry } from '@cipherbay/core';
import { checkArgument, checkOptionNames, checkRegistry } from '@cipherbay/core/internal';
import { generateKey } from '@cipherbay/core/keys';
import { attempt } from '@cipherbay/core/node/internal';
import { issueCertificate } from '@cipherbay/pki';
import type { Credential } from '@cipherbay/ssl';
import { createServer } from '@cipherbay/ssl/node';
import type { AcmeSolver } from '../client/solver.ts';
import { ALPN_PROTOCOL, alpnExtension, HTTP_PATH } from '../protocol/challenges.ts';
import { serverNameOf, typedIdentifier } from '../protocol/identifiers.ts';
import { ADDRESS_NAMES, listen, type ListeningAddress, trackConnections } from './listening.ts';

/** Answers by key, behind a server that listens only while there are any. */
class Answers<T> {
  readonly #byKey = new Map<string, T>();
  readonly #address: ListeningAddress;
  readonly #newServer: (answers: ReadonlyMap<string, T>) => Server;
  #listening: Promise<() => void> | undefined;

  constructor(address: ListeningAddress, newServer: (answers: ReadonlyMap<string, T>) => Server) {
    this.#address = address;
    this.#newServer = newServer;
  }

  async #open(): Promise<() => void> {
    const server = this.#newServer(this.#byKey);
    const endConnections = trackConnections(server);
    await listen(server, this.#address);
    return () => {
      server.close();
      endConnections();
    };
  }

  async add(key: string, answer: T): Promise<() => void> {
    this.#byKey.set(key, answer);
    let close: (() => void) | undefined;
    const remove = (): void => {
      if (!this.#byKey.delete(key) || this.#byKey.size > 0) return;
      this.#listening = undefined;
      close?.();
    };
    try {
      close = await (this.#listening ??= this.#open());
    } catch (error) {
      remove();
      throw error;
    }
    return remove;
  }
}

/**
 * Answers http-01 from a server of its own, on port 80 by default. It listens only during a validation.
 *
 * @example
 * await client.order({ names: ['example.com'], key, solvers: [httpSolver()] });
 */
export function httpSolver(address: ListeningAddress = {}): AcmeSolver {
  checkArgument(address, 'address', 'object');
  checkOptionNames('solver', address, ADDRESS_NAMES);
  const answers = new Answers<string>({ host: address.host, port: address.port ?? 80 }, (byPath) =>
    createHttpServer(({ url = '' }, response) => {
      response
        .writeHead(byPath.has(url) ? 200 : 404, { 'Content-Type': 'application/octet-stream' })
        .end(byPath.get(url));
    }),
  );
  return {
    type: 'http-01',
    present: ({ token, keyAuthorization }) => answers.add(HTTP_PATH + token, keyAuthorization),
  };
}

/**
 * Answers http-01 with files in the folder that another web server serves.
 *
 * @example
 * await client.order({ names: ['example.com'], key, solvers: [webrootSolver('/var/www/html')] });
 */
export function webrootSolver(folder: string): AcmeSolver {
  checkArgument(folder, 'folder', 'string');
  return {
    type: 'http-01',
    present({ token, keyAuthorization }) {
      const path = join(folder, HTTP_PATH, token);
      attempt(`write ${path}`, () => {
        mkdirSync(join(folder, HTTP_PATH), { recursive: true });
        rmSync(path, { force: true });
        // Exclusively, so that a link which the web server's user planted is not followed.
        writeFileSync(path, keyAuthorization, { flag: 'wx', mode: 0o644 });
      });
      return () => rmSync(path, { force: true });
    },
  };
}

/**
 * Answers tls-alpn-01 from a server of its own, on port 443 by default. It listens only during a validation.
 *
 * @example
 * await client.order({ names: ['example.com'], key, solvers: [alpnSolver(registry)] });
 */
export function alpnSolver(registry: Registry, address: ListeningAddress = {}): AcmeSolver {
  checkRegistry('alpnSolver', registry);
  checkArgument(address, 'address', 'object');
  checkOptionNames('solver', address, ADDRESS_NAMES);
  const answers = new Answers<Credential>({ host: address.host, port: address.port ?? 443 }, (byName) =>
    createServer(
      registry,
      { alpn: [ALPN_PROTOCOL], credentials: ({ serverName = '' }) => byName.get(serverName) },
      (socket) => void socket.end(),
    ),
  );
  return {
    type: 'tls-alpn-01',
    async present({ name, keyAuthorization }) {
      const key = await generateKey(registry, { type: 'ec', curve: 'p-256' });
      const extensions = [alpnExtension(registry, keyAuthorization)];
      const certificate = await issueCertificate(registry, {
        key,
        subject: { CN: 'ACME' },
        names: [name],
        days: 1,
        extensions,
      });
      return answers.add(serverNameOf(typedIdentifier(name)), { key, certificates: [certificate] });
    },
  };
}
