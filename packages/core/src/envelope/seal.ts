import { checkArgument, checkOptions } from '../arguments.ts';
import { ByteBuffer } from '../bio/byte-buffer.ts';
import type { Source } from '../bio/chain.ts';
import { memorySource, readAll } from '../bio/memory.ts';
import { concatBytes, equalBytes, wipe } from '../bytes/bytes.ts';
import { type Binary, binaryBytes, type Bytes, type Data, dataBytes } from '../bytes/data.ts';
import { CipherbayError, throwIfAborted } from '../errors.ts';
import type { KeyOperationOptions } from '../keys/handles.ts';
import { asPrivateKey, asPublicKey } from '../keys/sources/handles.ts';
import type { PrivateKeySource, PublicKeySource } from '../keys/sources/types.ts';
import { checkOptionNames, type OptionNames } from '../option-names.ts';
import { checkRegistry } from '../check-registry.ts';
import type { Registry } from '../registry/registry.ts';
import { checkBytes } from '../bytes/checks.ts';
import type { KdfLimits } from '../symmetric/named-kdf.ts';
import { ChunkCipher } from './chunks.ts';
import {
  AEADS,
  decodeHeader,
  encodeHeader,
  type Header,
  headerSize,
  MAC_SIZE,
  PREAMBLE_SIZE,
  type Recipient,
} from './header.ts';
import { type EnvelopePassword, isPassword, unwrapWithPassword, wrapForPassword } from './password.ts';
import { deriveKey, KEY_SIZE, unwrapWith, wrapFor, type WrapOptions } from './recipients.ts';

/** `engine` applies to the public-key operations, and the limits to a password's Argon2id. */
export interface OpenOptions extends KeyOperationOptions, KdfLimits {
  /** Associated data: not in the envelope, which opens only if the same is given again. */
  readonly aad?: Uint8Array;
}

export interface SealOptions extends OpenOptions, WrapOptions {
  /** `aes-256-gcm` by default. */
  readonly aead?: Header['aead'];
}

type WithData<Options> = Omit<Options, 'aad'> & { readonly aad?: Data };

const OPEN_NAMES: OptionNames<OpenOptions> = {
  aad: true,
  engine: 'string',
  signal: 'signal',
  maxMemory: 'number',
  maxWork: 'number',
};
const SEAL_NAMES: OptionNames<SealOptions, OpenOptions> = { aead: true, unsafeAllowSmallKeys: 'boolean' };

/** Binds the header to one content key, so that no two recipients can be shown different contents. */
function headerMac(
  registry: Registry,
  contentKey: Uint8Array,
  header: Uint8Array,
  { aad }: WithData<OpenOptions>,
): Uint8Array {
  const secret = deriveKey(registry, contentKey, 'header');
  const key = registry.hmac('sha256').withKey(secret);
  const mac = key
    .create()
    .update(header)
    .update(dataBytes(aad ?? '', 'aad'))
    .final();
  key.wipe();
  wipe(secret);
  return mac;
}

function payloadCipher(
  registry: Registry,
  contentKey: Uint8Array,
  aead: string,
  mac: Uint8Array,
  task: 'seal' | 'open',
): ChunkCipher {
  const secret = deriveKey(registry, contentKey, 'payload', mac);
  const cipher = new ChunkCipher(registry.aead(aead).withKey(secret), task);
  wipe(secret);
  return cipher;
}

async function startSealing(
  registry: Registry,
  keys: readonly (PublicKeySource | EnvelopePassword)[],
  options: WithData<SealOptions>,
): Promise<[Uint8Array, ChunkCipher]> {
  checkOptionNames('sealing', options, OPEN_NAMES, SEAL_NAMES);
  checkArgument(keys, 'recipients', 'array');
  const { aead = AEADS[0] } = options;
  if (keys.length === 0) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'an envelope needs at least one recipient');
  if (!AEADS.includes(aead))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `an envelope's cipher is one of ${AEADS.join(', ')}`);
  // Each password would cost a reader another run of Argon2.
  const [given, second] = keys.filter(isPassword);
  if (second) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'an envelope has at most one password');
  const contentKey = registry.randomBytes(KEY_SIZE);
  try {
    const recipients: Recipient[] = [];
    for (const key of keys)
      if (!isPassword(key))
        recipients.push(
          await wrapFor(
            registry,
            await asPublicKey(registry, key, 'an item of recipients', options.signal),
            contentKey,
            options,
          ),
        );
    const password = given && (await wrapForPassword(registry, given, contentKey, options));
    const header = encodeHeader({ aead, recipients, password });
    const mac = headerMac(registry, contentKey, header, options);
    return [concatBytes([header, mac]), payloadCipher(registry, contentKey, aead, mac, 'seal')];
  } finally {
    wipe(contentKey);
  }
}

async function startOpening(
  registry: Registry,
  key: PrivateKeySource | EnvelopePassword,
  header: Uint8Array,
  mac: Uint8Array,
  options: WithData<OpenOptions>,
): Promise<ChunkCipher> {
  const { aead, recipients, password } = decodeHeader(header);
  const contentKey = isPassword(key)
    ? await unwrapWithPassword(registry, key, password, options)
    : await unwrapWith(registry, await asPrivateKey(registry, key, 'key', options.signal), recipients, options);
  try {
    if (equalBytes(mac, headerMac(registry, contentKey, header, options)))
      return payloadCipher(registry, contentKey, aead, mac, 'open');
    throw new CipherbayError('ERR_AUTHENTICATION', "the envelope's header was changed, or the associated data differs");
  } finally {
    wipe(contentKey);
  }
}

/**
 * Encrypts a source of any size, so that any one of the recipients can open it.
 *
 * @example
 * await pump(sealStream(registry, [alice, bob], fileSource('backup.tar')), fileSink('backup.sealed'));
 */
export async function* sealStream(
  registry: Registry,
  recipients: readonly (PublicKeySource | EnvelopePassword)[],
  source: Source,
  options: WithData<SealOptions> = {},
): Source {
  checkRegistry('sealStream', registry);
  checkArgument(source, 'source', 'iterable');
  const [header, cipher] = await startSealing(registry, recipients, options);
  try {
    yield header;
    for await (const chunk of source) {
      throwIfAborted(options.signal);
      yield* cipher.update(chunk);
    }
    yield cipher.final();
  } finally {
    cipher.wipe();
  }
}

/** Every chunk that it gives is authentic, but only the stream's end without an error shows that there are no more. */
export async function* openStream(
  registry: Registry,
  key: PrivateKeySource | EnvelopePassword,
  source: Source,
  options: WithData<OpenOptions> = {},
): Source {
  checkRegistry('openStream', registry);
  checkArgument(key, 'key', 'string', 'bytes', 'object');
  checkArgument(source, 'source', 'iterable');
  checkOptions(options, { aad: ['bytes', 'object', 'string'] });
  // One object of options may serve both ways.
  checkOptionNames('opening', options, OPEN_NAMES, SEAL_NAMES);
  const start = new ByteBuffer();
  let cipher: ChunkCipher | undefined;
  try {
    for await (let chunk of source) {
      throwIfAborted(options.signal);
      if (!cipher) {
        start.append(checkBytes(chunk, 'data'));
        const size = start.length < PREAMBLE_SIZE ? Infinity : headerSize(start.view());
        if (start.length < size + MAC_SIZE) continue;
        cipher = await startOpening(registry, key, start.take(size), start.take(MAC_SIZE), options);
        chunk = start.view();
      }
      yield* cipher.update(chunk);
    }
    if (!cipher) throw new CipherbayError('ERR_MALFORMED', 'the envelope ends inside its header');
    yield cipher.final();
  } finally {
    cipher?.wipe();
  }
}

/**
 * {@link sealStream} for data in memory.
 *
 * @example
 * const envelope = await seal(registry, [alice.publicKey, bob.publicKey], data);
 * const again = await open(registry, bob, envelope);
 * const backup = await seal(registry, [{ password }], data);
 */
export async function seal(
  registry: Registry,
  recipients: readonly (PublicKeySource | EnvelopePassword)[],
  data: Data,
  options?: WithData<SealOptions>,
): Promise<Bytes> {
  checkRegistry('seal', registry);
  return readAll(sealStream(registry, recipients, memorySource(dataBytes(data, 'data')), options), {
    maxSize: Infinity,
  });
}

/** {@link openStream} for an envelope in memory. It gives all of the data or none. */
export async function open(
  registry: Registry,
  key: PrivateKeySource | EnvelopePassword,
  envelope: Binary,
  options?: WithData<OpenOptions>,
): Promise<Bytes> {
  checkRegistry('open', registry);
  checkArgument(key, 'key', 'string', 'bytes', 'object');
  checkOptions(options, { aad: ['bytes', 'object', 'string'] });
  return readAll(openStream(registry, key, memorySource(binaryBytes(envelope, 'envelope')), options), {
    maxSize: Infinity,
  });
}
