// Files that are often taken for PEM or DER, and how to get from each to something that can be read.

import { toUtf8 } from './text.ts';

const SAMPLE = 65_536;
const KEYTOOL = 'keytool -importkeystore -srckeystore FILE -destkeystore FILE.p12 -deststoretype PKCS12';
const PUTTYGEN = 'puttygen FILE -O private-openssh -o FILE.key';

/** Each pattern is tried on the first bytes, as Latin-1. */
const SIGNS: readonly (readonly [sign: RegExp, problem: string, conversion?: string])[] = [
  [/^\xfe\xed\xfe\xed/, 'is a Java key store (JKS)', KEYTOOL],
  [/^\xce\xce\xce\xce/, 'is a Java key store (JCEKS)', `${KEYTOOL} -srcstoretype JCEKS`],
  [/^\0{4}CERT/, 'is a Microsoft serialized certificate store (SST)', 'cipherbay storeutl -certs -out FILE.pem FILE'],
  [/^\s*PuTTY-User-Key-File-/, 'is a PuTTY key', PUTTYGEN],
  [/^\s*---- BEGIN SSH2 ENCRYPTED/, 'is an ssh.com key', PUTTYGEN],
  [/^\s*(?:(?:sk-)?(?:ssh|ecdsa-sha2)-|---- BEGIN SSH2 PUBLIC)/, 'is an OpenSSH public key'],
  [/^[ \t]*[#;/]+[ \t]*-----BEGIN /m, 'has only PEM blocks that are commented out'],
  [/-----END /, 'is truncated: it has an END line but no BEGIN line'],
  [/(?:-|\xe2\x80[\x90-\x95]) ?BEGIN/, 'has a damaged BEGIN line, which needs five hyphens on each side'],
  [/^\s*<(?:!doctype|html)/i, 'is a web page'],
  [/<RSAKeyValue>/, "is a key in .NET's XML form"],
  [/^PK\x03\x04/, 'is a ZIP archive'],
];

/** What is wrong with a file in which nothing was found, if that can be told. */
export function diagnose(bytes: Uint8Array): { problem: string; conversion?: string } | undefined {
  const start = bytes.subarray(0, SAMPLE);
  // A short binary file with many zeros could pass for UTF-16.
  for (const reading of [start, toUtf8(start)]) {
    const sample = Array.from(reading, (byte) => String.fromCharCode(byte)).join('');
    const [, problem, conversion] = SIGNS.find(([sign]) => sign.test(sample)) ?? [];
    if (problem) return { problem, conversion };
  }
  return undefined;
}
