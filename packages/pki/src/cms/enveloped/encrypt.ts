import { CipherbayError, type Registry } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { cipherFilter, readThrough, type Source } from '@cipherbay/core/bio';
import { wipe } from '@cipherbay/core/bytes';
import { checkArgument, checkOptionNames, checkRegistry, type OptionNames } from '@cipherbay/core/internal';
import {
  type CipherParameters,
  encodeCipherAlgorithm,
  newCipherParameters,
  withPassword,
} from '@cipherbay/core/internal/formats';
import type { EncryptionParams } from '@cipherbay/core/keys';
import { encodeEncryptionAlgorithm } from '@cipherbay/core/keys/formats';
import { Certificate } from '../../x509/certificate.ts';
import { withSources, type WithSources } from '../../x509/sources.ts';
import { identify } from '../certificate-id.ts';
import { DATA } from '../identifiers.ts';
import { type Front, Message } from '../message.ts';
import { canonical, CONTENT_NAMES, type ContentOptions } from '../mime/text.ts';
import { type Content, toSource } from '../stream/content.ts';
import { type AgreementChoices, agreeWith } from './key-agreement.ts';
import { aesWrapFor, keyWrap } from './key-wrap.ts';
import { type PasswordRecipient, wrapWithPassword } from './password.ts';
import { type RecipientChecks, recipientKey } from './recipient-key.ts';
import { authEnvelopedTail, envelopedHead, type RecipientInfo, refuseCcm } from './structure.ts';

export interface CertificateRecipient extends AgreementChoices {
  /** Only its key's size and usage are checked: validate it with `verifyCertificate` first. */
  readonly certificate: Certificate;
  /** Names the certificate by its subject key identifier, not by issuer and serial number. */
  readonly keyId?: boolean;
  /** For an RSA key: OAEP with SHA-256 by default. */
  readonly encryption?: EncryptionParams;
}

/** Someone who holds the same AES key. */
export interface SecretKeyRecipient {
  readonly secretKey: Uint8Array;
  readonly secretKeyId: Uint8Array;
}

export type Recipient = Certificate | CertificateRecipient | SecretKeyRecipient | PasswordRecipient;

export interface EncryptMessageOptions extends ContentOptions, RecipientChecks {
  readonly recipients: readonly Recipient[];
  /** `aes-256-gcm` by default, which makes AuthEnvelopedData. With a CBC cipher, changes go unnoticed. */
  readonly cipher?: string;
}

export interface EncryptDataOptions extends ContentOptions {
  readonly secretKey: Uint8Array;
  /** AES in CBC mode by default, with the size of the key. */
  readonly cipher?: string;
}

const ENCRYPT_NAMES: OptionNames<EncryptMessageOptions> = {
  ...CONTENT_NAMES,
  recipients: 'array',
  cipher: 'string',
  unsafeAllowSmallKeys: 'boolean',
  unsafeIgnoreKeyUsage: 'boolean',
};
const DATA_NAMES: OptionNames<EncryptDataOptions> = { ...CONTENT_NAMES, secretKey: 'bytes', cipher: 'string' };
const CERTIFICATE_NAMES: OptionNames<CertificateRecipient> = {
  certificate: true,
  keyId: 'boolean',
  encryption: 'object',
  kdfDigest: 'string',
  cofactor: 'boolean',
  wrap: 'string',
};
const PASSWORD_NAMES: OptionNames<PasswordRecipient> = {
  password: ['string', 'bytes', 'function'],
  iterations: 'number',
  cipher: 'string',
};
const SECRET_KEY_NAMES: OptionNames<SecretKeyRecipient> = { secretKey: 'bytes', secretKeyId: 'bytes' };

const has = <Name extends string>(recipient: object, name: Name): recipient is Record<Name, unknown> =>
  Reflect.get(recipient, name) !== undefined;

function contentCipher(registry: Registry, name: string): CipherParameters {
  const parameters = newCipherParameters(registry, name);
  refuseCcm(parameters.cipher);
  if (!parameters.cipher.mode.startsWith('wrap')) return parameters;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `${name} wraps keys and cannot encrypt content; use aes-256-gcm`);
}

function newContentKey(registry: Registry, { cipher, keyLength }: CipherParameters): Uint8Array {
  const key = registry.randomBytes(keyLength);
  if (!cipher.primitive?.startsWith('des')) return key;
  // RFC 3370 section 4.2.1 wants odd parity in each byte of a DES key.
  key.forEach((byte, at) => (key[at] = byte ^ ((0x9669 >> ((byte ^ (byte >> 4)) & 15)) & 1)));
  return key;
}

async function infoFor(
  registry: Registry,
  recipient: Exclude<Recipient, Certificate>,
  contentKey: Uint8Array,
  { cipher }: CipherParameters,
  checks: RecipientChecks,
): Promise<RecipientInfo> {
  const kinds = ['certificate', 'password', 'secretKey'].filter((name) => has(recipient, name)).length;
  if (kinds > 1 || (kinds === 0 && !('password' in recipient))) {
    const message = 'each recipient is a Certificate, or has exactly one of certificate, password and secretKey';
    throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
  }
  if (!has(recipient, 'certificate') && !has(recipient, 'secretKey')) {
    checkOptionNames('recipient', recipient, PASSWORD_NAMES);
    const value = await withPassword(recipient.password, 'the new message', (password) =>
      wrapWithPassword(registry, contentKey, password, recipient),
    );
    return { type: 'password', value };
  }
  if (has(recipient, 'secretKey')) {
    checkOptionNames('recipient', recipient, SECRET_KEY_NAMES);
    const { info, identifier: algorithm } = keyWrap(registry, aesWrapFor(recipient.secretKey.length));
    const encryptedKey = registry.cipher(info.name).encrypt(recipient.secretKey, undefined, contentKey);
    return { type: 'secretKey', value: { version: 4, key: { id: recipient.secretKeyId }, algorithm, encryptedKey } };
  }
  // A signer may be listed as it is, private key and all, so that the sender can read the message too.
  checkOptionNames('recipient', recipient, CERTIFICATE_NAMES, { key: true });
  const peer = recipientKey(registry, recipient.certificate, checks);
  const id = identify(recipient.certificate, recipient.keyId);
  if (peer.type !== 'rsa') {
    const wrap = recipient.wrap ?? (cipher.name === 'des-ede3-cbc' ? 'des3-wrap' : aesWrapFor(contentKey.length));
    return { type: 'agreement', value: await agreeWith(registry, { peer, id, contentKey }, { ...recipient, wrap }) };
  }
  const { encryption = { scheme: 'rsa-oaep', digest: 'sha256' } } = recipient;
  const algorithm = encodeEncryptionAlgorithm(encryption);
  const encryptedKey = await peer.encrypt(encryption, contentKey);
  return { type: 'transport', value: { version: id.type === 'keyId' ? 2 : 0, id, algorithm, encryptedKey } };
}

/** RFC 5652 section 6.1. */
function envelopedVersion(infos: readonly RecipientInfo[]): number {
  if (infos.some(({ type }) => type === 'password')) return 3;
  return infos.every(({ type, value }) => type === 'transport' && value.version === 0) ? 0 : 2;
}

/** The key is no longer needed once this has returned its promise. */
function encrypted(
  registry: Registry,
  plaintext: Source,
  { type, head, key, parameters }: Pick<Front, 'type' | 'head'> & { key: Uint8Array; parameters: CipherParameters },
): Promise<Message> {
  const { cipher, iv, effectiveKeyBits, tagLength } = parameters;
  const front = { type, head, contentType: DATA, cipher: encodeCipherAlgorithm(parameters) };
  let tail: Uint8Array = new Uint8Array(0);
  const finish = (): typeof front & { tail: Uint8Array } => ({ ...front, tail });
  if (cipher.kind === 'cipher') {
    const encryptor = registry.cipher(cipher.name).createEncryptor(key, iv, { effectiveKeyBits });
    return Message.of({ front, content: readThrough(plaintext, [cipherFilter(encryptor)]), finish });
  }
  const aead = registry.aead(cipher.name).withKey(key, { tagLength });
  const sealer = aead.createSealer(iv);
  function final(): Uint8Array {
    const last = sealer.final();
    aead.wipe();
    tail = authEnvelopedTail.write({ tag: last.subarray(-aead.tagLength) });
    return last.subarray(0, -aead.tagLength);
  }
  const content = readThrough(plaintext, [{ update: (chunk) => sealer.update(chunk), final }]);
  return Message.of({ front, content, finish });
}

/**
 * Encrypts content of any length, so that each of the recipients can decrypt it.
 *
 * @example
 * const message = await encryptMessage(registry, fileSource('backup.tar'), { recipients: [certificate, { password }] });
 */
export async function encryptMessage(
  registry: Registry,
  content: Content,
  given: WithSources<EncryptMessageOptions>,
): Promise<Message> {
  checkRegistry('encryptMessage', registry);
  checkArgument(content, 'content', 'bytes', 'string', 'iterable');
  const options = await withSources(registry, given);
  checkOptionNames('encryption', options, ENCRYPT_NAMES);
  if (!options.recipients?.length) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'at least one recipient is needed');
  const parameters = contentCipher(registry, options.cipher ?? 'aes-256-gcm');
  const key = newContentKey(registry, parameters);
  try {
    const recipients = [];
    for (const given of options.recipients) {
      const recipient = given instanceof Certificate ? { certificate: given } : given;
      recipients.push(await infoFor(registry, recipient, key, parameters, options));
    }
    const type = parameters.cipher.kind === 'aead' ? 'auth-enveloped' : 'enveloped';
    const head = envelopedHead.write({ version: type === 'enveloped' ? envelopedVersion(recipients) : 0, recipients });
    return await encrypted(registry, canonical(toSource(content), options), { type, head, key, parameters });
  } finally {
    wipe(key);
  }
}

/** Makes EncryptedData, which has no recipients and no authentication: the reader must have the key. */
export async function encryptData(registry: Registry, content: Content, options: EncryptDataOptions): Promise<Message> {
  checkRegistry('encryptData', registry);
  checkArgument(content, 'content', 'bytes', 'string', 'iterable');
  checkArgument(options, 'options', 'object');
  checkOptionNames('encryption', options, DATA_NAMES);
  const { secretKey: key, cipher = `aes-${[16, 24].includes(key.length) ? 8 * key.length : 256}-cbc` } = options;
  const parameters = contentCipher(registry, cipher);
  if (parameters.cipher.kind === 'aead')
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `EncryptedData has no room for the tag of ${cipher}; use CBC`);
  const plaintext = canonical(toSource(content), options);
  return encrypted(registry, plaintext, { type: 'encrypted', head: der.integer(0), key, parameters });
}
