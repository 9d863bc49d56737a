import { CipherbayError, type Engine } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { CKF, CKM } from '../binding/constants.ts';
import { DIGESTS } from '../binding/mechanisms.ts';
import { hasMechanism } from '../binding/slots.ts';
import type { Devices } from '../device/devices.ts';
import type { Token } from '../device/token.ts';
import { parseUri, type Pkcs11Uri } from '../uri.ts';
import { aesBlocks, aesCbc, AesKey } from './aes.ts';
import { tokenDigest } from './digests.ts';
import { aesGcm, takesOurNonce } from './gcm.ts';
import { tokenRandom } from './random.ts';

export type SymmetricTables = Pick<Engine, 'digests' | 'blockCiphers' | 'ciphers' | 'aeads' | 'random'>;

function candidates(devices: Devices, uri: Pkcs11Uri): Token[] {
  try {
    const tokens = devices.tokensSync(uri);
    if (tokens.length > 0 || devices.settings.token === undefined) return tokens;
    throw new CipherbayError('ERR_KEY_OPERATION', "no token matches the pkcs11 engine's TOKEN setting");
  } catch (error) {
    // With `-engine pkcs11`, the only module may be the one that a key's URI names.
    if (devices.configured) throw error;
    return [];
  }
}

const everySize = <T>(mode: string, implementation: T): Record<string, T> =>
  Object.fromEntries([128, 192, 256].map((bits) => [`aes-${bits}-${mode}`, implementation]));

/** What the default token's mechanism list allows, or nothing while there is no token. */
export function symmetricTables(devices: Devices): SymmetricTables | undefined {
  const uri = parseUri(devices.settings.token ?? 'pkcs11:');
  const [token, ...others] = candidates(devices, uri);
  if (!token) return undefined;
  const mechanisms = token.runSync(() => token.mechanisms());
  const ciphersWith = (mechanism: number): boolean => hasMechanism(mechanisms, mechanism, CKF.ENCRYPT | CKF.DECRYPT);
  // The PIN may be that of any of the tokens.
  const given = others.length > 0 ? undefined : (uri.pinValue ?? devices.settings.pin);
  const bytes = typeof given === 'string' ? encodeUtf8(given) : typeof given === 'function' ? undefined : given;
  const pin = bytes?.length ? bytes : undefined;
  const withKey = (key: Uint8Array): AesKey => new AesKey(token, key, pin);
  const digests = Object.entries(DIGESTS)
    .filter(([, row]) => hasMechanism(mechanisms, row!.digest, CKF.DIGEST))
    .map(([name, row]) => [name, tokenDigest(token, row!.digest, pin)] as const);
  let aeads: Engine['aeads'];
  return {
    digests: Object.fromEntries(digests),
    random: token.info.flags & CKF.RNG ? tokenRandom(token, pin) : undefined,
    blockCiphers: ciphersWith(CKM.AES_ECB) ? { aes: aesBlocks(withKey) } : {},
    ciphers: ciphersWith(CKM.AES_CBC) ? everySize('cbc', aesCbc(withKey)) : {},
    // Where the token's own GCM will not do, core builds GCM from the token's blocks.
    get aeads() {
      return (aeads ??= ciphersWith(CKM.AES_GCM) && takesOurNonce(withKey) ? everySize('gcm', aesGcm(withKey)) : {});
    },
  };
}
