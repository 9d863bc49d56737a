/** Thrown for a test that cannot or need not run, with the reason. */
export class Skip extends Error {}

export const bytes = (hex = '') => new Uint8Array(Buffer.from(hex, 'hex'));

export function expectHex(actual, expected, what = 'the result') {
  if (!Buffer.from(expected, 'hex').equals(actual)) throw new Error(`${what} is not the expected one`);
}

/** For a test that NIST marks with `testPassed`. */
export function expectVerdict(accepted, { testPassed = true }) {
  if (accepted !== testPassed) throw new Error(accepted ? 'a bad case was accepted' : 'a good case was refused');
}
