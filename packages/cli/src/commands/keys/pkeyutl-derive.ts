import type { Registry } from '@cipherbay/core';
import { x942Kdf, x963Kdf } from '@cipherbay/core/kdf';
import type { PrivateKey } from '@cipherbay/core/keys';
import { usageError } from '../../framework/command.ts';
import type { NamedOptions } from '../../framework/named-options.ts';
import { describeCurve } from '@cipherbay/core/engine/base';

type Finish = (secret: Uint8Array) => Uint8Array;

/** The KDF that EVP_KEYEXCH-ECDH(7) or EVP_KEYEXCH-DH(7) applies to the secret, if the options ask for it. */
function kdfOf(registry: Registry, options: NamedOptions, isDh: boolean): Finish | undefined {
  if (!options.choice([isDh ? 'X942KDF-ASN1' : 'X963KDF', ''], 'kdf-type')) return undefined;
  const digest = options.text('kdf-digest', isDh ? 'dh_kdf_md' : 'ecdh_kdf_md') ?? options.missing('kdf-digest');
  const length = options.integer('kdf-outlen') || options.missing('kdf-outlen');
  const ukm = options.bytes('kdf-ukm');
  if (!isDh) return (secret) => x963Kdf(registry, secret, { digest, info: ukm, length });
  const wrap = options.text('cekalg') ?? options.missing('cekalg');
  return (secret) => x942Kdf(registry, secret, { digest, wrap, partyUInfo: ukm, length });
}

/** Reads the options of `-derive`, and returns what turns the shared secret into the output. */
export function derivation(registry: Registry, key: PrivateKey, options: NamedOptions, kdflen = Infinity): Finish {
  const [isDh, isEc] = [key.schemes.includes('dh'), key.type === 'ec'];
  const keepsZeros = !isDh || (options.boolean('dh_pad') ?? options.boolean('pad'));
  const mode = isEc && options.choice(['-1', '0', '1'], 'ecdh_cofactor_mode', 'ecdh-cofactor-mode');
  // Where the cofactor is 1, both modes give the same secret.
  if (mode === '1' && describeCurve(key.publicKey.data).cofactor !== 1n)
    throw usageError('ecdh_cofactor_mode:1 is supported only on curves whose cofactor is 1');
  const kdf = isDh || isEc ? kdfOf(registry, options, isDh) : undefined;
  options.finish(`${isDh ? 'DH' : 'ECDH'}${kdf || !(isDh || isEc) ? '' : ' without kdf-type'}`);
  return (secret) => {
    if (isEc && !kdf) return secret.subarray(0, kdflen);
    const result = kdf?.(secret) ?? (keepsZeros ? secret : secret.subarray(secret.findIndex(Boolean)));
    if (result.length > kdflen) throw usageError(`the secret has ${result.length} bytes, which is more than -kdflen`);
    return result;
  };
}
