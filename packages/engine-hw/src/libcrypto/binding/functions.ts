// The part of OpenSSL's interface that this engine calls. It is the same in versions 3 and 4.
import type * as Koffi from 'koffi';

export type Pointer = bigint;

interface Types {
  v: void;
  i: number;
  l: number;
  z: number;
  s: string | null;
  p: Pointer | Uint8Array | null;
}

const C_TYPES: Record<keyof Types, string> = {
  v: 'void',
  i: 'int',
  l: 'unsigned long',
  z: 'size_t',
  s: 'const char *',
  p: 'void *',
};

/** Each is the result's type and then the parameters', as letters of {@link C_TYPES}. */
const SIGNATURES = {
  OpenSSL_version: 's:i',
  ERR_peek_last_error: 'l:',
  ERR_reason_error_string: 's:l',
  ERR_clear_error: 'v:',
  RAND_priv_bytes: 'i:pi',

  EVP_CIPHER_fetch: 'p:pss',
  EVP_CIPHER_get_key_length: 'i:p',
  EVP_CIPHER_get_iv_length: 'i:p',
  EVP_CIPHER_get_block_size: 'i:p',
  EVP_CIPHER_CTX_new: 'p:',
  EVP_CIPHER_CTX_free: 'v:p',
  EVP_CIPHER_CTX_ctrl: 'i:piip',
  EVP_CIPHER_CTX_set_padding: 'i:pi',
  EVP_CipherInit_ex: 'i:pppppi',
  EVP_CipherUpdate: 'i:ppppi',
  EVP_CipherFinal_ex: 'i:ppp',

  EVP_MD_fetch: 'p:pss',
  EVP_MD_get_size: 'i:p',
  EVP_MD_get_block_size: 'i:p',
  EVP_MD_CTX_new: 'p:',
  EVP_MD_CTX_free: 'v:p',
  EVP_MD_CTX_copy_ex: 'i:pp',
  EVP_Digest: 'i:pzpppp',
  EVP_DigestInit_ex: 'i:ppp',
  EVP_DigestUpdate: 'i:ppz',
  EVP_DigestFinal_ex: 'i:ppp',
  PKCS5_PBKDF2_HMAC: 'i:pipiipip',

  EVP_PKEY_free: 'v:p',
  EVP_PKEY_dup: 'p:p',
  EVP_PKEY_fromdata_init: 'i:p',
  EVP_PKEY_fromdata: 'i:ppip',
  EVP_PKEY_set1_encoded_public_key: 'i:ppz',
  EVP_PKEY_get_raw_public_key: 'i:ppp',
  EVP_PKEY_CTX_new_from_name: 'p:pss',
  EVP_PKEY_CTX_new_from_pkey: 'p:pps',
  EVP_PKEY_CTX_free: 'v:p',
  EVP_PKEY_CTX_set_signature_md: 'i:pp',
  EVP_PKEY_CTX_set_rsa_padding: 'i:pi',
  EVP_PKEY_CTX_set_rsa_mgf1_md: 'i:pp',
  EVP_PKEY_CTX_set_rsa_pss_saltlen: 'i:pi',
  EVP_PKEY_sign_init: 'i:p',
  EVP_PKEY_sign: 'i:ppppz',
  EVP_PKEY_verify_init: 'i:p',
  EVP_PKEY_verify: 'i:ppzpz',
  EVP_PKEY_derive_init: 'i:p',
  EVP_PKEY_derive_set_peer_ex: 'i:ppi',
  EVP_PKEY_derive: 'i:ppp',
  EVP_DigestSignInit_ex: 'i:ppspspp',
  EVP_DigestSign: 'i:ppppz',
  EVP_DigestVerifyInit_ex: 'i:ppspspp',
  EVP_DigestVerify: 'i:ppzpz',
} as const;

type ParametersOf<Letters> = Letters extends `${infer First extends keyof Types}${infer Rest}`
  ? [Types[First], ...ParametersOf<Rest>]
  : [];

type FunctionOf<Signature> = Signature extends `${infer Result extends keyof Types}:${infer Letters}`
  ? (...parameters: ParametersOf<Letters>) => Result extends 'p' ? Pointer | null : Types[Result]
  : never;

export type Functions = { readonly [Name in keyof typeof SIGNATURES]: FunctionOf<(typeof SIGNATURES)[Name]> };

/** Throws if the library lacks one, so that none can turn out to be missing in the middle of the work. */
export function bindFunctions(library: Koffi.LibraryHandle): Functions {
  const bound = Object.entries(SIGNATURES).map(([name, signature]) => {
    const [result, ...parameters] = Array.from(signature.replace(':', ''), (letter) => C_TYPES[letter as keyof Types]);
    return [name, library.func(name, result!, parameters)] as const;
  });
  return Object.fromEntries(bound) as unknown as Functions;
}
