import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { readPrivateKey, writePrivateKey } from '@cipherbay/core/keys/formats';
import { extension } from '@cipherbay/pki';
import { encodeMessage } from '@cipherbay/pki/cms';
import { openssl } from '../../../../test/support/system.ts';
import { issue, issueCa, registry } from '../verify/hierarchy.ts';

export { registry };
export let folder;

/** Gives the calling test file a folder of its own, with the root's certificate in it. */
export function useFolder() {
  const own = (folder = mkdtempSync(join(tmpdir(), 'cipherbay-')));
  afterAll(() => rmSync(own, { recursive: true, force: true }));
  save('root', root.certificate.toPem());
}

export function save(name, data) {
  writeFileSync(join(folder, name), data);
  return name;
}

/** Runs OpenSSL beside the parties' files. */
export const ref = (line, input) => openssl(line.split(' ').filter(Boolean), { cwd: folder, input });

export const root = await issueCa(undefined, 'root');
export const trust = [root.certificate];

/** A key with its certificate, both also in the file `name`. `spec` may be a key in PEM. */
export async function party(name, spec, options) {
  const key = spec instanceof Uint8Array ? { ownKey: await readPrivateKey(registry, spec) } : { spec };
  const extensions = [extension('keyUsage', ['digitalSignature', 'keyEncipherment', 'keyAgreement'])];
  const made = await issue(root, name, { ...key, extensions, names: [`${name}@example.test`], ...options });
  save(name, Buffer.concat([Buffer.from(made.certificate.toPem()), await writePrivateKey(registry, made.key)]));
  return made;
}

export const encoded = async (message, options) => Buffer.from(await encodeMessage(registry, await message, options));
export const textOf = ({ content }) => Buffer.from(content).toString('latin1');

export const codeOf = (promise) =>
  promise.then(
    () => 'accepted',
    (error) => error.code ?? error,
  );

/** Reuses one buffer, as a file source may. */
export async function* inChunks(bytes, size) {
  const buffer = new Uint8Array(size);
  for (let at = 0; at < bytes.length; at += size) {
    const piece = bytes.subarray(at, at + size);
    buffer.set(piece);
    yield buffer.subarray(0, piece.length);
  }
}

export function recordingSink() {
  const chunks = [];
  const sink = {
    state: 'open',
    bytes: () => Buffer.concat(chunks),
    write: async (chunk) => void chunks.push(Buffer.from(chunk)),
    close: async () => void (sink.state = 'closed'),
    abort: async () => void (sink.state = 'aborted'),
  };
  return sink;
}

/** `bytes` with the last occurrence of `from` replaced. Both are hex. */
export function replacing(bytes, from, to) {
  const at = bytes.lastIndexOf(from, undefined, 'hex');
  if (at < 0) throw new Error(`${from} is not there`);
  return Buffer.concat([bytes.subarray(0, at), Buffer.from(to, 'hex'), bytes.subarray(at + from.length / 2)]);
}
