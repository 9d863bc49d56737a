import { spawn } from 'node:child_process';
import { createPublicKey, constants, publicEncrypt, verify } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { inspect } from 'node:util';
import { createRegistry } from '@cipherbay/core';
import { encodeSpki } from '@cipherbay/core/keys/formats';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { afterEach, beforeEach, expect, onTestFinished, vi } from 'vitest';

export const MESSAGE = new TextEncoder().encode('a message');

/** Keeps the developer's own services, credentials and files out of each test. */
export function withOwnEnvironment(variables = () => ({})) {
  beforeEach(() => {
    for (const name of Object.keys(process.env).filter((each) =>
      /^(?:VAULT|BAO|AWS)_|^SSH_AUTH_SOCK$|_ALLOW_HTTP$/.test(each),
    ))
      vi.stubEnv(name, undefined);
    const own = { HOME: '/nonexistent', AWS_EC2_METADATA_DISABLED: 'true', ...variables() };
    for (const [name, value] of Object.entries(own)) vi.stubEnv(name, value);
  });
  afterEach(() => vi.unstubAllEnvs());
}

export function registryWith(engine) {
  const registry = createRegistry([nativeEngine(), jsEngine(), engine]);
  onTestFinished(() => registry.close());
  return registry;
}

/** Serves `handle({ method, url, headers, body }, response)` on loopback. Returns the address and a way to stop. */
export async function serve(handle, { port = 0, create = createServer } = {}) {
  const server = create(async (request, response) => {
    const text = String(Buffer.concat(await request.toArray()));
    const { method, url, headers } = request;
    await handle({ method, url, headers, body: text ? JSON.parse(text) : undefined }, response);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const stop = () => {
    server.closeAllConnections();
    return new Promise((resolve) => server.close(resolve));
  };
  return { port: server.address().port, address: `http://127.0.0.1:${server.address().port}`, stop };
}

export const reply = (response, status, body, headers = {}) =>
  void response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));

/** Starts a server program on a free port, and tries another if that was taken meanwhile. */
export async function startProgram(program, argsFor, probe, env) {
  for (let tries = 0; ; tries++) {
    const { port, address, stop: free } = await serve(() => {});
    await free();
    const child = spawn(program, argsFor(port), { stdio: 'ignore', env });
    const exit = once(child, 'exit');
    const isUp = () => child.exitCode !== null || probe(address).catch(() => false);
    await vi.waitUntil(isUp, { timeout: 100_000, interval: 100 });
    if (child.exitCode === null) return { address, stop: () => child.kill('SIGKILL') && exit };
    if (tries === 3) throw new Error(`${program} does not start`);
  }
}

const nodeKey = (key) =>
  createPublicKey({ key: Buffer.from(encodeSpki(key.publicKey.data)), type: 'spki', format: 'der' });

/** Signs, and has node:crypto verify. */
export async function expectSigns(key, params, message = MESSAGE) {
  const saltLength = typeof params.saltLength === 'number' ? params.saltLength : constants.RSA_PSS_SALTLEN_DIGEST;
  const padding = params.scheme === 'rsa-pss' ? { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength } : {};
  const signature = await key.sign(params, message);
  expect(verify(params.digest, message, { key: nodeKey(key), ...padding }, signature)).toBe(true);
}

/** What node:crypto makes of {@link MESSAGE}, with OAEP if a digest is named. */
export function encryptedFor(key, oaepHash) {
  const padding = oaepHash ? constants.RSA_PKCS1_OAEP_PADDING : constants.RSA_PKCS1_PADDING;
  return new Uint8Array(publicEncrypt({ key: nodeKey(key), padding, oaepHash }, MESSAGE));
}

/** The error of a promise that must fail. Neither it nor any cause may show the word s3cret. */
export async function failure(promise) {
  const error = await promise.then(
    () => expect.unreachable('it did not fail'),
    (reason) => reason,
  );
  expect(inspect(error, { depth: 10, showHidden: true })).not.toContain('s3cret');
  return error;
}

export async function expectFailure(promise, code, message = '') {
  const error = await failure(promise);
  expect(error.message).toMatch(message);
  expect(error.code).toBe(code);
}
