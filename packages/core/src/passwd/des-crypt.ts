import { wipe } from '../bytes/bytes.ts';
import { CipherbayError } from '../errors.ts';
import type { Registry } from '../registry/registry.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import { DIGITS } from './encoding.ts';

/** Traditional crypt(3). It reads seven bits from each of the password's first eight bytes, and two of salt. */
export function desCrypt(registry: Registry, password: Uint8Array, salt: string, choice: EngineChoice): string {
  if (!/^[./\dA-Za-z]{2}/.test(salt)) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the salt for DES crypt must be two letters, digits, . or /');
  }
  const info = registry.catalogue.get('kdf', 'des-crypt');
  const { implementation } = registry.select(info, (engine) => engine.desCrypt?.bind(engine), choice);
  const key = new Uint8Array(8).map((_, i) => (password[i] ?? 0) << 1);
  const block = implementation(key, DIGITS.indexOf(salt[0]!) | (DIGITS.indexOf(salt[1]!) << 6));
  wipe(key);
  let text = salt.slice(0, 2);
  for (let bit = 0; bit < 64; bit += 6) {
    const pair = (block[bit >> 3]! << 8) | (block[(bit >> 3) + 1] ?? 0);
    text += DIGITS[(pair >> (10 - (bit & 7))) & 63];
  }
  return text;
}
