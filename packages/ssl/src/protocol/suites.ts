import { TLS13, type TlsVersion, versionNumbers } from './versions.ts';

export interface AeadCipher {
  readonly kind: 'aead';
  /** The registry's name for it. */
  readonly algorithm: string;
  /** As `openssl ciphers -v` prints it. */
  readonly label: string;
  readonly keyLength: number;
  readonly tagLength: number;
  /** How much of the nonce travels in each TLS 1.2 record. */
  readonly explicitNonceLength: number;
  /** How many records one key may protect, RFC 8446 section 5.5. */
  readonly recordLimit: number;
}

export interface CbcCipher {
  readonly kind: 'cbc';
  readonly algorithm: string;
  readonly label: string;
  readonly keyLength: number;
  readonly blockSize: number;
}

/** A cipher suite. */
export interface CipherSuite {
  readonly id: number;
  /** OpenSSL's name. */
  readonly name: string;
  /** The name in the IANA registry. */
  readonly standardName: string;
  /** The protocol that introduced it. */
  readonly since: TlsVersion | 'SSLv3';
  readonly keyExchange: 'any' | 'ECDHE' | 'DHE' | 'RSA';
  readonly authentication: 'any' | 'ECDSA' | 'RSA' | 'DSS';
  readonly cipher: AeadCipher | CbcCipher;
  /** The digest of the record MAC; an AEAD has none. */
  readonly mac: 'sha1' | 'sha256' | 'sha384' | undefined;
  /** The digest of the transcript and key schedule, from TLS 1.2 on. */
  readonly digest: 'sha256' | 'sha384' | 'sm3';
  readonly strengthBits: number;
  /** Whether it needs `unsafeAllowLegacy`: CBC, a short tag, RSA key transport or DSA. */
  readonly legacy: boolean;
}

function aead(algorithm: string, label: string, keyLength: number, tagLength: number, recordLimit: number): AeadCipher {
  const explicitNonceLength = algorithm === 'chacha20-poly1305' ? 0 : 8;
  return { kind: 'aead', algorithm, label, keyLength, tagLength, explicitNonceLength, recordLimit };
}

function cbc(algorithm: string, label: string, keyLength: number, blockSize = 16): CbcCipher {
  return { kind: 'cbc', algorithm, label, keyLength, blockSize };
}

/** By their part in a standard name. */
const ciphers = {
  AES_128_GCM: aead('aes-128-gcm', 'AESGCM(128)', 16, 16, 2 ** 24),
  AES_256_GCM: aead('aes-256-gcm', 'AESGCM(256)', 32, 16, 2 ** 24),
  CHACHA20_POLY1305: aead('chacha20-poly1305', 'CHACHA20/POLY1305(256)', 32, 16, 2 ** 48),
  AES_128_CCM: aead('aes-128-ccm', 'AESCCM(128)', 16, 16, 2 ** 23),
  AES_256_CCM: aead('aes-256-ccm', 'AESCCM(256)', 32, 16, 2 ** 23),
  AES_128_CCM_8: aead('aes-128-ccm', 'AESCCM8(128)', 16, 8, 2 ** 23),
  AES_256_CCM_8: aead('aes-256-ccm', 'AESCCM8(256)', 32, 8, 2 ** 23),
  AES_128_CBC: cbc('aes-128-cbc', 'AES(128)', 16),
  AES_256_CBC: cbc('aes-256-cbc', 'AES(256)', 32),
  '3DES_EDE_CBC': cbc('des-ede3-cbc', '3DES(168)', 24, 8),
  ARIA_128_GCM: aead('aria-128-gcm', 'ARIAGCM(128)', 16, 16, 2 ** 24),
  ARIA_256_GCM: aead('aria-256-gcm', 'ARIAGCM(256)', 32, 16, 2 ** 24),
  SM4_GCM: aead('sm4-gcm', 'SM4GCM', 16, 16, 2 ** 24),
  SM4_CCM: aead('sm4-ccm', 'SM4CCM', 16, 16, 2 ** 23),
  CAMELLIA_128_CBC: cbc('camellia-128-cbc', 'Camellia(128)', 16),
  CAMELLIA_256_CBC: cbc('camellia-256-cbc', 'Camellia(256)', 32),
  SEED_CBC: cbc('seed-cbc', 'SEED(128)', 16),
} satisfies Record<string, AeadCipher | CbcCipher>;

type CipherName = keyof typeof ciphers;
type HashName = 'SHA' | 'SHA256' | 'SHA384' | 'SM3';

const exchanges = {
  ECDHE_ECDSA: ['ECDHE', 'ECDSA'],
  ECDHE_RSA: ['ECDHE', 'RSA'],
  DHE_RSA: ['DHE', 'RSA'],
  DHE_DSS: ['DHE', 'DSS'],
  RSA: ['RSA', 'RSA'],
} as const;

function suite13(id: number, cipherName: CipherName, hash: HashName): CipherSuite {
  const name = `TLS_${cipherName}_${hash}`;
  return {
    ...suite(id, name, 'ECDHE_RSA', cipherName, hash),
    ...(hash === 'SM3' && { digest: 'sm3' }),
    standardName: name,
    since: 'TLSv1.3',
    keyExchange: 'any',
    authentication: 'any',
  };
}

function suite(
  id: number,
  name: string,
  exchange: keyof typeof exchanges,
  cipherName: CipherName,
  hash?: HashName,
): CipherSuite {
  const [keyExchange, authentication] = exchanges[exchange];
  const cipher = ciphers[cipherName];
  const digest = hash === 'SHA384' ? 'sha384' : 'sha256';
  return {
    id,
    name,
    standardName: `TLS_${exchange}_WITH_${cipherName}${hash ? `_${hash}` : ''}`,
    since: hash !== 'SHA' ? 'TLSv1.2' : keyExchange === 'ECDHE' ? 'TLSv1' : 'SSLv3',
    keyExchange,
    authentication,
    cipher,
    mac: cipher.kind === 'aead' ? undefined : hash === 'SHA' ? 'sha1' : digest,
    digest,
    strengthBits: cipherName === '3DES_EDE_CBC' ? 112 : 8 * cipher.keyLength,
    legacy: cipher.kind === 'cbc' || cipher.tagLength < 16 || keyExchange === 'RSA' || authentication === 'DSS',
  };
}

/** Every suite that cipherbay has, in OpenSSL's order of preference. */
export const cipherSuites: readonly CipherSuite[] = [
  suite13(0x1302, 'AES_256_GCM', 'SHA384'),
  suite13(0x1303, 'CHACHA20_POLY1305', 'SHA256'),
  suite13(0x1301, 'AES_128_GCM', 'SHA256'),
  suite13(0x1304, 'AES_128_CCM', 'SHA256'),
  suite13(0x1305, 'AES_128_CCM_8', 'SHA256'),
  suite13(0x00c6, 'SM4_GCM', 'SM3'),
  suite13(0x00c7, 'SM4_CCM', 'SM3'),
  suite(0xc02c, 'ECDHE-ECDSA-AES256-GCM-SHA384', 'ECDHE_ECDSA', 'AES_256_GCM', 'SHA384'),
  suite(0xc030, 'ECDHE-RSA-AES256-GCM-SHA384', 'ECDHE_RSA', 'AES_256_GCM', 'SHA384'),
  suite(0x00a3, 'DHE-DSS-AES256-GCM-SHA384', 'DHE_DSS', 'AES_256_GCM', 'SHA384'),
  suite(0x009f, 'DHE-RSA-AES256-GCM-SHA384', 'DHE_RSA', 'AES_256_GCM', 'SHA384'),
  suite(0xcca9, 'ECDHE-ECDSA-CHACHA20-POLY1305', 'ECDHE_ECDSA', 'CHACHA20_POLY1305', 'SHA256'),
  suite(0xcca8, 'ECDHE-RSA-CHACHA20-POLY1305', 'ECDHE_RSA', 'CHACHA20_POLY1305', 'SHA256'),
  suite(0xccaa, 'DHE-RSA-CHACHA20-POLY1305', 'DHE_RSA', 'CHACHA20_POLY1305', 'SHA256'),
  suite(0xc0af, 'ECDHE-ECDSA-AES256-CCM8', 'ECDHE_ECDSA', 'AES_256_CCM_8'),
  suite(0xc0ad, 'ECDHE-ECDSA-AES256-CCM', 'ECDHE_ECDSA', 'AES_256_CCM'),
  suite(0xc0a3, 'DHE-RSA-AES256-CCM8', 'DHE_RSA', 'AES_256_CCM_8'),
  suite(0xc09f, 'DHE-RSA-AES256-CCM', 'DHE_RSA', 'AES_256_CCM'),
  suite(0xc05d, 'ECDHE-ECDSA-ARIA256-GCM-SHA384', 'ECDHE_ECDSA', 'ARIA_256_GCM', 'SHA384'),
  suite(0xc061, 'ECDHE-ARIA256-GCM-SHA384', 'ECDHE_RSA', 'ARIA_256_GCM', 'SHA384'),
  suite(0xc057, 'DHE-DSS-ARIA256-GCM-SHA384', 'DHE_DSS', 'ARIA_256_GCM', 'SHA384'),
  suite(0xc053, 'DHE-RSA-ARIA256-GCM-SHA384', 'DHE_RSA', 'ARIA_256_GCM', 'SHA384'),
  suite(0xc02b, 'ECDHE-ECDSA-AES128-GCM-SHA256', 'ECDHE_ECDSA', 'AES_128_GCM', 'SHA256'),
  suite(0xc02f, 'ECDHE-RSA-AES128-GCM-SHA256', 'ECDHE_RSA', 'AES_128_GCM', 'SHA256'),
  suite(0x00a2, 'DHE-DSS-AES128-GCM-SHA256', 'DHE_DSS', 'AES_128_GCM', 'SHA256'),
  suite(0x009e, 'DHE-RSA-AES128-GCM-SHA256', 'DHE_RSA', 'AES_128_GCM', 'SHA256'),
  suite(0xc0ae, 'ECDHE-ECDSA-AES128-CCM8', 'ECDHE_ECDSA', 'AES_128_CCM_8'),
  suite(0xc0ac, 'ECDHE-ECDSA-AES128-CCM', 'ECDHE_ECDSA', 'AES_128_CCM'),
  suite(0xc0a2, 'DHE-RSA-AES128-CCM8', 'DHE_RSA', 'AES_128_CCM_8'),
  suite(0xc09e, 'DHE-RSA-AES128-CCM', 'DHE_RSA', 'AES_128_CCM'),
  suite(0xc05c, 'ECDHE-ECDSA-ARIA128-GCM-SHA256', 'ECDHE_ECDSA', 'ARIA_128_GCM', 'SHA256'),
  suite(0xc060, 'ECDHE-ARIA128-GCM-SHA256', 'ECDHE_RSA', 'ARIA_128_GCM', 'SHA256'),
  suite(0xc056, 'DHE-DSS-ARIA128-GCM-SHA256', 'DHE_DSS', 'ARIA_128_GCM', 'SHA256'),
  suite(0xc052, 'DHE-RSA-ARIA128-GCM-SHA256', 'DHE_RSA', 'ARIA_128_GCM', 'SHA256'),
  suite(0xc024, 'ECDHE-ECDSA-AES256-SHA384', 'ECDHE_ECDSA', 'AES_256_CBC', 'SHA384'),
  suite(0xc028, 'ECDHE-RSA-AES256-SHA384', 'ECDHE_RSA', 'AES_256_CBC', 'SHA384'),
  suite(0x006b, 'DHE-RSA-AES256-SHA256', 'DHE_RSA', 'AES_256_CBC', 'SHA256'),
  suite(0x006a, 'DHE-DSS-AES256-SHA256', 'DHE_DSS', 'AES_256_CBC', 'SHA256'),
  suite(0xc073, 'ECDHE-ECDSA-CAMELLIA256-SHA384', 'ECDHE_ECDSA', 'CAMELLIA_256_CBC', 'SHA384'),
  suite(0xc077, 'ECDHE-RSA-CAMELLIA256-SHA384', 'ECDHE_RSA', 'CAMELLIA_256_CBC', 'SHA384'),
  suite(0x00c4, 'DHE-RSA-CAMELLIA256-SHA256', 'DHE_RSA', 'CAMELLIA_256_CBC', 'SHA256'),
  suite(0x00c3, 'DHE-DSS-CAMELLIA256-SHA256', 'DHE_DSS', 'CAMELLIA_256_CBC', 'SHA256'),
  suite(0xc023, 'ECDHE-ECDSA-AES128-SHA256', 'ECDHE_ECDSA', 'AES_128_CBC', 'SHA256'),
  suite(0xc027, 'ECDHE-RSA-AES128-SHA256', 'ECDHE_RSA', 'AES_128_CBC', 'SHA256'),
  suite(0x0067, 'DHE-RSA-AES128-SHA256', 'DHE_RSA', 'AES_128_CBC', 'SHA256'),
  suite(0x0040, 'DHE-DSS-AES128-SHA256', 'DHE_DSS', 'AES_128_CBC', 'SHA256'),
  suite(0xc072, 'ECDHE-ECDSA-CAMELLIA128-SHA256', 'ECDHE_ECDSA', 'CAMELLIA_128_CBC', 'SHA256'),
  suite(0xc076, 'ECDHE-RSA-CAMELLIA128-SHA256', 'ECDHE_RSA', 'CAMELLIA_128_CBC', 'SHA256'),
  suite(0x00be, 'DHE-RSA-CAMELLIA128-SHA256', 'DHE_RSA', 'CAMELLIA_128_CBC', 'SHA256'),
  suite(0x00bd, 'DHE-DSS-CAMELLIA128-SHA256', 'DHE_DSS', 'CAMELLIA_128_CBC', 'SHA256'),
  suite(0xc00a, 'ECDHE-ECDSA-AES256-SHA', 'ECDHE_ECDSA', 'AES_256_CBC', 'SHA'),
  suite(0xc014, 'ECDHE-RSA-AES256-SHA', 'ECDHE_RSA', 'AES_256_CBC', 'SHA'),
  suite(0x0039, 'DHE-RSA-AES256-SHA', 'DHE_RSA', 'AES_256_CBC', 'SHA'),
  suite(0x0038, 'DHE-DSS-AES256-SHA', 'DHE_DSS', 'AES_256_CBC', 'SHA'),
  suite(0x0088, 'DHE-RSA-CAMELLIA256-SHA', 'DHE_RSA', 'CAMELLIA_256_CBC', 'SHA'),
  suite(0x0087, 'DHE-DSS-CAMELLIA256-SHA', 'DHE_DSS', 'CAMELLIA_256_CBC', 'SHA'),
  suite(0xc009, 'ECDHE-ECDSA-AES128-SHA', 'ECDHE_ECDSA', 'AES_128_CBC', 'SHA'),
  suite(0xc013, 'ECDHE-RSA-AES128-SHA', 'ECDHE_RSA', 'AES_128_CBC', 'SHA'),
  suite(0x0033, 'DHE-RSA-AES128-SHA', 'DHE_RSA', 'AES_128_CBC', 'SHA'),
  suite(0x0032, 'DHE-DSS-AES128-SHA', 'DHE_DSS', 'AES_128_CBC', 'SHA'),
  suite(0x009a, 'DHE-RSA-SEED-SHA', 'DHE_RSA', 'SEED_CBC', 'SHA'),
  suite(0x0099, 'DHE-DSS-SEED-SHA', 'DHE_DSS', 'SEED_CBC', 'SHA'),
  suite(0x0045, 'DHE-RSA-CAMELLIA128-SHA', 'DHE_RSA', 'CAMELLIA_128_CBC', 'SHA'),
  suite(0x0044, 'DHE-DSS-CAMELLIA128-SHA', 'DHE_DSS', 'CAMELLIA_128_CBC', 'SHA'),
  suite(0xc008, 'ECDHE-ECDSA-DES-CBC3-SHA', 'ECDHE_ECDSA', '3DES_EDE_CBC', 'SHA'),
  suite(0xc012, 'ECDHE-RSA-DES-CBC3-SHA', 'ECDHE_RSA', '3DES_EDE_CBC', 'SHA'),
  suite(0x0016, 'DHE-RSA-DES-CBC3-SHA', 'DHE_RSA', '3DES_EDE_CBC', 'SHA'),
  suite(0x0013, 'DHE-DSS-DES-CBC3-SHA', 'DHE_DSS', '3DES_EDE_CBC', 'SHA'),
  suite(0x009d, 'AES256-GCM-SHA384', 'RSA', 'AES_256_GCM', 'SHA384'),
  suite(0xc0a1, 'AES256-CCM8', 'RSA', 'AES_256_CCM_8'),
  suite(0xc09d, 'AES256-CCM', 'RSA', 'AES_256_CCM'),
  suite(0xc051, 'ARIA256-GCM-SHA384', 'RSA', 'ARIA_256_GCM', 'SHA384'),
  suite(0x009c, 'AES128-GCM-SHA256', 'RSA', 'AES_128_GCM', 'SHA256'),
  suite(0xc0a0, 'AES128-CCM8', 'RSA', 'AES_128_CCM_8'),
  suite(0xc09c, 'AES128-CCM', 'RSA', 'AES_128_CCM'),
  suite(0xc050, 'ARIA128-GCM-SHA256', 'RSA', 'ARIA_128_GCM', 'SHA256'),
  suite(0x003d, 'AES256-SHA256', 'RSA', 'AES_256_CBC', 'SHA256'),
  suite(0x00c0, 'CAMELLIA256-SHA256', 'RSA', 'CAMELLIA_256_CBC', 'SHA256'),
  suite(0x003c, 'AES128-SHA256', 'RSA', 'AES_128_CBC', 'SHA256'),
  suite(0x00ba, 'CAMELLIA128-SHA256', 'RSA', 'CAMELLIA_128_CBC', 'SHA256'),
  suite(0x0035, 'AES256-SHA', 'RSA', 'AES_256_CBC', 'SHA'),
  suite(0x0084, 'CAMELLIA256-SHA', 'RSA', 'CAMELLIA_256_CBC', 'SHA'),
  suite(0x002f, 'AES128-SHA', 'RSA', 'AES_128_CBC', 'SHA'),
  suite(0x0096, 'SEED-SHA', 'RSA', 'SEED_CBC', 'SHA'),
  suite(0x0041, 'CAMELLIA128-SHA', 'RSA', 'CAMELLIA_128_CBC', 'SHA'),
  suite(0x000a, 'DES-CBC3-SHA', 'RSA', '3DES_EDE_CBC', 'SHA'),
];

/** Signalling values that travel in the list of suites: RFC 5746 section 3.3 and RFC 7507. */
export const RENEGOTIATION_SCSV = 0x00ff;
export const FALLBACK_SCSV = 0x5600;

export function suiteById(id: number): CipherSuite | undefined {
  return cipherSuites.find((candidate) => candidate.id === id);
}

export function worksWith({ since }: CipherSuite, version: number): boolean {
  if (version === TLS13) return since === 'TLSv1.3';
  return since === 'SSLv3' || versionNumbers[since] <= version;
}
