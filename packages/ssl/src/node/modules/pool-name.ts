// Node names an agent's pool by the text of some options. In that text all objects look alike, and a URI shows its PIN.

import type { Registry } from '@cipherbay/core';
import { encodeUtf8, toBase64, toHex } from '@cipherbay/core/bytes';
import { bytesOfView } from '../options/alpn.ts';
import { listOf, unwrap, uriIn } from '../options/identities.ts';
import type { ConnectOptions } from './connect.ts';

const FILES = ['key', 'cert', 'pfx', 'ca', 'crl'] as const;

/** Node's name leaves these out, so a request would get a connection that never met them. */
const TERMS = ['passphrase', 'secureContext', 'checkServerIdentity', 'allowPartialTrustChain', 'minDHSize'] as const;

const numbers = new WeakMap<object, number>();
let nextNumber = 0;
let salt: string | undefined;

/** Text and bytes stand for themselves, and any other object for its identity. */
function describe(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return { bytes: toBase64(bytesOfView(value)) };
  if (Object(value) !== value) return value;
  if (!numbers.has(value as object)) numbers.set(value as object, nextNumber++);
  return { identity: numbers.get(value as object) };
}

function describeEntry(entry: unknown, member: 'pem' | 'buf'): unknown {
  const { value, passphrase } = unwrap(entry, member, undefined);
  return [describe(value), describe(passphrase)];
}

/** Whether Node's text for it is exact, and holds no more than Node would show. */
function isPlainFile(entry: unknown): boolean {
  return !entry || ((typeof entry === 'string' || Buffer.isBuffer(entry)) && uriIn(entry) === undefined);
}

/** Node's name, with a digest in place of what that would leave out or give away. */
export function poolName(
  registry: Registry,
  options: ConnectOptions,
  nodeName: (options: ConnectOptions) => unknown,
): string {
  const hidden = FILES.filter((name) => !listOf(options[name]).every(isPlainFile));
  const terms = TERMS.filter((name) => options[name]);
  if (hidden.length + terms.length === 0) return String(nodeName(options));
  const described = [
    hidden.map((name) => [name, listOf(options[name]).map((it) => describeEntry(it, name === 'pfx' ? 'buf' : 'pem'))]),
    terms.map((name) => [name, describe(options[name])]),
  ];
  // Without a salt, a PIN could be found from its digest.
  salt ??= toHex(registry.randomBytes(16));
  const digest = registry.digest('sha256').hash(encodeUtf8(salt + JSON.stringify(described)));
  const shown = { ...options, ...Object.fromEntries(hidden.map((name) => [name, undefined])) };
  return `${String(nodeName(shown))}:${toHex(digest)}`;
}
