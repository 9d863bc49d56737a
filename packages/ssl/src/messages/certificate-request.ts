import { TLS12 } from '../protocol/versions.ts';
import { type Codec, list, opaque, rest, struct, uint8 } from '../wire/codec.ts';
import { extensionBlock } from './extensions.ts';
import { authorityNames, idList } from './fields.ts';
import { type BodyOf, message } from './message.ts';

/** RFC 8446 section 4.3.2. */
export const certificateRequest13 = message(
  'CertificateRequest',
  struct({
    context: opaque(1),
    extensions: extensionBlock({
      status_request: rest,
      signature_algorithms: idList,
      signature_algorithms_cert: idList,
      certificate_authorities: authorityNames,
    }),
  }),
);

export type CertificateRequest13 = BodyOf<typeof certificateRequest13>;

/** ClientCertificateType, by the authentication that it stands for: RFC 5246 section 7.4.4, RFC 8422 section 5.5. */
export const certificateTypes = { RSA: 1, DSS: 2, ECDSA: 64 } as const;

const noSchemes: Codec<readonly number[]> = { read: () => [], write: () => {} };
const types = list(1, uint8);
const since12 = message('CertificateRequest', struct({ types, schemes: idList, authorities: authorityNames }));
const before12 = message('CertificateRequest', struct({ types, schemes: noSchemes, authorities: authorityNames }));

/** RFC 5246 section 7.4.4. */
export function certificateRequest12(version: number): typeof since12 {
  return version === TLS12 ? since12 : before12;
}
