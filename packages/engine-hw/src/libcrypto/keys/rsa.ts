import type { KeyImplementation } from '@cipherbay/core';
import type { RsaPrivateData, RsaPublicData, SchemeParams, SignatureParams } from '@cipherbay/core/keys';
import type { Contexts } from '../binding/contexts.ts';
import type { Library } from '../binding/library.ts';
import { type Field, importKey } from './import.ts';
import { NativeKey, type Setting } from './native-key.ts';

const [PSS_PADDING, ANY_SALT] = [6, -2];
const DIGESTS = new Set(['sha1', 'sha224', 'sha256', 'sha384', 'sha512']);
const [LEAST_MODULUS, MODULUS_LIMIT, EXPONENT_LIMIT] = [1n << 1023n, 1n << 8192n, 1n << 64n];

const fits = ({ n, e }: RsaPublicData): boolean => n >= LEAST_MODULUS && n < MODULUS_LIMIT && e < EXPONENT_LIMIT;

function fieldOf([name, value]: [string, bigint]): Field {
  const digits = value.toString(16);
  return [name, 'number', digits.length % 2 === 0 ? digits : `0${digits}`];
}

function supports(_operation: string, params: SchemeParams): boolean {
  if (params.scheme === 'rsa-pss') return DIGESTS.has(params.digest) && DIGESTS.has(params.mgfDigest!);
  return params.scheme === 'rsa-pkcs1' && DIGESTS.has(params.digest);
}

function settingOf(library: Library, params: SignatureParams): Setting {
  const { call } = library;
  const { scheme, digest, mgfDigest, saltLength } = params as Required<SignatureParams & { scheme: 'rsa-pss' }>;
  const isPss = scheme === 'rsa-pss';
  const find = (name: string): bigint => library.made(library.digest(name), `find ${name}`);
  return {
    name: isPss ? `PSS, ${digest}, ${mgfDigest} and a salt of ${saltLength}` : digest,
    apply: (context) =>
      // A context starts out with the padding of PKCS#1 v1.5.
      (!isPss || call.EVP_PKEY_CTX_set_rsa_padding(context, PSS_PADDING) > 0) &&
      call.EVP_PKEY_CTX_set_signature_md(context, find(digest)) > 0 &&
      (!isPss ||
        (call.EVP_PKEY_CTX_set_rsa_mgf1_md(context, find(mgfDigest)) > 0 &&
          call.EVP_PKEY_CTX_set_rsa_pss_saltlen(context, typeof saltLength === 'number' ? saltLength : ANY_SALT) > 0)),
  };
}

/** Signatures with two primes and the usual sizes. The rest is left to the next engine. */
export function rsaKeys(contexts: Contexts): KeyImplementation {
  const { library } = contexts;
  const keyOf = (numbers: Record<string, bigint>): NativeKey =>
    new NativeKey(contexts, () => importKey(library, 'RSA', Object.entries(numbers).map(fieldOf)));
  return {
    importPublic(data) {
      const { n, e } = data as RsaPublicData;
      if (!fits(data as RsaPublicData)) return undefined;
      const key = keyOf({ n, e });
      return {
        supports,
        verifyDigest: (params, digest, signature) => key.verifyDigest(digest, signature, settingOf(library, params)),
      };
    },
    importPrivate(data) {
      const { n, e, d, p, q, dp, dq, qInv, otherPrimes } = data as RsaPrivateData;
      if (!fits(data as RsaPrivateData) || otherPrimes?.length || qInv < 0n || qInv >= n) return undefined;
      const key = keyOf({
        n,
        e,
        d,
        'rsa-factor1': p,
        'rsa-factor2': q,
        'rsa-exponent1': dp,
        'rsa-exponent2': dq,
        'rsa-coefficient1': qInv,
      });
      return {
        supports,
        signDigest: (params, digest) => key.signDigest(digest, settingOf(library, params)),
        destroy: () => key.destroy(),
      };
    },
  };
}
