// The private key forms that predate PKCS#8: PKCS#1, SEC 1 and OpenSSL's for DSA.

import type { CurveInfo, OpaqueCurveInfo } from '../../algorithms/key-info.ts';
import * as der from '../../asn1/der.ts';
import type { Asn1Element } from '../../asn1/element.ts';
import * as schema from '../../asn1/schema.ts';
import { CipherbayError } from '../../errors.ts';
import type {
  DsaPrivateData,
  DsaPublicData,
  EcPrivateData,
  PrivateKeyData,
  PrivateKeyInput,
  RsaPrivateData,
} from '../data.ts';
import type { Registry } from '../../registry/registry.ts';
import { describeKey } from '../description.ts';
import { sameCurve } from '../public-values.ts';
import { rsaFromExponents } from '../rsa/components.ts';
import { keyLimits } from '../validation.ts';
import { type CurveChoice, readCurve, readPoint, writeCurve, writePoint } from './ec-parameters.ts';
import { magnitude } from './integers.ts';

/** RFC 8017 appendix A.1.2. */
const rsaPrivateKey = schema.sequence({
  version: schema.number,
  n: magnitude,
  e: magnitude,
  d: magnitude,
  p: magnitude,
  q: magnitude,
  dp: magnitude,
  dq: magnitude,
  qInv: magnitude,
  otherPrimes: schema.optional(
    schema.sequenceOf(schema.sequence({ prime: magnitude, exponent: magnitude, coefficient: magnitude })),
  ),
});

const dsaPrivateKey = schema.sequence({
  version: schema.number,
  p: magnitude,
  q: magnitude,
  g: magnitude,
  y: magnitude,
  x: magnitude,
});

/** RFC 5915 section 3. */
const ecPrivateKey = schema.sequence({
  version: schema.number,
  privateKey: schema.octets,
  parameters: schema.optional(schema.explicit(0, schema.element)),
  publicKey: schema.optional(schema.explicit(1, schema.bitStringBytes)),
});

export function readRsaPrivateKey(element: Asn1Element): RsaPrivateData {
  const { version, ...numbers } = rsaPrivateKey.read(element);
  if (version !== 0 && version !== 1) throw element.error(`version ${version} is not known`);
  // Java and some tokens export a key that has no CRT values with zeros in their place.
  if (numbers.p === 0n && numbers.q === 0n) return rsaFromExponents(numbers.n, numbers.e, numbers.d);
  return { type: 'rsa', ...numbers };
}

export function writeRsaPrivateKey(key: RsaPrivateData): Uint8Array {
  const otherPrimes = key.otherPrimes?.length ? key.otherPrimes : undefined;
  return rsaPrivateKey.write({ ...key, version: otherPrimes ? 1 : 0, otherPrimes });
}

export function readDsaPrivateKey(element: Asn1Element): DsaPrivateData {
  const { p, q, g, y, x } = dsaPrivateKey.read(element);
  return { type: 'dsa', parameters: { p, q, g }, y, x };
}

/** Old OpenSSL dropped a scalar's leading zeros, and Java and GnuTLS add one for a sign. */
function fitScalar(bytes: Uint8Array, size: number, element: Asn1Element): Uint8Array {
  const excess = Math.max(0, bytes.length - size);
  if (bytes.subarray(0, excess).some(Boolean)) throw element.error('the private key is too large for its curve');
  const scalar = new Uint8Array(size);
  scalar.set(bytes.subarray(excess), size - bytes.length + excess);
  return scalar;
}

/** `outer` is the curve that PKCS#8 names around the key. */
export function readEcPrivateKey(element: Asn1Element, registry?: Registry, outer?: CurveChoice): PrivateKeyInput {
  const { privateKey, parameters, publicKey } = ecPrivateKey.read(element);
  const inner = parameters && readCurve(parameters, registry);
  const choice = outer ?? inner;
  if (!choice) throw element.error('the key does not name its curve');
  if (inner && !sameCurve(inner, choice)) throw element.error('the key names two different curves');
  const { form, bits } = describeKey(choice) as CurveInfo | OpaqueCurveInfo;
  if (bits > keyLimits.fieldPrime) throw element.error('the order of the curve is too large');
  const scalar = fitScalar(privateKey, (bits + 7) >> 3 || privateKey.length, element);
  if (publicKey) return { ...readPoint(choice, publicKey), scalar };
  const point = form === 'opaque-curve' && { point: new Uint8Array(0) };
  return { ...choice, ...point, scalar, encoding: { ...choice.encoding, omitPublicKey: true } };
}

export function writeEcPrivateKey(key: EcPrivateData, { withCurve }: { withCurve: boolean }): Uint8Array {
  return der.sequence(
    der.integer(1),
    der.octets(key.scalar),
    withCurve ? der.explicit(0, writeCurve(key)) : undefined,
    key.encoding?.omitPublicKey ? undefined : der.explicit(1, der.bitString(writePoint(key))),
  );
}

export function encodeTraditional(key: PrivateKeyData): { label: string; der: Uint8Array } {
  if (key.type === 'rsa') return { label: 'RSA PRIVATE KEY', der: writeRsaPrivateKey(key) };
  if (key.type === 'ec')
    return {
      label: `${key.curve === 'sm2' ? 'SM2' : 'EC'} PRIVATE KEY`,
      der: writeEcPrivateKey(key, { withCurve: true }),
    };
  if (key.type === 'dsa') {
    return {
      label: 'DSA PRIVATE KEY',
      der: dsaPrivateKey.write({ version: 0, ...key.parameters, y: key.y, x: key.x }),
    };
  }
  throw new CipherbayError('ERR_UNSUPPORTED', `a key of type ${key.type} has no traditional form; use PKCS#8`);
}

export function readDsaPublicKey(element: Asn1Element): DsaPublicData {
  const { y, ...parameters } = schema
    .sequence({ y: magnitude, p: magnitude, q: magnitude, g: magnitude })
    .read(element);
  return { type: 'dsa', parameters, y };
}
