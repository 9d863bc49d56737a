import type { MacInfo } from './info.ts';
import { plain } from './plain.ts';

const NIST = '2.16.840.1.101.3.4';

const kmac = (bits: number, arc: number): MacInfo => ({
  ...plain('mac', 'macs', `KMAC${bits}`, `${NIST}.2.${arc}`, `kmac-${bits}`),
  size: bits / 4,
  keyLengthRange: [4, 512],
  options: { size: [1, 0x1fffff], custom: [0, 512], xof: [0, 1] },
});

const blake2 = (name: string, size: number, arc: number): MacInfo => ({
  ...plain('mac', 'macs', name, `1.3.6.1.4.1.1722.12.2.${arc}`),
  size,
  keyLengthRange: [1, size],
  options: { size: [1, size], custom: [0, size / 4], salt: [0, size / 4] },
});

export const macs: readonly MacInfo[] = [
  plain('mac', 'macs', 'CMAC'),
  plain('mac', 'macs', 'GMAC', '1.0.9797.3.4'),
  { ...plain('mac', 'macs', 'POLY1305'), size: 16, keyLengthRange: [32, 32] },
  {
    ...plain('mac', 'macs', 'SIPHASH'),
    size: 16,
    keyLengthRange: [16, 16],
    options: { size: [8, 16, 8], compressionRounds: [1, 255], finalRounds: [1, 255] },
  },
  kmac(128, 19),
  kmac(256, 20),
  blake2('BLAKE2BMAC', 64, 1),
  blake2('BLAKE2SMAC', 32, 2),
];
