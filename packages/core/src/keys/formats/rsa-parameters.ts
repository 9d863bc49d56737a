// RSASSA-PSS-params and RSAES-OAEP-params, RFC 8017 appendix A.2.

import { algorithmIdentifier, parametersOf } from '../../asn1/algorithm-identifier.ts';
import * as der from '../../asn1/der.ts';
import type { Asn1Element } from '../../asn1/element.ts';
import * as schema from '../../asn1/schema.ts';
import type { PssRestrictions } from '../data.ts';
import type { OaepParams } from '../schemes.ts';
import { decodeDigestAlgorithm, encodeDigestAlgorithm, unsupported } from '../../asn1/digest-identifier.ts';

export const RSA = '1.2.840.113549.1.1.1';
export const RSA_OAEP = '1.2.840.113549.1.1.7';
export const RSA_PSS = '1.2.840.113549.1.1.10';
const MGF1 = '1.2.840.113549.1.1.8';
const P_SPECIFIED = '1.2.840.113549.1.1.9';

const digest = schema.transform(algorithmIdentifier, decodeDigestAlgorithm, encodeDigestAlgorithm);

const mask = schema.transform<schema.Infer<typeof algorithmIdentifier>, string>(
  algorithmIdentifier,
  (identifier) => {
    if (identifier.oid !== MGF1) throw unsupported('mask generation function', identifier.oid);
    return digest.read(parametersOf(identifier, 'MGF1'));
  },
  (name) => ({ oid: MGF1, parameters: digest.write(name) }),
);

const label = schema.transform<schema.Infer<typeof algorithmIdentifier>, Uint8Array>(
  algorithmIdentifier,
  (identifier) => {
    if (identifier.oid !== P_SPECIFIED) throw unsupported('OAEP label source', identifier.oid);
    return parametersOf(identifier, 'OAEP label').octets();
  },
  (bytes) => ({ oid: P_SPECIFIED, parameters: der.octets(bytes) }),
);

const digestFields = {
  digest: schema.withDefault(schema.explicit(0, digest), 'sha1'),
  mgfDigest: schema.withDefault(schema.explicit(1, mask), 'sha1'),
};

const pss = schema.sequence({
  ...digestFields,
  minSaltLength: schema.withDefault(schema.explicit(2, schema.number), 20),
  trailer: schema.withDefault(schema.explicit(3, schema.number), 1),
});

const oaep = schema.sequence({
  ...digestFields,
  label: schema.withDefault(schema.explicit(2, label), new Uint8Array(0)),
});

export function readPssParameters(element: Asn1Element): PssRestrictions {
  const { trailer, ...parameters } = pss.read(element);
  if (trailer !== 1) throw element.error('the trailer field must be 1');
  if (parameters.minSaltLength < 0) throw element.error('the salt length is negative');
  return parameters;
}

export function writePssParameters(parameters: PssRestrictions): Uint8Array {
  return pss.write({ ...parameters, trailer: 1 });
}

export function readOaepParameters(element: Asn1Element): OaepParams {
  return { scheme: 'rsa-oaep', ...oaep.read(element) };
}

export function writeOaepParameters(params: OaepParams): Uint8Array {
  return oaep.write({
    digest: params.digest,
    mgfDigest: params.mgfDigest ?? params.digest,
    label: params.label ?? new Uint8Array(0),
  });
}
