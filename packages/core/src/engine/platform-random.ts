import { checkMembers } from '../arguments.ts';

/** The most that `getRandomValues` fills in one call. */
const QUOTA = 65_536;

/**
 * An engine's `random`, from a generator with the Web Crypto interface. The engine passes the generator in.
 *
 * @example
 * const engine = { id: 'mine', name: 'Mine', random: randomFrom(crypto) };
 */
export function randomFrom(generator: { getRandomValues(output: Uint8Array): unknown }): (output: Uint8Array) => void {
  checkMembers(generator, 'generator', { getRandomValues: 'function' });
  return (output) => {
    for (let at = 0; at < output.length; at += QUOTA) generator.getRandomValues(output.subarray(at, at + QUOTA));
  };
}
