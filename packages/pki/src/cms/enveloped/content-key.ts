// Finding the recipient that the caller is, and recovering the content key.

import { CipherbayError, type PasswordSource, type Registry } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import { type CipherParameters, CostBudget, withPassword } from '@cipherbay/core/internal/formats';
import type { PrivateKey } from '@cipherbay/core/keys';
import { type CostLimits, decodeEncryptionAlgorithm } from '@cipherbay/core/keys/formats';
import { checkIssuerKey } from '../../issuing/sign.ts';
import { Certificate } from '../../x509/certificate.ts';
import { identifies } from '../certificate-id.ts';
import { openAgreement } from './key-agreement.ts';
import { keyWrap, unlessWrongKey } from './key-wrap.ts';
import { unwrapWithPassword } from './password.ts';
import { envelopedHead, type InfoOf, infosOf } from './structure.ts';

/** The limits on cost are for all password recipients together. */
export interface Credentials extends CostLimits {
  /** Any handle, from a file, a token or a remote holder. */
  readonly key?: PrivateKey;
  /** Picks the recipient that `key` is for. Without it each is tried. */
  readonly certificate?: Certificate;
  /** The sender's certificate, where the key agreement used that key and not a fresh one. */
  readonly originator?: Certificate;
  /** A shared AES key, or the key of EncryptedData. */
  readonly secretKey?: Uint8Array;
  readonly secretKeyId?: Uint8Array;
  /** A function is called only if the message has a password recipient. */
  readonly password?: PasswordSource;
  /** Fails on bad PKCS#1 v1.5 padding. Whoever can submit messages and see that can then decrypt and sign. */
  readonly unsafeExplicitRejection?: boolean;
  readonly signal?: AbortSignal;
}

type Attempt = () => Promise<Uint8Array | undefined> | Uint8Array | undefined;

const MAX_ATTEMPTS = 1000;

function fits({ cipher, keyLength }: CipherParameters, { length }: Uint8Array): boolean {
  const [shortest, longest] = (cipher.kind === 'cipher' && cipher.keyLengthRange) || [keyLength, keyLength];
  return length >= shortest && length <= longest;
}

/**
 * RFC 3218 section 2.3.2: bad PKCS#1 v1.5 padding gives a key that looks like any other. Left free, that key's
 * length seldom fits the cipher, which picks out the real recipient; a last try at the cipher's length always fits.
 */
function transportAttempts(
  infos: readonly InfoOf<'transport'>[],
  key: PrivateKey,
  { cipher, keyLength }: CipherParameters,
  { certificate, unsafeExplicitRejection, signal }: Credentials,
): Attempt[] {
  const mine = infos.filter(({ id, encryptedKey }) =>
    certificate ? identifies(id, certificate) : encryptedKey.length === (key.publicKey.bits + 7) >> 3,
  );
  const attempt = ({ algorithm, encryptedKey }: InfoOf<'transport'>, plaintextLength?: number): Attempt => {
    return () => {
      const named = decodeEncryptionAlgorithm(algorithm);
      const params = named.scheme === 'rsa-oaep' ? named : { ...named, plaintextLength, unsafeExplicitRejection };
      return unlessWrongKey(() => key.decrypt(params, encryptedKey, { signal }));
    };
  };
  const lengthVaries = cipher.kind === 'cipher' && cipher.keyLengthRange !== undefined;
  const free = mine.length > 1 || lengthVaries ? mine.map((info) => attempt(info)) : [];
  return [...free, ...mine.slice(0, 1).map((info) => attempt(info, keyLength))];
}

function attemptsFor(
  registry: Registry,
  head: Uint8Array,
  cipher: CipherParameters,
  credentials: Credentials,
): Attempt[] {
  const { recipients, originator } = envelopedHead.read(head);
  const { key, certificate, secretKey, secretKeyId, password } = credentials;
  const attempts: Attempt[] = [];
  for (const info of infosOf(recipients, 'secretKey')) {
    if (!secretKey || (secretKeyId && !equalBytes(secretKeyId, info.key.id))) continue;
    const wrap = (): string => keyWrap(registry, info.algorithm).info.name;
    attempts.push(() => unlessWrongKey(() => registry.cipher(wrap()).decrypt(secretKey, undefined, info.encryptedKey)));
  }
  const budget = new CostBudget(credentials);
  const locked = password === undefined ? [] : infosOf(recipients, 'password');
  let answer: ReturnType<Extract<PasswordSource, (purpose: string) => unknown>> | undefined;
  const askOnce = typeof password === 'function' ? (purpose: string) => (answer ??= password(purpose)) : password;
  for (const info of locked)
    attempts.push(() =>
      withPassword(askOnce, 'the message', (bytes) => unwrapWithPassword(registry, info, bytes, budget)),
    );
  if (!key) return attempts;
  if (certificate) checkIssuerKey(registry, certificate, key);
  if (key.type === 'rsa')
    return attempts.concat(transportAttempts(infosOf(recipients, 'transport'), key, cipher, credentials));
  const carried = (originator?.certificates ?? []).filter((der) => der[0] === 0x30).map((der) => new Certificate(der));
  const originators = credentials.originator ? [credentials.originator, ...carried] : carried;
  const agreements = infosOf(recipients, 'agreement').filter(({ keys }) =>
    keys.some(({ id }) => !certificate || identifies(id, certificate)),
  );
  return attempts.concat(
    agreements.map((info) => () => openAgreement(registry, info, { ...credentials, key, originators })),
  );
}

/** The keys that may be the content's, best first and at least one. Only PKCS#1 v1.5 leaves any doubt. */
export async function contentKeys(
  registry: Registry,
  head: Uint8Array,
  cipher: CipherParameters,
  credentials: Credentials,
): Promise<Uint8Array[]> {
  const { key, certificate, secretKey, password } = credentials;
  if (!key && !secretKey && password === undefined)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'a private key, a secret key or a password is needed to decrypt');
  const attempts = attemptsFor(registry, head, cipher, credentials);
  if (attempts.length === 0) {
    const who = certificate ? certificate.subject.toString() : key || secretKey ? 'this key' : 'a password';
    throw new CipherbayError('ERR_KEY_MISMATCH', `the message has no recipient for ${who}`);
  }
  if (attempts.length > MAX_ATTEMPTS)
    throw new CipherbayError(
      'ERR_LIMIT',
      `over ${MAX_ATTEMPTS} recipients would be tried; name one by its certificate`,
    );
  const keys = [];
  let failure: CipherbayError | undefined;
  for (const attempt of attempts) {
    try {
      const found = await attempt();
      if (found && fits(cipher, found)) keys.push(found);
    } catch (error) {
      // Another recipient's curve or algorithm must not stand in the way of ours.
      if (!(error instanceof CipherbayError) || ['ERR_ABORTED', 'ERR_LIMIT'].includes(error.code)) throw error;
      failure ??= error;
    }
    if (keys.length > 0 && key?.type !== 'rsa') break;
  }
  if (keys.length > 0) return keys;
  throw failure ?? new CipherbayError('ERR_BAD_DECRYPT', 'decryption failed: the key or password is wrong');
}
