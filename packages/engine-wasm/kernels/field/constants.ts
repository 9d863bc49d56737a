// Build-time arithmetic modulo a prime.

export function raise(base: bigint, exponent: bigint, prime: bigint): bigint {
  if (exponent === 0n) return 1n;
  return (raise((base * base) % prime, exponent / 2n, prime) * base ** (exponent % 2n)) % prime;
}

export const divide = (a: bigint, b: bigint, prime: bigint): bigint => (a * raise(b, prime - 2n, prime)) % prime;
