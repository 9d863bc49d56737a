import type { ModularArithmetic } from '@cipherbay/core';
import { randomFrom } from '@cipherbay/core/internal';
import { dhKeys, dsaKeys, modPow, rsaKeys, windowedPow } from '@cipherbay/core/internal/public-key';

const arithmetic: ModularArithmetic = {
  random: randomFrom(crypto),
  modulus: (value) => ({
    pow: (base, exponent, bits) => windowedPow(base, exponent, bits, value),
    powPublic: (base, exponent) => modPow(base, exponent, value),
  }),
};

export const modularKeys = { rsa: rsaKeys(arithmetic), dsa: dsaKeys(arithmetic), dh: dhKeys(arithmetic) };
