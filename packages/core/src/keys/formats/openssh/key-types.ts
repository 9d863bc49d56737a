// The fields of each type of key: RFC 4253 section 6.6, RFC 5656 section 3.1 and RFC 8709 section 4 for the public
// halves, and OpenSSH's agent protocol for the private ones.

import { concatBytes, copyBytes, equalBytes } from '../../../bytes/bytes.ts';
import { bigIntToBytes, bitLength, bytesToBigInt } from '../../../bytes/integer.ts';
import { CipherbayError } from '../../../errors.ts';
import type * as Data from '../../data.ts';
import { convertPoint } from '../ec-parameters.ts';
import { type SshField, sshFields, type SshReader } from './wire.ts';

interface SshKeyType<Public = Data.PublicKeyData, Private = Data.PrivateKeyData> {
  readonly name: string;
  holds(key: Data.PublicKeyData): boolean;
  readPublic(fields: SshReader): Public;
  readPrivate(fields: SshReader): Private;
  publicFields(key: Public): SshField[];
  privateFields(key: Private): SshField[];
}

const rsa: SshKeyType<Data.RsaPublicData, Data.RsaPrivateData> = {
  name: 'ssh-rsa',
  holds: ({ type }) => type === 'rsa',
  readPublic: (fields) => ({ type: 'rsa', e: fields.mpint(), n: fields.mpint() }),
  readPrivate(fields) {
    const next = (): bigint => fields.mpint();
    const key = { type: 'rsa', n: next(), e: next(), d: next(), qInv: next(), p: next(), q: next() } as const;
    if (key.p < 3n || key.q < 3n) throw fields.damaged();
    return { ...key, dp: key.d % (key.p - 1n), dq: key.d % (key.q - 1n) };
  },
  publicFields: ({ e, n }) => [e, n],
  privateFields({ n, e, d, qInv, p, q, otherPrimes }) {
    if (otherPrimes?.length) throw new CipherbayError('ERR_UNSUPPORTED', "OpenSSH's format holds only two-prime RSA");
    return [n, e, d, qInv, p, q];
  },
};

const dsa: SshKeyType<Data.DsaPublicData, Data.DsaPrivateData> = {
  name: 'ssh-dss',
  // The signatures of ssh-dss have room for no larger subgroup.
  holds: (key) => key.type === 'dsa' && bitLength(key.parameters.q) === 160,
  readPublic: (fields) => ({
    type: 'dsa',
    parameters: { p: fields.mpint(), q: fields.mpint(), g: fields.mpint() },
    y: fields.mpint(),
  }),
  readPrivate: (fields) => ({ ...dsa.readPublic(fields), x: fields.mpint() }),
  publicFields: ({ parameters: { p, q, g }, y }) => [p, q, g, y],
  privateFields: (key) => [...dsa.publicFields(key), key.x],
};

function ecdsa(bits: 256 | 384 | 521): SshKeyType<Data.EcPublicData, Data.EcPrivateData> {
  const [curve, label, length] = [`p-${bits}` as const, `nistp${bits}`, Math.ceil(bits / 8)];
  const readPublic = (fields: SshReader): Data.EcPublicData => {
    if (fields.name() !== label) throw fields.damaged();
    return { type: 'ec', curve, point: copyBytes(fields.string()) };
  };
  const publicFields = (key: Data.EcPublicData): SshField[] => [label, convertPoint(key, 'uncompressed')];
  return {
    name: `ecdsa-sha2-${label}`,
    holds: (key) => key.type === 'ec' && key.curve === curve,
    readPublic,
    readPrivate(fields) {
      const [key, scalar] = [readPublic(fields), fields.mpint()];
      if (bitLength(scalar) > bits) throw fields.damaged();
      return { ...key, scalar: bigIntToBytes(scalar, length) };
    },
    publicFields,
    privateFields: (key) => [...publicFields(key), bytesToBigInt(key.scalar)],
  };
}

const eddsa = (type: 'ed25519' | 'ed448'): SshKeyType<Data.OctetPublicData, Data.OctetPrivateData> => ({
  name: `ssh-${type}`,
  holds: (key) => key.type === type,
  readPublic: (fields) => ({ type, publicKey: copyBytes(fields.string()) }),
  readPrivate(fields) {
    // The second string repeats the public half after the secret.
    const [publicKey, both] = [copyBytes(fields.string()), fields.string()];
    if (!equalBytes(both.subarray(publicKey.length), publicKey)) throw fields.damaged();
    return { type, publicKey, privateKey: copyBytes(both.subarray(0, publicKey.length)) };
  },
  publicFields: ({ publicKey }) => [publicKey],
  privateFields: ({ publicKey, privateKey }) => [publicKey, concatBytes([privateKey, publicKey])],
});

const keyTypes = (): readonly SshKeyType[] => [
  rsa,
  dsa,
  ecdsa(256),
  ecdsa(384),
  ecdsa(521),
  eddsa('ed25519'),
  eddsa('ed448'),
];

/** The type that the next field names. */
export function readKeyType(fields: SshReader, source: string): SshKeyType {
  const name = fields.name();
  const found = keyTypes().find((type) => type.name === name);
  if (found) return found;
  if (name.includes('-cert-v'))
    throw new CipherbayError('ERR_WRONG_OBJECT', `${source} is an OpenSSH certificate, but a key is needed`);
  const why = name.startsWith('sk-') ? 'works only with its FIDO token' : 'is not supported';
  throw new CipherbayError('ERR_UNSUPPORTED', `${source} is an OpenSSH key of the type ${name}, which ${why}`);
}

export function keyTypeFor(key: Data.PublicKeyData): SshKeyType {
  const found = keyTypes().find((type) => type.holds(key));
  if (found) return found;
  const held = 'RSA, Ed25519, Ed448, ECDSA on P-256, P-384 and P-521, and DSA with a 160-bit q';
  throw new CipherbayError('ERR_UNSUPPORTED', `OpenSSH's formats hold only ${held}`);
}

/** The bytes by which SSH knows a key. */
export function publicBlob(key: Data.PublicKeyData): Uint8Array {
  const type = keyTypeFor(key);
  return sshFields(type.name, ...type.publicFields(key));
}
