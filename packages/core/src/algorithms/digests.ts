import type { DigestInfo } from './info.ts';

const NIST = '2.16.840.1.101.3.4.2';
const BLAKE2 = '1.3.6.1.4.1.1722.12.2';

type Row = [name: string, displayName: string, size: number, blockSize: number, oid?: string, ...aliases: string[]];

const rows: Row[] = [
  ['md2', 'MD2', 16, 16, '1.2.840.113549.2.2'],
  ['md4', 'MD4', 16, 64, '1.2.840.113549.2.4'],
  ['md5', 'MD5', 16, 64, '1.2.840.113549.2.5', 'ssl3-md5'],
  ['md5-sha1', 'MD5-SHA1', 36, 64],
  ['mdc2', 'MDC2', 16, 8, '2.5.8.3.101', 'mdc-2'],
  ['ripemd160', 'RIPEMD-160', 20, 64, '1.3.36.3.2.1', 'ripemd', 'rmd160'],
  ['sha', 'SHA', 20, 64, '1.3.14.3.2.18', 'sha0', 'sha-0'],
  ['sha1', 'SHA1', 20, 64, '1.3.14.3.2.26', 'sha-1', 'ssl3-sha1', 'dss1'],
  ['sha224', 'SHA2-224', 28, 64, `${NIST}.4`, 'sha-224'],
  ['sha256', 'SHA2-256', 32, 64, `${NIST}.1`, 'sha-256'],
  ['sha384', 'SHA2-384', 48, 128, `${NIST}.2`, 'sha-384'],
  ['sha512', 'SHA2-512', 64, 128, `${NIST}.3`, 'sha-512'],
  ['sha512-224', 'SHA2-512/224', 28, 128, `${NIST}.5`, 'sha-512/224'],
  ['sha512-256', 'SHA2-512/256', 32, 128, `${NIST}.6`, 'sha-512/256'],
  ['sha3-224', 'SHA3-224', 28, 144, `${NIST}.7`],
  ['sha3-256', 'SHA3-256', 32, 136, `${NIST}.8`],
  ['sha3-384', 'SHA3-384', 48, 104, `${NIST}.9`],
  ['sha3-512', 'SHA3-512', 64, 72, `${NIST}.10`],
  ['shake128', 'SHAKE-128', 16, 168, `${NIST}.11`],
  ['shake256', 'SHAKE-256', 32, 136, `${NIST}.12`],
  ['blake2b512', 'BLAKE2B-512', 64, 128, `${BLAKE2}.1.16`],
  ['blake2s256', 'BLAKE2S-256', 32, 64, `${BLAKE2}.2.8`],
  ['sm3', 'SM3', 32, 64, '1.2.156.10197.1.401'],
];

export const digests: readonly DigestInfo[] = rows.map(([name, displayName, size, blockSize, oid, ...aliases]) => ({
  kind: 'digest',
  class: 'digests',
  name,
  displayName,
  aliases,
  oid,
  size,
  blockSize,
  xof: name.startsWith('shake'),
}));
