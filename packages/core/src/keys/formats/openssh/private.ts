// OpenSSH's private key file, as its PROTOCOL.key describes it.

import { concatBytes, equalBytes, wipe } from '../../../bytes/bytes.ts';
import { encodeUtf8 } from '../../../bytes/text.ts';
import { CipherbayError } from '../../../errors.ts';
import type { CostBudget } from '../../../pbe/derivation.ts';
import { wrongPassword } from '../../../pbe/encrypt.ts';
import { OPENSSH_KEY, OPENSSH_MAGIC } from '../../../pem/kinds.ts';
import { encodePem } from '../../../pem/pem.ts';
import type { Registry } from '../../../registry/registry.ts';
import type { PrivateKeyData } from '../../data.ts';
import { type SshCipher, sshCipher } from './ciphers.ts';
import { keyTypeFor, publicBlob, readKeyType } from './key-types.ts';
import { checkComment } from './public.ts';
import { sshFields, SshReader, uint32 } from './wire.ts';

export interface OpensshOptions {
  /** For `openssh`: the text that follows the key, such as `ann@laptop`. */
  readonly comment?: string;
  /** For a private `openssh` key: the rounds of bcrypt_pbkdf, 24 by default. */
  readonly rounds?: number;
}

interface Protection {
  readonly cipher: SshCipher;
  readonly salt: Uint8Array;
  readonly rounds: number;
}

const NONE = 'none';
const BCRYPT = 'bcrypt';
const PLAIN_BLOCK = 8;
/** About as many iterations of PBKDF2 take as long as one round. */
const ITERATIONS_PER_ROUND = 10_000;

function withSecret<T>(
  registry: Registry,
  { cipher, salt, rounds }: Protection,
  password: Uint8Array,
  use: (secret: Uint8Array) => T,
): T {
  // The rounds are the writer's own choice, or have passed the reader's budget.
  const secret = registry
    .kdf('bcrypt-pbkdf')
    .derive({ password, salt, rounds }, cipher.secretLength, { maxWork: Infinity });
  try {
    return use(secret);
  } finally {
    wipe(secret);
  }
}

function readProtection(registry: Registry, file: SshReader, source: string): Protection | undefined {
  const [cipherName, kdf, parameters] = [file.name(), file.name(), new SshReader(file.string(), source)];
  if (cipherName === NONE && kdf === NONE) return undefined;
  if (cipherName === NONE || kdf === NONE) throw file.damaged();
  if (kdf !== BCRYPT) throw new CipherbayError('ERR_UNSUPPORTED', `the KDF ${kdf} is not supported in OpenSSH keys`);
  const [salt, rounds] = [parameters.string(), parameters.uint32()];
  if (salt.length === 0 || rounds === 0) throw file.damaged();
  return { cipher: sshCipher(registry, cipherName), salt, rounds };
}

/** A random number, twice, shows that the password was right. */
const hasCheck = (section: Uint8Array): boolean => equalBytes(section.subarray(0, 4), section.subarray(4, 8));

function readSection(section: Uint8Array, blob: Uint8Array, source: string): PrivateKeyData {
  const fields = new SshReader(section, source);
  if (!hasCheck(fields.take(8))) throw fields.damaged();
  const type = readKeyType(fields, source);
  const key = type.readPrivate(fields);
  fields.string();
  const isPadded = fields.rest.every((byte, i) => byte === i + 1);
  // Programs show the blob without a password, so it must be the key that is then used.
  if (!isPadded || !equalBytes(sshFields(type.name, ...type.publicFields(key)), blob)) throw fields.damaged();
  return key;
}

/** The key or, if it is encrypted, a function that opens it with a password. */
export function decodeOpensshKey(
  registry: Registry,
  bytes: Uint8Array,
  source: string,
  budget: CostBudget,
): PrivateKeyData | ((password: Uint8Array) => PrivateKeyData) {
  const file = new SshReader(bytes.subarray(OPENSSH_MAGIC.length), source);
  const protection = readProtection(registry, file, source);
  if (file.uint32() !== 1) throw file.damaged();
  const blob = file.string();
  // A key that could not be used is refused before anyone is asked for its password.
  readKeyType(new SshReader(blob, source), source);
  const length = file.uint32();
  const section = file.take(length + (protection?.cipher.tagLength ?? 0));
  if (!protection) return readSection(section, blob, source);
  if (length === 0 || length % protection.cipher.blockSize !== 0) throw file.damaged();
  budget.spend({ iterations: protection.rounds * ITERATIONS_PER_ROUND });
  return (password) => {
    if (password.length === 0) throw wrongPassword(source);
    const plaintext = withSecret(registry, protection, password, (secret) =>
      protection.cipher.open(registry, secret, section),
    );
    try {
      if (!plaintext || !hasCheck(plaintext)) throw wrongPassword(source);
      return readSection(plaintext, blob, source);
    } finally {
      wipe(plaintext);
    }
  };
}

function newSection(registry: Registry, key: PrivateKeyData, comment: string, blockSize: number): Uint8Array {
  const type = keyTypeFor(key);
  const check = registry.randomBytes(4);
  const secrets = sshFields(type.name, ...type.privateFields(key), checkComment(comment));
  const padding = Uint8Array.from({ length: -(8 + secrets.length) & (blockSize - 1) }, (_, i) => i + 1);
  const section = concatBytes([check, check, secrets, padding]);
  wipe(secrets);
  return section;
}

function fileOf(key: PrivateKeyData, section: Uint8Array, protection?: Protection): Uint8Array {
  const head = protection
    ? sshFields(protection.cipher.sshName, BCRYPT, concatBytes([sshFields(protection.salt), uint32(protection.rounds)]))
    : sshFields(NONE, NONE, '');
  const length = uint32(section.length - (protection?.cipher.tagLength ?? 0));
  const bytes = concatBytes([encodeUtf8(OPENSSH_MAGIC), head, uint32(1), sshFields(publicBlob(key)), length, section]);
  const file = encodeUtf8(encodePem(OPENSSH_KEY, bytes));
  wipe(bytes);
  return file;
}

export function encodeOpensshKey(
  registry: Registry,
  key: PrivateKeyData,
  { comment = '', cipher = 'aes-256-ctr', rounds = 24 }: OpensshOptions & { readonly cipher?: string },
  password?: Uint8Array,
): Uint8Array {
  if (password?.length === 0)
    throw new CipherbayError(
      'ERR_INVALID_ARGUMENT',
      'OpenSSH takes an empty password for none; give one, or no cipher',
    );
  const protection = password && { cipher: sshCipher(registry, cipher), salt: registry.randomBytes(16), rounds };
  const section = newSection(registry, key, comment, protection?.cipher.blockSize ?? PLAIN_BLOCK);
  try {
    if (!password || !protection) return fileOf(key, section);
    const sealed = withSecret(registry, protection, password, (secret) =>
      protection.cipher.seal(registry, secret, section),
    );
    return fileOf(key, sealed, protection);
  } finally {
    wipe(section);
  }
}
