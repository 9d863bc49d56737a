// OpenBSD's string. $2a$, $2b$ and $2y$ are one algorithm; $2x$ marks the hashes of a bug, and is not read.
import { fromBase64, toBase64 } from '../bytes/base64.ts';
import type { Registry } from '../registry/registry.ts';
import { type Hashing, invalid, kdfHashing, type PasswordLimits, type Scheme } from './scheme.ts';

const SHAPE = /^(\$2[aby]\$(?:0[4-9]|[12]\d|3[01])\$[./\dA-Za-z]{22})[./\dA-Za-z]{31}$/;
const MAX_PASSWORD_LENGTH = 72;
/** The string leaves out the last byte of the output. */
const HASH_LENGTH = 23;

const SHARED = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';
const [USUAL, OWN] = [`${SHARED}+/`, `./${SHARED}`];

const translate = (text: string, from: string, to: string): string =>
  text.replaceAll(/./g, (digit) => to[from.indexOf(digit)] ?? '');
const encode = (bytes: Uint8Array): string => translate(toBase64(bytes), USUAL, OWN);
const decodeSalt = (text: string): Uint8Array => fromBase64(`${translate(text, OWN, USUAL)}AA`).subarray(0, 16);

function hashing(
  registry: Registry,
  password: Uint8Array,
  setting: string,
  cost: number,
  limits: PasswordLimits,
): Hashing {
  return kdfHashing(registry, limits, {
    name: 'bcrypt',
    parameters: { password, cost, salt: decodeSalt(setting.slice(-22)) },
    length: HASH_LENGTH,
    write: (output) => setting + encode(output),
  });
}

export const bcrypt: Scheme = {
  costs: ['cost'],
  hash(registry, password, options) {
    if (password.length > MAX_PASSWORD_LENGTH || password.includes(0)) {
      throw invalid(
        `bcrypt would pass over what follows a zero byte or byte ${MAX_PASSWORD_LENGTH} of the password; use argon2id`,
      );
    }
    if (options.salt !== undefined && !/^[./\dA-Za-z]{22}$/.test(options.salt)) {
      throw invalid('the salt for bcrypt must be 22 letters, digits, . or /');
    }
    const salt = options.salt === undefined ? registry.randomBytes(16, options) : decodeSalt(options.salt);
    const cost = options.cost ?? Number(registry.catalogue.get('kdf', 'bcrypt').parameters!.cost!.default);
    return hashing(registry, password, `$2b$${String(cost).padStart(2, '0')}$${encode(salt)}`, cost, options);
  },

  /** Other programs cut a long password when they stored it. */
  rehash(registry, password, stored, limits) {
    const setting = SHAPE.exec(stored)?.[1];
    if (setting === undefined) return undefined;
    return hashing(registry, password.subarray(0, MAX_PASSWORD_LENGTH), setting, Number(setting.slice(4, 6)), limits);
  },
};
