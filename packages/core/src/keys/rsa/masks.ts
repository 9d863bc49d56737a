// Masks for handling padding without branches. A mask is 0 or -1; operands are below 2^31 and not negative.

export const isZero = (value: number): number => (value - 1) >> 31;

export const isEqual = (a: number, b: number): number => isZero(a ^ b);

export const isBelow = (a: number, b: number): number => (a - b) >> 31;

export const choose = (mask: number, ifSet: number, ifClear: number): number => (mask & ifSet) | (~mask & ifClear);
