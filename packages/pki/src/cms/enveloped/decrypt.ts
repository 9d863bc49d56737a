import { type Bytes, CipherbayError, type Registry } from '@cipherbay/core';
import { cipherFilter, readAll, readThrough, type Source } from '@cipherbay/core/bio';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import {
  checkArgument,
  checkOptionNames,
  checkOptions,
  checkRegistry,
  type OptionNames,
} from '@cipherbay/core/internal';
import { type CipherParameters, decodeCipherAlgorithm } from '@cipherbay/core/internal/formats';
import { PKCS12_FIELDS } from '../../pkcs12/option-names.ts';
import { withSources, type WithSources } from '../../x509/sources.ts';
import { singleValue } from '../attributes.ts';
import { DATA } from '../identifiers.ts';
import { type Body, bodyOf, expectType, type Message } from '../message.ts';
import { type MessageInput, READING_NAMES, readMessage, type ReadMessageOptions } from '../read.ts';
import { type Content, deliver, type OutputOptions } from '../stream/content.ts';
import { contentKeys, type Credentials } from './content-key.ts';
import type { CertificateRecipient } from './encrypt.ts';
import { unlessWrongKey } from './key-wrap.ts';
import type { PasswordRecipient } from './password.ts';
import { authEnvelopedTail, refuseCcm } from './structure.ts';

export interface DecryptMessageOptions extends Credentials, ReadMessageOptions, OutputOptions {
  /** The ciphertext, where the message does not hold it. */
  readonly content?: Content;
  /** Refuses all but AuthEnvelopedData. */
  readonly requireAuthenticated?: boolean;
}

const DECRYPT_NAMES: OptionNames<DecryptMessageOptions> = {
  ...READING_NAMES,
  key: true,
  certificate: true,
  originator: true,
  secretKey: 'bytes',
  secretKeyId: 'bytes',
  password: ['string', 'bytes', 'function'],
  maxIterations: 'number',
  maxMemory: 'number',
  requireAuthenticated: 'boolean',
  unsafeExplicitRejection: 'boolean',
  signal: 'signal',
};

/** The message records these, so a recipient may be given as it was to `encryptMessage`. */
const SENDER_NAMES: OptionNames<CertificateRecipient & PasswordRecipient, Credentials> = {
  keyId: 'boolean',
  encryption: 'object',
  kdfDigest: 'string',
  cofactor: 'boolean',
  wrap: 'string',
  iterations: 'number',
  cipher: 'string',
};

export interface DecryptedMessage {
  /** Empty if it went to `output`. */
  readonly content: Bytes;
  readonly contentType: string;
  /** Whether a change to the message would have been noticed. It says nothing of who sent it. */
  readonly authenticated: boolean;
}

/** RFC 5084 section 3.2. */
const SHORTEST_TAG = 12;
/** With more than one key in doubt, each is a pass over the content. */
const MAX_KEYS_TRIED = 8;

function cipherOf(registry: Registry, { front, type }: Message): CipherParameters {
  const parameters = decodeCipherAlgorithm(registry, front.cipher!);
  const { cipher, tagLength = 16 } = parameters;
  refuseCcm(cipher);
  if ((cipher.kind === 'aead') !== (type === 'auth-enveloped') || cipher.mode.startsWith('wrap'))
    throw new CipherbayError('ERR_MALFORMED', `${cipher.name} is not a cipher for ${type} data`);
  if (tagLength < SHORTEST_TAG) throw new CipherbayError('ERR_INSECURE', `a tag of ${tagLength} bytes can be forged`);
  return parameters;
}

/** RFC 5083 section 2.2. The attributes come after the content, though the cipher needs them before it. */
async function* opened(registry: Registry, message: Message, body: Body, key: Uint8Array): Source {
  const { cipher, iv, tagLength } = cipherOf(registry, message);
  const aad = message.isSettled ? authEnvelopedTail.read((await message.frame()).tail).attributes?.covered : undefined;
  const aead = registry.aead(cipher.name).withKey(key, { tagLength });
  async function* sealed(): Source {
    yield* body.read();
    const { attributes, tag } = authEnvelopedTail.read((await message.frame()).tail);
    if (attributes && !aad)
      throw new CipherbayError('ERR_LIMIT', 'authenticated attributes are supported with at most 8 MiB of content');
    if ((singleValue(attributes?.list, 'contentType')?.oid() ?? DATA) !== message.front.contentType)
      throw new CipherbayError('ERR_MALFORMED', "the tag does not vouch for the content's type");
    if (tag.length !== aead.tagLength)
      throw new CipherbayError('ERR_MALFORMED', 'the tag is not of the announced length');
    yield tag;
  }
  try {
    yield* readThrough(sealed(), [cipherFilter(aead.createOpener(iv, { aad }))]);
  } finally {
    aead.wipe();
  }
}

async function* deciphered(registry: Registry, message: Message, body: Body, key: Uint8Array): Source {
  const { cipher, iv, effectiveKeyBits } = cipherOf(registry, message);
  const decryptor = registry.cipher(cipher.name).createDecryptor(key, iv, { effectiveKeyBits });
  yield* readThrough(body.read(), [cipherFilter(decryptor)]);
  await message.frame();
}

async function keysOf(registry: Registry, message: Message, options: DecryptMessageOptions): Promise<Uint8Array[]> {
  const cipher = cipherOf(registry, message);
  if (message.type !== 'encrypted') return contentKeys(registry, message.front.head, cipher, options);
  if (options.secretKey) return [copyBytes(options.secretKey)];
  throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the message is EncryptedData, which needs its secret key');
}

async function* checked(
  registry: Registry,
  input: MessageInput,
  options: DecryptMessageOptions,
): AsyncGenerator<Uint8Array, Omit<DecryptedMessage, 'content'>> {
  checkOptionNames('decryption', options, DECRYPT_NAMES, SENDER_NAMES, PKCS12_FIELDS);
  const message = await readMessage(input, options);
  expectType(message, 'enveloped', 'auth-enveloped', 'encrypted');
  const authenticated = message.type === 'auth-enveloped';
  if (options.requireAuthenticated && !authenticated)
    throw new CipherbayError('ERR_INSECURE', 'the message is encrypted without authentication');
  const body = await bodyOf(message, options.content);
  const keys = await keysOf(registry, message, options);
  try {
    const plaintext = (key: Uint8Array): Source => (authenticated ? opened : deciphered)(registry, message, body, key);
    let whole;
    for (const key of body.held ? keys.slice(0, MAX_KEYS_TRIED).slice(0, -1) : []) {
      whole ??= await unlessWrongKey(() => readAll(plaintext(key)));
    }
    if (body.held) yield whole ?? (await readAll(plaintext(keys.at(-1)!)));
    else yield* plaintext(keys[0]!);
  } finally {
    wipe(...keys);
  }
  return { contentType: message.front.contentType, authenticated };
}

/**
 * Decrypts EnvelopedData, AuthEnvelopedData or EncryptedData.
 *
 * @example
 * await decryptMessage(registry, fileSource('backup.p7m'), { key, certificate, output: fileSink('backup.tar') });
 */
export async function decryptMessage(
  registry: Registry,
  input: MessageInput,
  given: WithSources<DecryptMessageOptions>,
): Promise<DecryptedMessage> {
  checkRegistry('decryptMessage', registry);
  checkArgument(given, 'options', 'object');
  checkOptions(given, {
    content: ['bytes', 'string', 'iterable'],
    source: 'string',
    maxSize: 'number',
    output: 'object',
    textHeader: 'boolean',
  });
  const options = await withSources(registry, given);
  return deliver(checked(registry, input, options), options);
}
