// What a server asks of a client's certificate.

import {
  type CertificateRequest13,
  certificateRequest12,
  certificateTypes,
} from '../../messages/certificate-request.ts';
import { TLS12 } from '../../protocol/versions.ts';
import type { Handshake } from '../handshake.ts';

/** `ecdsa_sign` stands for EdDSA too (RFC 8422 section 5.5). */
const TYPES: readonly (readonly [type: number, keyTypes: readonly string[]])[] = [
  [certificateTypes.RSA, ['rsa', 'rsa-pss']],
  [certificateTypes.DSS, ['dsa']],
  [certificateTypes.ECDSA, ['ec', 'ed25519', 'ed448']],
];

export function certificateRequestFor13({ algorithms, options }: Handshake, context: Uint8Array): CertificateRequest13 {
  const extensions = {
    signature_algorithms: algorithms.clientSignatureSchemes.map(({ id }) => id),
    certificate_authorities: options.certificateAuthorities?.length ? options.certificateAuthorities : undefined,
  };
  return { context, extensions };
}

export function sendCertificateRequest12({ algorithms, options, channel }: Handshake): void {
  const schemes = algorithms.clientSignatureSchemes;
  // Before TLS 1.2 there are no schemes to narrow the choice.
  const taken = [...schemes.map(({ keyType }) => keyType), ...(channel.version! < TLS12 ? ['rsa', 'ec'] : [])];
  channel.send(certificateRequest12(channel.version!), {
    types: TYPES.filter(([, keyTypes]) => keyTypes.some((it) => taken.includes(it))).map(([type]) => type),
    schemes: schemes.map(({ id }) => id),
    authorities: options.certificateAuthorities ?? [],
  });
}
