// Reads `key`, `cert` and `pfx`. What is wrong with a file is thrown at once, as in Node. Only what needs an engine's
// arithmetic, or a token, is left for later.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { equalBytes, wipe } from '@cipherbay/core/bytes';
import { decodePrivateKeyNow, importDecodedKey } from '@cipherbay/core/internal/formats';
import type { PrivateKey, PrivateKeyInput, PublicKey } from '@cipherbay/core/keys';
import { Certificate } from '@cipherbay/pki';
import { openPkcs12Now } from '@cipherbay/pki/internal';
import type { Credential } from '../../config/credentials.ts';
import { certificatesIn, isKeyHandle, listOf, loadChain, loadKeyFor, unwrap, uriIn } from '../options/identities.ts';
import { checkType, coded, contentsOf } from './arguments.ts';
import type { Environment } from './environment.ts';
import { recoded, translating } from './errors.ts';

export interface KeyFiles {
  readonly key?: unknown;
  readonly cert?: unknown;
  readonly pfx?: unknown;
  readonly passphrase?: string;
}

type Chain = readonly Certificate[];

interface KeySource {
  /** `false` only where it can be told already that the key is not this one. */
  mayBe(publicKey: PublicKey): boolean;
  /** The key's own certificate is one of `leaves`. */
  load(leaves: readonly Certificate[]): Promise<PrivateKey>;
}

/** Programs match these messages. The cause says more. */
function opensslError(
  code: string,
  message: string,
  library: string,
  reason: string,
): (cause: CipherbayError) => Error {
  return (cause) => coded(new Error(`error:${message}:${library}::${reason}`, { cause }), code, { library, reason });
}

const badDecrypt = opensslError('ERR_OSSL_BAD_DECRYPT', '1C800064', 'Provider routines', 'bad decrypt');
const badKey = opensslError('ERR_OSSL_UNSUPPORTED', '1E08010C', 'DECODER routines', 'unsupported');
export const badPem = opensslError('ERR_OSSL_PEM_NO_START_LINE', '0480006C', 'PEM routines', 'no start line');
const tooSmall = opensslError('ERR_SSL_EE_KEY_TOO_SMALL', '0A00018F', 'SSL routines', 'ee key too small');
const mismatch = (): Error =>
  opensslError(
    'ERR_OSSL_X509_KEY_VALUES_MISMATCH',
    '05800074',
    'x509 certificate routines',
    'key values mismatch',
  )(
    new CipherbayError(
      'ERR_KEY_MISMATCH',
      "a private key belongs to none of the certificates; each key's own must come first in its chain",
    ),
  );

const isPasswordFault = ({ code }: CipherbayError): boolean =>
  code === 'ERR_BAD_PASSWORD' || code === 'ERR_PASSWORD_REQUIRED';

/** The values that a file may give of its key's public half. A point's first coordinate is there in every form. */
function publicPart({ type, ...data }: PrivateKeyInput | PublicKey['data']): [string, bigint | Uint8Array | undefined] {
  const { n, y, point, publicKey, curve } = data as {
    n?: bigint;
    y?: bigint;
    point?: Uint8Array;
    publicKey?: Uint8Array;
    curve?: unknown;
  };
  return [typeof curve === 'string' ? curve : type, n ?? y ?? publicKey ?? point?.subarray(1, 21)];
}

function softwareKey(registry: Registry, found: PrivateKeyInput): KeySource {
  const [kind, value] = publicPart(found);
  const known = value instanceof Uint8Array ? value.slice() : value;
  const key = importDecodedKey(registry, found);
  key.catch(() => {});
  return {
    mayBe({ data }) {
      const [otherKind, other] = publicPart(data);
      if (known instanceof Uint8Array && other instanceof Uint8Array)
        return kind === otherKind && equalBytes(known, other);
      return kind === otherKind && (known === undefined || known === other);
    },
    load: () => key,
  };
}

function heldKey({ registry, stores }: Environment, uri: string, password: string | undefined): KeySource {
  return {
    mayBe: () => true,
    load: (leaves) =>
      stores.key(uri, password, leaves, () =>
        loadKeyFor(registry, uri, password, leaves.length === 1 ? leaves[0] : undefined),
      ),
  };
}

function readKey(environment: Environment, value: unknown, password: string | undefined): KeySource {
  const { registry } = environment;
  if (isKeyHandle(value)) {
    const { publicKey } = value as Partial<PrivateKey>;
    return {
      mayBe: (other) => publicKey?.equals(other) ?? true,
      load: () => loadKeyFor(registry, value, undefined, undefined),
    };
  }
  const contents = contentsOf('options.key', value);
  if (password !== undefined) checkType('options.passphrase', password, 'string');
  const uri = uriIn(contents);
  if (uri) return heldKey(environment, uri, password);
  const decode = (): PrivateKeyInput => decodePrivateKeyNow(registry, contents, { password, source: 'key' });
  return softwareKey(
    registry,
    translating((cause) => (isPasswordFault(cause) ? badDecrypt : badKey)(cause), decode),
  );
}

function pfxError(cause: CipherbayError): Error {
  if (cause.code === 'ERR_UNSUPPORTED')
    return recoded('ERR_CRYPTO_UNSUPPORTED_OPERATION', 'Unsupported PKCS12 PFX data')(cause);
  return new Error(
    isPasswordFault(cause) || cause.code === 'ERR_AUTHENTICATION' ? 'mac verify failure' : 'not enough data',
    { cause },
  );
}

/** A file's own certificate comes first in the chain, and its others follow. */
function readPfx(registry: Registry, value: unknown, password = ''): { key: KeySource; chain: Chain } {
  const bags = openPkcs12Now(registry, contentsOf('options.pfx', value), password, 'pfx').safes.flatMap(
    (safe) => safe.bags,
  );
  const keys = bags.filter(({ type }) => type === 'key').map(({ der }) => der);
  try {
    if (!keys[0]) throw coded(new Error('Unable to load private key from PFX data'), 'ERR_CRYPTO_OPERATION_FAILED');
    const key = softwareKey(registry, decodePrivateKeyNow(registry, keys[0], { source: 'pfx' }));
    const held = bags
      .filter(({ type }) => type === 'certificate')
      .map((bag) => ({ bag, certificate: new Certificate(bag.der) }));
    const candidates = held.filter(({ certificate }) => key.mayBe(certificate.publicKey(registry)));
    const own = (candidates.find(({ bag }) => bag.localKeyId) ?? candidates[0])?.certificate;
    if (!own) throw coded(new Error('Unable to load certificate from PFX data'), 'ERR_CRYPTO_OPERATION_FAILED');
    return { key, chain: [own, ...held.map(({ certificate }) => certificate).filter((it) => it !== own)] };
  } finally {
    wipe(...keys);
  }
}

/** Anything but a file, which may be one of ours or of Node's. */
export const isCertificateObject = (value: unknown): boolean =>
  value instanceof Certificate || 'fingerprint256' in Object(value);

export class Identities {
  /** Those that were given as files, each leaf first. */
  readonly chains: Chain[] = [];
  /** What the PKCS#12 files hold besides their keys' certificates. */
  readonly extras: Certificate[] = [];
  readonly #environment: Environment;
  readonly #keys: KeySource[] = [];
  readonly #chainUris: string[] = [];
  readonly #passphrase: string | undefined;

  constructor(environment: Environment, files: KeyFiles, minimumBits: number) {
    const { registry } = (this.#environment = environment);
    const shared = (this.#passphrase = files.passphrase ?? undefined);
    for (const entry of listOf(files.cert || undefined)) {
      const given = isCertificateObject(entry) ? entry : contentsOf('options.cert', entry);
      const uri = uriIn(given);
      if (uri) this.#chainUris.push(uri);
      else this.chains.push(translating(badPem, () => certificatesIn(given, 'cert')));
    }
    const isList = Array.isArray(files.key);
    for (const entry of listOf(files.key || undefined)) {
      const { value, passphrase } = isList ? unwrap(entry, 'pem', shared) : { value: entry, passphrase: shared };
      this.#keys.push(readKey(environment, value, passphrase));
    }
    for (const entry of listOf(files.pfx || undefined)) {
      const { value, passphrase } = unwrap(entry, 'buf', shared);
      const { key, chain } = translating(pfxError, () => readPfx(registry, value, passphrase));
      this.#keys.push(key);
      this.chains.push(chain);
      this.extras.push(...chain.slice(1));
    }
    this.#check(minimumBits);
  }

  /** As in Node, a key or a certificate that was given without the other is not used. */
  async load(): Promise<Credential[]> {
    const { registry, stores } = this.#environment;
    const chains = [...this.chains];
    for (const uri of this.#chainUris)
      chains.push(await stores.open(uri, this.#passphrase, () => loadChain(registry, uri, this.#passphrase)));
    const credentials = [];
    for (const source of chains.length > 0 ? this.#keys : []) {
      const key = await source.load(chains.map(([leaf]) => leaf!));
      const own = chains.filter(([leaf]) => leaf!.publicKey(registry).equals(key.publicKey));
      if (own.length === 0) throw mismatch();
      credentials.push(...own.map((certificates) => ({ key, certificates })));
    }
    return credentials;
  }

  #check(minimumBits: number): void {
    const publicKeys = translating(badKey, () =>
      this.chains.map(([leaf]) => leaf!.publicKey(this.#environment.registry)),
    );
    const weak = publicKeys.find(({ type, bits }) => /^[rd]sa/.test(type) && bits < minimumBits);
    if (weak) {
      const why = `a key of ${weak.bits} bits is too small; use ${minimumBits} or more, or lower @SECLEVEL in ciphers`;
      throw tooSmall(new CipherbayError('ERR_INSECURE', why));
    }
    const allKnown = publicKeys.length > 0 && this.#chainUris.length === 0;
    if (allKnown && !this.#keys.every((key) => publicKeys.some((publicKey) => key.mayBe(publicKey)))) throw mismatch();
  }
}
