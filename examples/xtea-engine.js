// A third-party engine: it brings one block cipher that cipherbay lacks, and core builds the modes and CMAC from it.
//
//   cipherbay engine -t -conformance ./examples/xtea-engine.js
//   cipherbay enc -engine ./examples/xtea-engine.js -xtea-cbc -pbkdf2 -in plain -out secret
//
// XTEA is here because it is short. Its 64-bit block makes it a poor choice for new data.

const DELTA = 0x9e3779b9;
const CYCLES = 32;

const viewOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const mix = (word, subkey) => (((word << 4) ^ (word >>> 5)) + word) ^ subkey;

function withKey(key) {
  const words = viewOf(key);
  const subkeys = Int32Array.from({ length: 2 * CYCLES }, (_, round) => {
    const sum = Math.imul(DELTA, Math.ceil(round / 2));
    return sum + words.getInt32(4 * ((round % 2 ? sum >>> 11 : sum) & 3));
  });
  const eachBlock = (run) => (input, output) => {
    const [from, to] = [viewOf(input), viewOf(output)];
    for (let at = 0; at < input.length; at += 8) {
      const [left, right] = run(from.getInt32(at), from.getInt32(at + 4));
      to.setInt32(at, left);
      to.setInt32(at + 4, right);
    }
  };
  return {
    encrypt: eachBlock((left, right) => {
      for (let round = 0; round < 2 * CYCLES; round += 2) {
        left = (left + mix(right, subkeys[round])) | 0;
        right = (right + mix(left, subkeys[round + 1])) | 0;
      }
      return [left, right];
    }),
    decrypt: eachBlock((left, right) => {
      for (let round = 2 * CYCLES - 2; round >= 0; round -= 2) {
        right = (right - mix(left, subkeys[round + 1])) | 0;
        left = (left - mix(right, subkeys[round])) | 0;
      }
      return [left, right];
    }),
    wipe: () => subkeys.fill(0),
  };
}

/** @type {import('@cipherbay/core').Engine} */
const engine = {
  id: 'xtea',
  name: 'The XTEA block cipher',
  // Only an algorithm that core does not know needs describing.
  algorithms: ['ecb', 'cbc', 'ctr'].map((mode) => ({
    kind: 'cipher',
    class: 'ciphers',
    name: `xtea-${mode}`,
    displayName: `XTEA-${mode.toUpperCase()}`,
    aliases: [],
    mode,
    primitive: 'xtea',
    keyLength: 16,
    ivLength: mode === 'ecb' ? 0 : 8,
    blockSize: mode === 'ctr' ? 1 : 8,
  })),
  blockCiphers: { xtea: { withKey } },
};

export default engine;
