// Containers that only carry certificates and CRLs. `readCertificates` and `readCrls` read them.

import type { Bytes } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { checkArgument } from '@cipherbay/core/internal';
import type { Certificate } from '../../x509/certificate.ts';
import type { Crl } from '../../x509/crl.ts';
import { NETSCAPE_SEQUENCE } from '../../x509/read.ts';
import { asCertificates, type CertificateSource, withCertificates, type WithSources } from '../../x509/sources.ts';
import { DATA } from '../identifiers.ts';
import { Message } from '../message.ts';
import { emptySignedData } from './sign.ts';
import { signedTail } from './structure.ts';

export interface Bundle {
  readonly certificates?: readonly Certificate[];
  readonly crls?: readonly Crl[];
}

/** A SignedData with no signers (RFC 8551 section 3.8), as in a `.p7b` file. The order is kept. */
export function createBundle(bundle: WithSources<Bundle>): Promise<Message> {
  checkArgument(bundle, 'bundle', 'object');
  const { certificates, crls } = withCertificates(bundle);
  const encoded = (items: readonly (Certificate | Crl)[] = []): Uint8Array[] | undefined =>
    items.length > 0 ? items.map((item) => item.der) : undefined;
  const tail = signedTail.write({ certificates: encoded(certificates), crls: encoded(crls), signers: [] });
  const front = { ...emptySignedData(DATA), tail };
  return Message.of({ front, finish: () => front });
}

/** Netscape's sequence of certificates, in DER. */
export function encodeCertificateSequence(certificates: readonly CertificateSource[]): Bytes {
  const list = der.sequenceOf(asCertificates(certificates).map((certificate) => certificate.der));
  return der.sequence(der.oid(NETSCAPE_SEQUENCE), der.explicit(0, list));
}
