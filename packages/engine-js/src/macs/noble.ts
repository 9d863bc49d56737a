import type { MacImplementation, MacOptions } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { Poly1305 } from '@noble/ciphers/_poly1305.js';
import { blake2b, blake2s } from '@noble/hashes/blake2.js';
import * as sp800185 from '@noble/hashes/sha3-addons.js';

type Start = (key: Uint8Array, options: MacOptions) => { update(data: Uint8Array): unknown; digest(): Uint8Array };

/** A MAC that sets its key up afresh for each message. */
export function macFrom(start: Start): MacImplementation {
  return {
    withKey(given, { custom, salt, ...rest }) {
      const key = copyBytes(given);
      const options = { ...rest, custom: custom && copyBytes(custom), salt: salt && copyBytes(salt) };
      return {
        create() {
          const state = start(key, options);
          return { update: (data) => void state.update(data), final: () => state.digest() };
        },
        wipe: () => wipe(key),
      };
    },
  };
}

function kmac(fixed: typeof sp800185.kmac128, extendable: typeof sp800185.kmac128): MacImplementation {
  return macFrom((key, { size, custom, xof }) =>
    (xof ? extendable : fixed).create(key, { dkLen: size, personalization: custom }),
  );
}

/** OpenSSL fills a short salt or customisation string with zeros. */
function blake2Mac(hash: typeof blake2b | typeof blake2s, fieldLength: number): MacImplementation {
  const field = (value?: Uint8Array): Uint8Array => new Uint8Array(fieldLength).map((_, i) => value?.[i] ?? 0);
  return macFrom((key, { size, custom, salt }) =>
    hash.create({ key, dkLen: size, salt: field(salt), personalization: field(custom) }),
  );
}

export const poly1305 = /* @__PURE__ */ macFrom((key) => new Poly1305(key));
export const kmac128 = /* @__PURE__ */ kmac(sp800185.kmac128, sp800185.kmac128xof);
export const kmac256 = /* @__PURE__ */ kmac(sp800185.kmac256, sp800185.kmac256xof);
export const blake2bmac = /* @__PURE__ */ blake2Mac(blake2b, 16);
export const blake2smac = /* @__PURE__ */ blake2Mac(blake2s, 8);
