import type { KeyImplementation } from '@cipherbay/core';
import type { OctetKeyType, OctetPrivateData, OctetPublicData } from '@cipherbay/core/keys';
import * as sets from '@noble/post-quantum/slh-dsa.js';
import { contextOf } from './context.ts';

export function slhDsaKeys(name: string): KeyImplementation {
  const type = name as OctetKeyType;
  const noble = Reflect.get(sets, type.replaceAll('-', '_')) as sets.SphincsSigner;
  // FIPS 205 section 9.1: a private key ends with its public key.
  const fromSecret = (privateKey: Uint8Array): OctetPrivateData => ({
    type,
    privateKey,
    publicKey: privateKey.slice(privateKey.length / 2),
  });
  return {
    importPublic: (data) => ({
      verify: (params, message, signature) =>
        noble.verify(signature, message, (data as OctetPublicData).publicKey, contextOf(params)),
    }),
    importPrivate: (data) => ({
      sign: (params, message) => noble.sign(message, (data as OctetPrivateData).privateKey, contextOf(params)),
    }),
    complete: (input) => fromSecret((input as OctetPrivateData).privateKey),
    generate: () => fromSecret(noble.keygen().secretKey),
  };
}
