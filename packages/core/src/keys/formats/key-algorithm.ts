// The AlgorithmIdentifier that SubjectPublicKeyInfo and PKCS#8 share: a key's type and its parameters.

import type { KeyInfo } from '../../algorithms/key-info.ts';
import { type AlgorithmIdentifier, hasParameters, parametersOf } from '../../asn1/algorithm-identifier.ts';
import * as der from '../../asn1/der.ts';
import { unsupported } from '../../asn1/digest-identifier.ts';
import { CipherbayError } from '../../errors.ts';
import type { Registry } from '../../registry/registry.ts';
import type { DsaParameters, KeySpec } from '../data.ts';
import { describeKey, findKeyInfo, isCurve, kindOf } from '../description.ts';
import { EC_PUBLIC_KEY, readCurve, writeCurve } from './ec-parameters.ts';
import { dhParameters, dsaParameters, x942Parameters } from './integers.ts';
import { readPssParameters, writePssParameters } from './rsa-parameters.ts';

export const keyTypeWithOid = (oid: string, registry?: Registry): KeyInfo | undefined =>
  findKeyInfo((info) => (info.oid === oid || info.otherOids?.includes(oid)) && !isCurve(info), registry);

export function readKeyAlgorithm(
  identifier: AlgorithmIdentifier,
  registry?: Registry,
  inherited?: DsaParameters,
): KeySpec {
  if (identifier.oid === EC_PUBLIC_KEY) return readCurve(parametersOf(identifier, 'EC'), registry);
  const info = keyTypeWithOid(identifier.oid, registry);
  if (!info) throw unsupported('key type', identifier.oid);
  const { name: type } = info;
  const present = hasParameters(identifier);
  switch (type) {
    case 'rsa':
      return { type };
    case 'rsa-pss':
      return present ? { type, restrictions: readPssParameters(parametersOf(identifier, 'RSA-PSS')) } : { type };
    case 'dsa':
      if (present) return { type, parameters: dsaParameters.read(parametersOf(identifier, 'DSA')) };
      if (inherited) return { type, parameters: inherited };
      throw new CipherbayError('ERR_INVALID_KEY', "the DSA key has no parameters of its own; it needs its issuer's");
    case 'dh':
      return { type, parameters: dhParameters.read(parametersOf(identifier, 'DH')) };
    case 'dhx':
      return { type, parameters: x942Parameters.read(parametersOf(identifier, 'X9.42 DH')) };
    default:
      // RFC 8410 section 3 forbids NULL too, but Java 11 writes it.
      if (present) throw new CipherbayError('ERR_MALFORMED', `the ${type} key has parameters, but takes none`);
      return kindOf(info) as KeySpec;
  }
}

export function writeParameters(key: KeySpec): Uint8Array | undefined {
  switch (key.type) {
    case 'rsa':
      return der.nullValue();
    case 'rsa-pss':
      return key.restrictions && writePssParameters(key.restrictions);
    case 'dsa':
      return dsaParameters.write(key.parameters);
    case 'dh':
      return dhParameters.write(key.parameters);
    case 'dhx':
      return x942Parameters.write(key.parameters);
    case 'ec':
      return writeCurve(key);
    default:
      return undefined;
  }
}

export function writeKeyAlgorithm(key: KeySpec): AlgorithmIdentifier {
  return { oid: key.type === 'ec' ? EC_PUBLIC_KEY : describeKey(key).oid!, parameters: writeParameters(key) };
}
