import { constants, type KeyObject, privateDecrypt, publicEncrypt, type RsaPrivateKey } from 'node:crypto';
import type { KeyImplementation } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { badDecrypt, rsaKeys } from '@cipherbay/core/engine';
import type { EncryptionParams, OaepParams, RsaPrivateData, RsaPublicData } from '@cipherbay/core/keys';
import { adopt } from '../buffers.ts';
import { arithmetic, fitsOpensslRsa } from './arithmetic.ts';
import { base64url, integers, privateFromDer, publicFromJwk } from './key-objects.ts';
import type { Scheduler } from './scheduler.ts';
import { signing, verifying } from './signatures.ts';

const MAX_PRIMES = 5;

/** For generation, which Node can neither report on nor cancel, and for sizes that OpenSSL refuses. */
const plainRsa = rsaKeys(arithmetic);

/** RFC 8017 appendix A.1.2. An RSA-PSS key is loaded as a plain one, since core enforces its restrictions. */
function privateObject({ n, e, d, p, q, dp, dq, qInv, otherPrimes = [] }: RsaPrivateData): KeyObject {
  const others = otherPrimes.map(({ prime, exponent, coefficient }) =>
    der.sequence(...integers(prime, exponent, coefficient)),
  );
  const fields = integers(others.length > 0 ? 1n : 0n, n, e, d, p, q, dp, dq, qInv);
  const algorithm = der.sequence(der.oid('1.2.840.113549.1.1.1'), der.nullValue());
  return privateFromDer(algorithm, der.sequence(...fields, others.length > 0 ? der.sequenceOf(others) : undefined));
}

/** OAEP is the only padding left to Node, which refuses to decrypt PKCS#1 v1.5. */
function oaep(key: KeyObject, params: EncryptionParams): RsaPrivateKey {
  const { digest, label } = params as OaepParams;
  return { key, padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash: digest, oaepLabel: label };
}

export const nativeRsa = (schedule: Scheduler): KeyImplementation => ({
  ...plainRsa,
  importPublic(data) {
    const { n, e } = data as RsaPublicData;
    if (!fitsOpensslRsa(n, e)) return plainRsa.importPublic!(data);
    const key = publicFromJwk({ kty: 'RSA', n: base64url(n), e: base64url(e) });
    return {
      ...verifying(schedule, () => key),
      encrypt: (params, plaintext) => adopt(publicEncrypt(oaep(key, params), plaintext)),
      raw: (block) => adopt(publicEncrypt({ key, padding: constants.RSA_NO_PADDING }, block)),
    };
  },
  importPrivate(data) {
    const { n, e, otherPrimes = [] } = data as RsaPrivateData;
    if (!fitsOpensslRsa(n, e) || otherPrimes.length + 2 > MAX_PRIMES) return plainRsa.importPrivate!(data);
    const key = privateObject(data as RsaPrivateData);
    return {
      ...signing(schedule, () => key),
      decrypt(params, ciphertext) {
        try {
          return adopt(privateDecrypt(oaep(key, params), ciphertext));
        } catch {
          throw badDecrypt();
        }
      },
      raw: (block) => adopt(privateDecrypt({ key, padding: constants.RSA_NO_PADDING }, block)),
    };
  },
});
