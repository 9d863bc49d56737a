import type { ModularArithmetic } from '@cipherbay/core';
import { dhKeys, dsaKeys, modPow, randomFrom, rsaKeys } from '@cipherbay/core/engine';

const arithmetic: ModularArithmetic = {
  random: randomFrom(crypto),
  modulus: (value) => ({
    pow: (base, exponent, bits) => modPow(base, exponent, value, bits),
    powPublic: (base, exponent) => modPow(base, exponent, value),
  }),
};

export const modularKeys = { rsa: rsaKeys(arithmetic), dsa: dsaKeys(arithmetic), dh: dhKeys(arithmetic) };
