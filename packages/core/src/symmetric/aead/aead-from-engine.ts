import type { AeadInfo } from '../../algorithms/info.ts';
import { copyBytes, wipe } from '../../bytes/bytes.ts';
import type { Engine } from '../../engine/engine.ts';
import type { AeadImplementation, AeadKeyImplementation } from '../../engine/symmetric.ts';
import { modeKeysOf } from '../modes/mode-key.ts';
import { ccmParts } from './ccm.ts';
import { chachaPolyParts } from './chacha20-poly1305.ts';
import { aeadFromParts, type AeadParts } from './construction.ts';
import { gcmParts } from './gcm.ts';
import { xchachaPoly } from './xchacha20-poly1305.ts';

function partsOf(engine: Engine, info: AeadInfo): ((key: Uint8Array) => AeadParts) | undefined {
  if (info.name === 'chacha20-poly1305') {
    const [chacha20, poly1305] = [engine.ciphers?.chacha20, engine.macs?.poly1305];
    return chacha20 && poly1305 && ((key) => chachaPolyParts(chacha20, poly1305, key));
  }
  const withKey = modeKeysOf(engine, info);
  return withKey && ((key) => (info.mode === 'ccm' ? ccmParts : gcmParts)(withKey(key)));
}

/** Lends core's streaming to an engine's AEAD that takes only whole messages. It is set up when first needed. */
function withStreaming(
  whole: AeadKeyImplementation,
  parts: (key: Uint8Array) => AeadParts,
  key: Uint8Array,
): AeadKeyImplementation {
  let built: ReturnType<typeof aeadFromParts> | undefined;
  const streaming = (): ReturnType<typeof aeadFromParts> => (built ??= aeadFromParts(parts(key)));
  return {
    seal: whole.seal.bind(whole),
    open: whole.open.bind(whole),
    sealInto: whole.sealInto?.bind(whole),
    openInto: whole.openInto?.bind(whole),
    createSealer: (...parameters) => streaming().createSealer(...parameters),
    createOpener: (...parameters) => streaming().createOpener(...parameters),
    wipe() {
      wipe(key);
      whole.wipe?.();
      built?.wipe();
    },
  };
}

/** The engine's own implementation of an AEAD, or else core's construction over its primitives. */
export function resolveAead(engine: Engine, info: AeadInfo): AeadImplementation | undefined {
  const whole = engine.aeads?.[info.name];
  if (!whole && info.name === 'xchacha20-poly1305') {
    const [chacha20, inner] = [engine.ciphers?.chacha20, resolveAead(engine, { ...info, name: 'chacha20-poly1305' })];
    return chacha20 && inner && xchachaPoly(chacha20, inner);
  }
  const parts = partsOf(engine, info);
  if (!parts) return whole;
  return {
    withKey(key) {
      if (!whole) return aeadFromParts(parts(key));
      const keyed = whole.withKey(key);
      return keyed.createSealer && keyed.createOpener ? keyed : withStreaming(keyed, parts, copyBytes(key));
    },
  };
}
