// A third-party engine that brings a KDF: expand_message_xmd with SHA-256, from RFC 9380 section 5.3.1.
//
//   cipherbay engine -t -conformance ./examples/xmd-engine.js
//   cipherbay kdf -engine ./examples/xmd-engine.js -keylen 32 -kdfopt key:abc -kdfopt dst:my-protocol XMD-SHA256
import { createHash } from 'node:crypto';

const sha256 = (...parts) => createHash('sha256').update(Buffer.concat(parts)).digest();

/** Core has checked each value against the description. */
function derive({ message, domain }, length) {
  const tag = Uint8Array.of(...domain, domain.length);
  const first = sha256(new Uint8Array(64), message, Uint8Array.of(length >> 8, length, 0), tag);
  const output = new Uint8Array(length);
  let block = new Uint8Array(32);
  for (let at = 0; at < length; at += 32) {
    const chained = block.map((byte, i) => byte ^ first[i]);
    block = sha256(chained, Uint8Array.of(at / 32 + 1), tag);
    output.set(block.subarray(0, length - at), at);
  }
  return output;
}

/** @type {import('@cipherbay/core').Engine} */
const engine = {
  id: 'xmd',
  name: 'The message expansion of RFC 9380',
  algorithms: [
    {
      kind: 'kdf',
      class: 'kdfs',
      name: 'xmd-sha256',
      displayName: 'XMD-SHA256',
      aliases: [],
      parameters: {
        message: { type: 'bytes', aliases: ['key'] },
        domain: { type: 'bytes', range: [1, 255], aliases: ['dst'] },
      },
      lengthRange: [1, 255 * 32],
    },
  ],
  kdfs: { 'xmd-sha256': { derive } },
  answers: {
    kdfs: {
      // RFC 9380 appendix K.1.
      'xmd-sha256': [
        {
          parameters: { message: Buffer.from('abc'), domain: Buffer.from('QUUX-V01-CS02-with-expander-SHA256-128') },
          output: 'd8ccab23b5985ccea865c6c97b6e5b8350e794e603b4b97902f53a8a0d605615',
        },
      ],
    },
  },
};

export default engine;
