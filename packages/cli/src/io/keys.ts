// Loading and saving keys, for every command.

import { CipherbayError, type PasswordSource } from '@cipherbay/core';
import { wipe } from '@cipherbay/core/bytes';
import * as keys from '@cipherbay/core/keys';
import {
  readPrivateKey,
  readPublicKey,
  writePrivateKey,
  type WritePrivateKeyOptions,
  writePublicKey,
  type WritePublicKeyOptions,
} from '@cipherbay/core/keys/formats';
import { type Flags, type Services, usageError } from '../framework/command.ts';
import { countOf, kindOf } from '@cipherbay/core/internal/encoding';
import type { Certificate, Pkcs12 } from '@cipherbay/pki';
import { engineKeyUri } from './engine-key-names.ts';
import type { Io } from './io.ts';
import { askPassword } from './password.ts';

export const keyOutformFlag = {
  outform: {
    value: 'format',
    choices: ['PEM', 'DER', 'JWK', 'MSBLOB', 'PVK', 'OPENSSH'],
    help: 'Output format; PEM by default',
  },
} as const satisfies Flags;

export const keyCipherFlag = {
  cipher: { any: 'cipher', help: 'Encrypt the private key with this cipher, such as -aes256' },
} as const satisfies Flags;

type Outform = (typeof keyOutformFlag.outform.choices)[number];

/** OpenSSL's count for the files that its commands write. */
export const OPENSSL_ITERATIONS = 2048;

export interface LoadOptions {
  /** What `readPassword` gave for `-passin`: a file's password or a token's PIN. Without it, the user is asked. */
  readonly password?: Uint8Array;
}

export interface KeyLoadOptions extends LoadOptions {
  /** The key's certificate, for a token that lacks the public half. */
  readonly certificate?: Certificate;
}

/** The URI, if this is one that an engine loads from. It may hold a PIN, so it must not be printed. */
export const keyUri = ({ io }: Services, path: string | undefined): string | undefined => io.uris.find(path);

/** The password if one was given, and otherwise a prompt for when it is needed. */
export function orPrompt(io: Io, password: Uint8Array | undefined, noun = 'pass phrase'): PasswordSource {
  return password ?? ((purpose) => askPassword(io, `Enter ${noun} for ${purpose}:`, noun === 'PIN' ? { noun } : {}));
}

/** The limit on the work that an encrypted file may ask for. */
export function costLimits(io: Io): { maxIterations?: number } {
  const limit = io.env.CIPHERBAY_MAX_ITERATIONS;
  if (!limit) return {};
  if (!/^\d+$/.test(limit)) throw usageError('CIPHERBAY_MAX_ITERATIONS must be a whole number');
  return { maxIterations: Number(limit) };
}

/** What is in a file, if it is PKCS#12. */
export async function asPkcs12(
  services: Services,
  source: string,
  bytes: Uint8Array,
  options: LoadOptions & { readonly needsKey: boolean },
): Promise<Pkcs12 | undefined> {
  if (kindOf(bytes) !== 'PKCS#12 file') return undefined;
  return (await import('./pkcs12.ts')).loadPkcs12(services, source, bytes, options);
}

/** A private key from a file in any format, from standard input, or from an engine's URI. */
export async function loadPrivateKey(
  services: Services,
  path: string | undefined,
  { password, certificate }: KeyLoadOptions = {},
): Promise<keys.PrivateKey> {
  const { registry, io } = services;
  const uri = engineKeyUri(services, path) ?? keyUri(services, path);
  if (uri) {
    const publicKey = certificate?.publicKey(registry).data;
    return registry.loadKey(uri, { pin: orPrompt(io, password, 'PIN'), publicKey });
  }
  const source = io.nameOf(path);
  const bytes = io.read(path, 'private key');
  const container = await asPkcs12(services, source, bytes, { password, needsKey: true });
  const count = container?.identities.length ?? countOf(bytes, 'private key');
  const name = container?.name ?? container?.certificate?.subject.toString();
  if (count > 1) io.warn(`warning: ${source} holds ${count} keys; the first${name ? `, "${name}",` : ''} is used`);
  if (!container)
    return readPrivateKey(registry, bytes, { source, password: orPrompt(io, password), ...costLimits(io) });
  if (container.key) return container.key;
  throw new CipherbayError('ERR_WRONG_OBJECT', `${source} is a PKCS#12 file with no private key in it`);
}

/** A public key from a file or a URI. A private key or a certificate is refused by name. */
export async function loadPublicKey(
  services: Services,
  path: string | undefined,
  { password }: LoadOptions = {},
): Promise<keys.PublicKey> {
  const { registry, io } = services;
  const uri = engineKeyUri(services, path) ?? keyUri(services, path);
  if (uri) return keys.loadPublicKey(registry, uri, { pin: orPrompt(io, password, 'PIN') });
  return readPublicKey(registry, io.read(path, 'public key'), { source: io.nameOf(path) });
}

export interface SaveOptions extends Pick<
  WritePrivateKeyOptions,
  'digest' | 'iterations' | 'scrypt' | 'saltLength' | 'ec' | 'comment' | 'rounds' | 'latticeForm'
> {
  readonly outform?: Outform;
  /** PKCS#1, SEC 1 or DSA's own form instead of PKCS#8. */
  readonly traditional?: boolean;
  /** Without this the key is not encrypted, even if there is a password. */
  readonly cipher?: string;
  /** What `readPassword` gave for `-passout`. Without it, and with a cipher, the user is asked twice. */
  readonly password?: Uint8Array;
  readonly weakPvk?: boolean;
}

const OTHER_FORMATS = {
  PEM: undefined,
  DER: undefined,
  JWK: 'jwk',
  MSBLOB: 'msblob',
  PVK: 'pvk',
  OPENSSH: 'openssh',
} as const;

/** The contents of a private key file, for a command that prints it among other things. */
export function encodePrivateKey(
  { registry, io }: Services,
  key: keys.PrivateKey,
  options: SaveOptions,
): Promise<Uint8Array> {
  const { outform = 'PEM', traditional, cipher, digest, iterations = OPENSSL_ITERATIONS, scrypt, ec } = options;
  if (cipher !== undefined && outform !== 'OPENSSH' && registry.catalogue.find(cipher)?.kind === 'aead')
    throw usageError(`AEAD ciphers are not supported: OpenSSL cannot read a key under ${cipher}; use aes-256-cbc`);
  const other = outform === 'PVK' && options.weakPvk ? 'pvk-40-bit' : OTHER_FORMATS[outform];
  const format = other ?? (traditional ? 'traditional' : 'pkcs8');
  const ask = (): Promise<Uint8Array> => askPassword(io, 'Enter PEM pass phrase:', { confirm: true });
  return writePrivateKey(registry, key, {
    format,
    encoding: outform === 'DER' ? 'der' : 'pem',
    password: cipher === undefined ? undefined : (options.password ?? ask),
    cipher,
    ec,
    comment: options.comment,
    rounds: options.rounds,
    ...(format === 'pkcs8' && {
      digest,
      iterations,
      scrypt,
      saltLength: options.saltLength,
      latticeForm: options.latticeForm,
    }),
  });
}

/** Writes a private key, with mode 600. */
export async function savePrivateKey(
  services: Services,
  path: string | undefined,
  key: keys.PrivateKey,
  options: SaveOptions = {},
): Promise<void> {
  const bytes = await encodePrivateKey(services, key, options);
  services.io.output(path, { secret: true }).print(bytes);
  wipe(bytes);
}

export function savePublicKey(
  { io }: Services,
  path: string | undefined,
  key: keys.PublicKey,
  {
    outform = 'PEM',
    pkcs1,
    ec,
    comment,
  }: { outform?: Outform; pkcs1?: boolean } & Pick<WritePublicKeyOptions, 'ec' | 'comment'> = {},
): void {
  const other = OTHER_FORMATS[outform];
  if (other === 'pvk') throw usageError('a PVK file holds a private key; use -outform MSBLOB for a public one');
  const format = other ?? (pkcs1 ? 'pkcs1' : 'spki');
  io.output(path).print(writePublicKey(key, { format, encoding: outform === 'DER' ? 'der' : 'pem', ec, comment }));
}
