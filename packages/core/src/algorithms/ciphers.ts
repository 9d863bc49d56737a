import type { CipherInfo, CipherMode } from './info.ts';

interface Family {
  readonly primitive?: string;
  /** The primitive's block length. */
  readonly block: number;
  readonly keyLength: number;
  readonly keyLengthRange?: readonly [number, number];
}

function cipher(name: string, mode: CipherMode, family: Family, oid?: string, ...aliases: string[]): CipherInfo {
  const { block, ...key } = family;
  const wraps = mode === 'wrap' || mode === 'wrap-pad';
  return {
    kind: 'cipher',
    class: 'ciphers',
    name,
    displayName: name.toUpperCase(),
    aliases,
    oid,
    mode,
    ...key,
    ivLength: wraps ? (mode === 'wrap' ? 8 : 4) : mode === 'ecb' ? 0 : block,
    blockSize: wraps ? 8 : mode === 'ecb' || mode === 'cbc' ? block : 1,
  };
}

/** The four modes that every 64-bit cipher comes in. */
function classic(prefix: string, family: Family, cbcOid?: string, ...cbcAliases: string[]): CipherInfo[] {
  return [
    cipher(`${prefix}-cbc`, 'cbc', family, cbcOid, ...cbcAliases),
    ...(['ecb', 'cfb', 'ofb'] as const).map((mode) => cipher(`${prefix}-${mode}`, mode, family)),
  ];
}

/** A cipher with 128-bit blocks, in each mode that is listed with its OID or with none. */
function wideBlock(prefix: string, keyLength: number, modes: Partial<Record<CipherMode, string>>): CipherInfo[] {
  const family = { primitive: prefix.replace(/-\d+$/, ''), block: 16, keyLength };
  const aliases: Partial<Record<CipherMode, string[]>> = {
    cbc: [prefix.replace('-', '')],
    cfb: [`${prefix}-cfb128`],
    ofb: [`${prefix}-ofb128`],
  };
  return (Object.entries(modes) as [keyof typeof modes, string | undefined][]).map(([mode, oid]) =>
    cipher(`${prefix}-${mode}`, mode, family, oid, ...(aliases[mode] ?? [])),
  );
}

const BIT_MODES = { cfb1: undefined, cfb8: undefined };

/** `size` counts the key sizes from 0. */
function camellia(bits: number, size: number): CipherInfo[] {
  const ntt = (arc: number): string => `0.3.4401.5.3.1.9.${20 * size + arc}`;
  const cbc = `1.2.392.200011.61.1.1.1.${2 + size}`;
  return wideBlock(`camellia-${bits}`, bits / 8, {
    ecb: ntt(1),
    cbc,
    ofb: ntt(3),
    cfb: ntt(4),
    ...BIT_MODES,
    ctr: ntt(9),
  });
}

function aria(bits: number, size: number): CipherInfo[] {
  const oid = (arc: number): string => `1.2.410.200046.1.1.${arc}`;
  const [ecb, cbc, cfb, ofb, ctr] = [1, 2, 3, 4, 5].map((arc) => oid(5 * size + arc));
  return wideBlock(`aria-${bits}`, bits / 8, {
    ecb,
    cbc,
    cfb,
    ofb,
    ...BIT_MODES,
    ctr,
  });
}

const seed = (arc: number): string => `1.2.410.200004.1.${arc}`;
const sm4 = (arc: number): string => `1.2.156.10197.1.104.${arc}`;

function aes(bits: number, firstArc: number): CipherInfo[] {
  const family = { primitive: 'aes', block: 16, keyLength: bits / 8 };
  const oid = (arc: number): string => `2.16.840.1.101.3.4.1.${firstArc + arc}`;
  const block = (mode: CipherMode, arc?: number, ...aliases: string[]): CipherInfo =>
    cipher(`aes-${bits}-${mode}`, mode, family, arc === undefined ? undefined : oid(arc), ...aliases);
  return [
    block('ecb', 1),
    block('cbc', 2, `aes${bits}`),
    block('ofb', 3),
    block('cfb', 4, `aes-${bits}-cfb128`),
    block('cfb1'),
    block('cfb8'),
    block('ctr'),
    block('wrap', 5, `id-aes${bits}-wrap`, `aes${bits}-wrap`),
    block('wrap-pad', 8, `id-aes${bits}-wrap-pad`, `aes${bits}-wrap-pad`),
  ];
}

const des = { primitive: 'des', block: 8, keyLength: 8 };
const des2 = { primitive: 'des-ede', block: 8, keyLength: 16 };
const des3 = { primitive: 'des-ede3', block: 8, keyLength: 24 };
const rc2 = { primitive: 'rc2', block: 8, keyLength: 16, keyLengthRange: [1, 128] } as const;
const rc4 = { block: 0, keyLength: 16, keyLengthRange: [1, 256] } as const;
const blowfish = { primitive: 'bf', block: 8, keyLength: 16, keyLengthRange: [1, 72] } as const;
const cast5 = { primitive: 'cast5', block: 8, keyLength: 16, keyLengthRange: [5, 16] } as const;

export const ciphers: readonly CipherInfo[] = [
  ...aes(128, 0),
  ...aes(192, 20),
  ...aes(256, 40),
  // OpenSSL's layout: the 16-byte IV is a little-endian block counter followed by the RFC 8439 nonce.
  cipher('chacha20', 'stream', { block: 16, keyLength: 32 }),
  cipher('des-ecb', 'ecb', des, '1.3.14.3.2.6'),
  cipher('des-cbc', 'cbc', des, '1.3.14.3.2.7', 'des'),
  cipher('des-ofb', 'ofb', des, '1.3.14.3.2.8'),
  cipher('des-cfb', 'cfb', des, '1.3.14.3.2.9'),
  cipher('des-cfb1', 'cfb1', des),
  cipher('des-cfb8', 'cfb8', des),
  cipher('des-ede-ecb', 'ecb', des2, '1.3.14.3.2.17', 'des-ede'),
  cipher('des-ede-cbc', 'cbc', des2),
  cipher('des-ede-cfb', 'cfb', des2),
  cipher('des-ede-ofb', 'ofb', des2),
  cipher('des-ede3-ecb', 'ecb', des3, undefined, 'des-ede3'),
  cipher('des-ede3-cbc', 'cbc', des3, '1.2.840.113549.3.7', 'des3'),
  ...(['cfb', 'cfb1', 'cfb8', 'ofb'] as const).map((mode) => cipher(`des-ede3-${mode}`, mode, des3)),
  { ...cipher('des3-wrap', 'wrap', des3, '1.2.840.113549.1.9.16.3.6', 'id-smime-alg-cms3deswrap'), ivLength: 0 },
  ...classic('desx', { primitive: 'desx', block: 8, keyLength: 24 }, undefined, 'desx'),
  ...classic('bf', blowfish, '1.3.6.1.4.1.3029.1.2', 'bf', 'blowfish'),
  ...classic('cast5', cast5, '1.2.840.113533.7.66.10', 'cast', 'cast-cbc'),
  ...classic('idea', { primitive: 'idea', block: 8, keyLength: 16 }, '1.3.6.1.4.1.188.7.1.1.2', 'idea'),
  ...classic('rc2', rc2, '1.2.840.113549.3.2', 'rc2', 'rc2-128'),
  cipher('rc2-40-cbc', 'cbc', { ...rc2, keyLength: 5 }, undefined, 'rc2-40'),
  cipher('rc2-64-cbc', 'cbc', { ...rc2, keyLength: 8 }, undefined, 'rc2-64'),
  cipher('rc4', 'stream', rc4, '1.2.840.113549.3.4'),
  cipher('rc4-40', 'stream', { ...rc4, keyLength: 5 }),
  ...[128, 192, 256].flatMap(camellia),
  ...[128, 192, 256].flatMap(aria),
  ...wideBlock('seed', 16, { ecb: seed(3), cbc: seed(4), cfb: seed(5), ofb: seed(6) }),
  ...wideBlock('sm4', 16, {
    ecb: sm4(1),
    cbc: sm4(2),
    ofb: sm4(3),
    cfb: sm4(4),
    ctr: sm4(7),
  }),
];
