// The PHC string format, as Argon2's reference implementation and libsodium write it.
import { fromBase64, toBase64 } from '../bytes/base64.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import { kdfHashing, type Scheme } from './scheme.ts';

const SHAPE =
  /^(\$(argon2(?:id|i|d))(?:\$v=(16|19))?\$([^$]{1,256})\$([\d+/A-Za-z]{11,1366})\$)([\d+/A-Za-z]{6,1366})$/;
const FIELD = /^(?:[mtp]=[1-9]\d{0,9}|data=[\d+/A-Za-z]*)$/;
const SALT_LENGTH = 16;
const HASH_LENGTH = 32;

const encode = (bytes: Uint8Array): string => toBase64(bytes).replaceAll('=', '');
const decode = (text: string): Uint8Array => fromBase64(text + '='.repeat(-text.length & 3));

export const argon2id: Scheme = {
  costs: ['memory', 'passes', 'lanes'],
  hash(registry, password, options) {
    const salt = options.salt === undefined ? registry.randomBytes(SALT_LENGTH, options) : encodeUtf8(options.salt);
    const { parameters: described } = registry.catalogue.get('kdf', 'argon2id');
    const [memory, passes, lanes] = (['memory', 'passes', 'lanes'] as const).map(
      (cost) => options[cost] ?? described![cost]!.default,
    );
    return kdfHashing(registry, options, {
      name: 'argon2id',
      parameters: { password, salt, memory, passes, lanes },
      length: HASH_LENGTH,
      write: (output) => `$argon2id$v=19$m=${memory},t=${passes},p=${lanes}$${encode(salt)}$${encode(output)}`,
    });
  },

  /** Argon2i and Argon2d too. A string with no version is from before 19, and libraries order the costs in several ways. */
  rehash(registry, password, stored, limits) {
    const [, setting, name, version = 16, list = '', salt, hash] = SHAPE.exec(stored) ?? [];
    const fields = list.split(',');
    if (!name || !fields.every((field) => FIELD.test(field))) return undefined;
    const named = new Map(fields.map((field) => field.split('=') as [string, string]));
    const [memory, passes, lanes] = ['m', 't', 'p'].map((letter) => Number(named.get(letter)));
    const data = named.get('data') ?? '';
    if (named.size < fields.length || !memory || !passes || !lanes) return undefined;
    if ([salt!, hash!, data].some(({ length }) => length % 4 === 1)) return undefined;
    return kdfHashing(registry, limits, {
      name,
      parameters: {
        password,
        salt: decode(salt!),
        memory,
        passes,
        lanes,
        version: Number(version),
        associatedData: decode(data),
      },
      length: decode(hash!).length,
      write: (output) => setting + encode(output),
    });
  },
};
