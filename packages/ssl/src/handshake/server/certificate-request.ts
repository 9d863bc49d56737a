// What a server asks of a client's certificate.

import {
  type CertificateRequest13,
  certificateRequest12,
  certificateTypes,
} from '../../messages/certificate-request.ts';
import type { Handshake } from '../handshake.ts';

export function certificateRequestFor13({ algorithms, options }: Handshake, context: Uint8Array): CertificateRequest13 {
  const extensions = {
    signature_algorithms: algorithms.clientSignatureSchemes.map(({ id }) => id),
    certificate_authorities: options.certificateAuthorities?.length ? options.certificateAuthorities : undefined,
  };
  return { context, extensions };
}

export function sendCertificateRequest12({ algorithms, options, channel }: Handshake): void {
  const schemes = algorithms.clientSignatureSchemes;
  const { RSA, DSS, ECDSA } = certificateTypes;
  channel.send(certificateRequest12(channel.version!), {
    types: schemes.some(({ keyType }) => keyType === 'dsa') ? [RSA, DSS, ECDSA] : [RSA, ECDSA],
    schemes: schemes.map(({ id }) => id),
    authorities: options.certificateAuthorities ?? [],
  });
}
