import type { PublicKey } from '@cipherbay/core/keys';

const CURVES = ['p-256', 'p-384', 'p-521'];
const OTHER_TYPES = ['ed25519', 'ed448', 'ml-dsa-44', 'ml-dsa-65', 'ml-dsa-87'];

/** Why a stranger's key is refused, for an account or for a certificate. The upper bounds limit our own work. */
export function weaknessOf({ data, bits }: PublicKey): string | undefined {
  if (data.type === 'rsa') {
    const fits = bits >= 2048 && bits <= 8192 && data.e > 65_536n && data.e < 2n ** 33n;
    return fits ? undefined : 'an RSA key needs 2048 to 8192 bits, and an exponent from 65537 to 2^33';
  }
  if (data.type === 'ec' ? CURVES.includes(data.curve) : OTHER_TYPES.includes(data.type)) return undefined;
  return `a key must be one of rsa, ${[...CURVES, ...OTHER_TYPES].join(', ')}`;
}
