import { blankHeader, readHeader } from '../asn1/header.ts';
import { decodeUtf8 } from '../bytes/text.ts';

export const OPENSSH_KEY = 'OPENSSH PRIVATE KEY';
export const OPENSSH_MAGIC = 'openssh-key-v1\0';

/** Whether these are the bytes of an {@link OPENSSH_KEY} block, which are not DER. */
export const isOpensshKey = (bytes: Uint8Array): boolean =>
  bytes[0] === 0x6f && decodeUtf8(bytes.subarray(0, OPENSSH_MAGIC.length)) === OPENSSH_MAGIC;

/**
 * The labels of each kind of object: those of RFC 7468, and older ones. It discourages `X509 CERTIFICATE`,
 * `X.509 CERTIFICATE` and `CRL`, which are read for the sake of files from SSLeay and other old tools.
 */
const LABELS = {
  certificate: ['CERTIFICATE', 'X509 CERTIFICATE', 'X.509 CERTIFICATE', 'TRUSTED CERTIFICATE'],
  'certificate request': ['CERTIFICATE REQUEST', 'NEW CERTIFICATE REQUEST'],
  CRL: ['X509 CRL', 'CRL'],
  'private key': [
    'PRIVATE KEY',
    'ENCRYPTED PRIVATE KEY',
    'RSA PRIVATE KEY',
    'DSA PRIVATE KEY',
    'EC PRIVATE KEY',
    'SM2 PRIVATE KEY',
    OPENSSH_KEY,
  ],
  'public key': ['PUBLIC KEY', 'RSA PUBLIC KEY', 'DSA PUBLIC KEY'],
  'parameter set': ['DH PARAMETERS', 'X9.42 DH PARAMETERS', 'DSA PARAMETERS', 'EC PARAMETERS', 'SM2 PARAMETERS'],
  'PKCS#7 message': ['PKCS7', 'CMS', 'PKCS #7 SIGNED DATA'],
  'PKCS#12 file': ['PKCS12'],
  'OCSP request': ['OCSP REQUEST'],
  'OCSP response': ['OCSP RESPONSE'],
  'TLS session': ['SSL SESSION PARAMETERS'],
} as const;

/** What a file can hold. `PKCS#7 message` covers CMS. */
export type ObjectKind = keyof typeof LABELS;

export function kindOfLabel(label: string): ObjectKind | undefined {
  return (Object.keys(LABELS) as ObjectKind[]).find((kind) => (LABELS[kind] as readonly string[]).includes(label));
}

/** One letter for each identifier octet that tells formats apart; `0` and `1` are context tags. */
const LETTERS: Readonly<Record<number, string>> = {
  0x02: 'i',
  0x03: 'b',
  0x04: 'o',
  0x06: 'd',
  0x0a: 'e',
  0x17: 't',
  0x18: 't',
  0x24: 'o',
  0x30: 's',
  0xa0: '0',
  0xa1: '1',
};

/** The fields of the outer SEQUENCE, then `/` and the fields of the first of them, and the label that they imply. */
const SHAPES: readonly (readonly [RegExp, string])[] = [
  [/^ssb\/0?isssss/, 'CERTIFICATE'],
  [/^ssb\/i?sst/, 'X509 CRL'],
  [/^ssb\/iss0?$/, 'CERTIFICATE REQUEST'],
  [/^sb\/d/, 'PUBLIC KEY'],
  [/^so\/d/, 'ENCRYPTED PRIVATE KEY'],
  [/^iso/, 'PRIVATE KEY'],
  [/^i{9}s?\//, 'RSA PRIVATE KEY'],
  [/^i{6}\//, 'DSA PRIVATE KEY'],
  [/^io0?1?\//, 'EC PRIVATE KEY'],
  [/^iss?\//, 'PKCS12'],
  [/^d0\//, 'PKCS7'],
  [/^e0?\//, 'OCSP RESPONSE'],
  [/^iiooo/, 'SSL SESSION PARAMETERS'],
];

function fieldLetters(der: Uint8Array, start: number): { letters: string; first: number } {
  const header = blankHeader();
  if (der[start] !== 0x30 || readHeader(der, start, der.length, header)) return { letters: '', first: der.length };
  const first = header.contentStart;
  const end = header.length < 0 ? der.length : Math.min(der.length, first + header.length);
  let letters = '';
  for (
    let at = first;
    letters.length < 12 && !readHeader(der, at, end, header);
    at = header.contentStart + header.length
  ) {
    letters += LETTERS[der[at]!] ?? '?';
    if (header.length < 0) break;
  }
  return { letters, first };
}

/** The label that DER would have in PEM, where its outline tells. Two integers, say, could be a key or parameters. */
export function labelOfDer(der: Uint8Array): string | undefined {
  if (der[0] === 0x06) return 'EC PARAMETERS';
  const outer = fieldLetters(der, 0);
  const shape = `${outer.letters}/${fieldLetters(der, outer.first).letters}`;
  return SHAPES.find(([pattern]) => pattern.test(shape))?.[1];
}
