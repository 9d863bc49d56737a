import type { AeadInfo } from './info.ts';

function aead(prefix: string, mode: 'gcm' | 'ccm', keyLength: number, oid?: string, ...aliases: string[]): AeadInfo {
  const name = `${prefix}-${mode}`;
  return {
    kind: 'aead',
    class: 'ciphers',
    name,
    displayName: name.toUpperCase(),
    aliases,
    oid,
    mode,
    primitive: prefix.replace(/-\d+$/, ''),
    keyLength,
    nonceLength: 12,
    nonceLengthRange: mode === 'gcm' ? [1, 128] : [7, 13],
    tagLength: 16,
    tagLengths: mode === 'gcm' ? [4, 8, 12, 13, 14, 15, 16] : [4, 6, 8, 10, 12, 14, 16],
  };
}

function chachaPoly(displayName: string, nonceLength: number, oid?: string): AeadInfo {
  return {
    kind: 'aead',
    class: 'ciphers',
    name: displayName.toLowerCase(),
    displayName,
    aliases: [],
    oid,
    mode: 'poly1305',
    keyLength: 32,
    nonceLength,
    nonceLengthRange: [nonceLength, nonceLength],
    tagLength: 16,
    tagLengths: [16],
  };
}

/** `size` counts the key sizes from 0. */
const aes = (bits: number, size: number): AeadInfo[] =>
  (['gcm', 'ccm'] as const).map((mode, i) =>
    aead(`aes-${bits}`, mode, bits / 8, `2.16.840.1.101.3.4.1.${20 * size + 6 + i}`, `id-aes${bits}-${mode}`),
  );

const aria = (bits: number, size: number): AeadInfo[] =>
  (['gcm', 'ccm'] as const).map((mode, i) =>
    aead(`aria-${bits}`, mode, bits / 8, `1.2.410.200046.1.1.${34 + 3 * i + size}`),
  );

export const aeads: readonly AeadInfo[] = [
  ...[128, 192, 256].flatMap(aes),
  chachaPoly('ChaCha20-Poly1305', 12, '1.2.840.113549.1.9.16.3.18'),
  chachaPoly('XChaCha20-Poly1305', 24),
  ...[128, 192, 256].flatMap(aria),
  aead('sm4', 'gcm', 16, '1.2.156.10197.1.104.8'),
  aead('sm4', 'ccm', 16, '1.2.156.10197.1.104.9'),
];
