// Wrapping the content key for a password.

import { equalBytes, wipe } from '../bytes/bytes.ts';
import type { OperationContext } from '../engine/public-key.ts';
import { CipherbayError } from '../errors.ts';
import { checkOptionNames, type OptionNames } from '../option-names.ts';
import type { Registry } from '../registry/registry.ts';
import type { KdfLimits } from '../symmetric/named-kdf.ts';
import type { PasswordEntry } from './header.ts';
import { deriveKey, KEY_SIZE, mask } from './recipients.ts';

/** A password in the place of a key. The costs are Argon2id's, and matter only for sealing. */
export interface EnvelopePassword {
  /** Text is read as UTF-8. */
  readonly password: string | Uint8Array;
  /** In KiB. The default is 65,536. */
  readonly memory?: number;
  /** The default is 3. */
  readonly passes?: number;
  /** The default is 4. */
  readonly lanes?: number;
}

const NAMES: OptionNames<EnvelopePassword> = {
  password: ['string', 'bytes'],
  memory: 'number',
  passes: 'number',
  lanes: 'number',
};
const SALT_SIZE = 16;

export const isPassword = (party: unknown): party is EnvelopePassword =>
  typeof party === 'object' && party !== null && 'password' in party;

/** Puts the mask on a key, or takes it off. `check` tells a wrong password from a damaged envelope. */
async function applyPassword(
  registry: Registry,
  given: EnvelopePassword,
  { salt, memory, passes, lanes, wrappedKey }: Omit<PasswordEntry, 'check'>,
  { maxMemory, maxWork, signal }: KdfLimits & OperationContext,
): Promise<Pick<PasswordEntry, 'check' | 'wrappedKey'>> {
  const secret = await registry
    .kdf('argon2id')
    .deriveAsync({ password: given.password, salt, memory, passes, lanes }, KEY_SIZE, { maxMemory, maxWork, signal });
  const check = deriveKey(registry, secret, 'password');
  return { check, wrappedKey: mask(registry, secret, { keyId: check, encapsulation: salt, wrappedKey }) };
}

export async function wrapForPassword(
  registry: Registry,
  given: EnvelopePassword,
  contentKey: Uint8Array,
  options: KdfLimits & OperationContext,
): Promise<PasswordEntry> {
  checkOptionNames('password', given, NAMES);
  if (!given.password?.length)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', "an envelope's password must not be empty");
  const { parameters } = registry.catalogue.get('kdf', 'argon2id');
  const cost = (name: 'memory' | 'passes' | 'lanes'): number => given[name] ?? Number(parameters![name]!.default);
  const setting = {
    salt: registry.randomBytes(SALT_SIZE),
    memory: cost('memory'),
    passes: cost('passes'),
    lanes: cost('lanes'),
  };
  return { ...setting, ...(await applyPassword(registry, given, { ...setting, wrappedKey: contentKey }, options)) };
}

export async function unwrapWithPassword(
  registry: Registry,
  given: EnvelopePassword,
  entry: PasswordEntry | undefined,
  options: KdfLimits & OperationContext,
): Promise<Uint8Array> {
  checkOptionNames('password', given, NAMES);
  if (!entry)
    throw new CipherbayError('ERR_KEY_MISMATCH', 'the envelope was not sealed for a password; open it with a key');
  const { salt, wrappedKey, memory, passes, lanes } = entry;
  if (salt.length !== SALT_SIZE || wrappedKey.length !== KEY_SIZE || passes < 1 || lanes < 1 || memory < 8 * lanes) {
    throw new CipherbayError('ERR_MALFORMED', "the envelope's entry for its password is damaged");
  }
  const { check, wrappedKey: contentKey } = await applyPassword(registry, given, entry, options);
  if (equalBytes(check, entry.check)) return contentKey;
  wipe(contentKey);
  throw new CipherbayError('ERR_BAD_PASSWORD', "the password is not the envelope's");
}
