import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { bundle as build, gzippedKilobytes } from '../../bench/bundles.js';
import { ca, identity, site } from '../../packages/ssl/test/support/identities.ts';
import { listen } from '../../packages/ssl/test/support/sockets.ts';
import { scratchFolder } from '../support/system.ts';

const built = {};
const bundle = (use) => (built[use] ??= build(use));

const carried = (chunks, pattern) =>
  chunks
    .flatMap(({ modules }) => Object.entries(modules))
    .filter(([path, { renderedLength }]) => renderedLength > 0 && pattern.test(path))
    .map(([path]) => path);

it.for([
  ['Hashing, js', 20],
  ['Hashing, wasm', 25],
])('%s: Vite leaves out ciphers, curves, ASN.1 and other digests, and stays under %i kB', async ([use, limit]) => {
  const { all } = await bundle(use);
  expect(carried(all, /sha2\.js$/)).toHaveLength(1);
  expect(carried(all, /(?:\/dist|@noble)\/.*(?:cipher|aead|block-modes|curves|asn1|keys\/|sha3|md5)/)).toEqual([]);
  expect(gzippedKilobytes(all)).toBeLessThan(limit);
});

it('a page that verifies a chain starts within 65 kB, with no ciphers, OID names, curves or key files', async () => {
  const { first, all } = await bundle('Verifying a chain, js');
  const lazy = /@noble\/curves|keys\/checks\.js|verify\/(?:crl|ocsp)-status/;
  expect(carried(first, lazy)).toEqual([]);
  expect(carried(all, lazy)).not.toEqual([]);
  expect(carried(first, /oids\/(?:algorithms|pkcs|pkix)/)).toEqual([]);
  expect(carried(all, /packages\/ssl\/|ciphers|symmetric\/aead|formats\/pkcs8|post-quantum/)).toEqual([]);
  expect(gzippedKilobytes(first)).toBeLessThanOrEqual(65);
});

it("a TLS client starts within 125 kB, without the server's handshake", async () => {
  const { first, all } = await bundle('A TLS client, js');
  const server = /handshake\/server\/(?:start|tls1[23])/;
  expect(carried(first, server)).toEqual([]);
  expect(carried(all, server)).not.toEqual([]);
  expect(gzippedKilobytes(first)).toBeLessThanOrEqual(125);
});

describe('a page that is that small still works', () => {
  /** The page's default export, run from its built chunks. */
  async function page(use) {
    const folder = scratchFolder();
    const { first, all } = await bundle(use);
    mkdirSync(join(folder, 'assets'));
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    for (const { fileName, code } of all) writeFileSync(join(folder, fileName), code);
    return join(folder, first[0].fileName);
  }

  const run = async (script, ...args) =>
    (await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script, ...args])).stdout.trim();
  // Vite's helper for lazy chunks looks for these.
  const START = `globalThis.document = { getElementsByTagName: () => [], querySelector() {}, createElement: () => ({}), head: { appendChild() {} } };
    const [, path, ca, more] = process.argv.map((text) => text.replace(/^_/, '')); const use = (await import(path)).default;`;

  it.each(['rsa', 'p256', 'ed25519'])('and verifies a chain of %s', async (type) => {
    const script = `${START} for (const host of ['localhost', 'other.test']) console.log((await use(more, ca, host)).trusted);`;
    expect(
      await run(script, await page('Verifying a chain, js'), `_${ca}`, `_${(await identity(type)).pem.cert}`),
    ).toBe('true\nfalse');
  });

  it.each(['TLSv1.3', 'TLSv1.2'])('and speaks %s with node:tls', async (maxVersion) => {
    const port = await listen(createServer({ ...site.pem, maxVersion }, (socket) => socket.end(socket.getProtocol())));
    const script = `${START} const [{ connect }, { Duplex }] = [await import('node:net'), await import('node:stream')];
      const { readable } = await use(Duplex.toWeb(connect(Number(more), '127.0.0.1')), ca, 'localhost');
      console.log(new TextDecoder().decode((await readable.getReader().read()).value)); process.exit();`;
    expect(await run(script, await page('A TLS client, js'), `_${ca}`, String(port))).toBe(maxVersion);
  });
});
