// The signature and certificates that follow the signed part of a request or a response.

import type { Registry } from '@cipherbay/core';
import { type Asn1Element, type Asn1Reader, contextTag, der } from '@cipherbay/core/asn1';
import type { OptionNames } from '@cipherbay/core/internal';
import { checkIssuerKey, chooseSignature, SIGNING_NAMES, type SigningOptions } from '../issuing/sign.ts';
import { Certificate } from '../x509/certificate.ts';
import { Signed } from '../x509/signed.ts';

export interface OcspSigningOptions extends SigningOptions {
  /** The certificate of `key`. */
  readonly signer: Certificate;
  /** The certificates to send along; by default `signer` alone. */
  readonly certificates?: readonly Certificate[];
}

export const OCSP_SIGNING_NAMES: OptionNames<OcspSigningOptions> = {
  ...SIGNING_NAMES,
  signer: true,
  certificates: true,
};

/** The signature of an OCSP message. Nothing vouches for its `certificates`. */
export class OcspSignature extends Signed {
  readonly certificates: readonly Certificate[];

  /** `fields` stands at the signature algorithm. */
  constructor(content: Asn1Element, fields: Asn1Reader) {
    super(der.sequence(content.bytes, fields.next('algorithm').bytes, fields.next('signature').bytes), 'OCSP message');
    const list = fields.optional('certs', contextTag(0))?.explicit();
    this.certificates = list?.map(({ bytes }) => new Certificate(bytes)) ?? [];
  }

  protected get signedAlgorithm(): undefined {
    return undefined;
  }
}

/** The encoded fields that {@link OcspSignature} reads. */
export async function signatureFields(
  registry: Registry,
  content: Uint8Array,
  options: OcspSigningOptions,
): Promise<Uint8Array[]> {
  const { key, signer, certificates = [signer], engine, signal } = options;
  checkIssuerKey(registry, signer, key);
  const { params, algorithm } = chooseSignature(registry, options);
  const fields = [algorithm, der.bitString(await key.sign(params, content, { engine, signal }))];
  if (certificates.length > 0) fields.push(der.explicit(0, der.sequenceOf(certificates.map((item) => item.der))));
  return fields;
}
