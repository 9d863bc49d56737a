import type { DigestInfo } from '../../algorithms/info.ts';
import { wipe } from '../../bytes/bytes.ts';
import type { Engine } from '../../engine/engine.ts';
import type { DigestImplementation, DigestState, KeyedMacImplementation } from '../../engine/symmetric.ts';
import type { MacKeying, NoOptions } from './mac.ts';

/** The engine's own HMAC, or else RFC 2104 over its digest, with both padded keys hashed once. */
export function hmac(info: DigestInfo, digest: DigestImplementation, key: Uint8Array): KeyedMacImplementation {
  if (digest.hmac) return digest.hmac(key);
  const { size, blockSize } = info;
  const absorbing = (data: Uint8Array): DigestState => {
    const state = digest.create();
    state.update(data);
    return state;
  };
  const hashed = key.length > blockSize ? absorbing(key).final(size) : undefined;
  const pad = new Uint8Array(blockSize);
  // MDC-2's digest is longer than its block, and OpenSSL drops the excess.
  pad.set(hashed?.subarray(0, blockSize) ?? key);
  const [inner, outer] = [0x36, 0x36 ^ 0x5c].map((mask) => {
    for (let i = 0; i < blockSize; i++) pad[i]! ^= mask;
    return absorbing(pad);
  }) as [DigestState, DigestState];
  wipe(pad, hashed);
  return {
    create() {
      const state = inner.clone();
      return {
        update: (data) => state.update(data),
        final() {
          const last = outer.clone();
          last.update(state.final(size));
          return last.final(size);
        },
      };
    },
    // Finishing is the contract's only way to make a digest state let go of what it holds.
    wipe: () => wipe(inner.final(size), outer.final(size)),
  };
}

export function resolveHmac(engine: Engine, info: DigestInfo): MacKeying<NoOptions> | undefined {
  const digest = engine.digests?.[info.name];
  return digest && ((key) => hmac(info, digest, key));
}
