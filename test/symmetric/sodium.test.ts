import sodium from 'libsodium-wrappers-sumo';
import { describe, expect, it } from 'vitest';
import { hex, registries, sample, streamed } from './engines.ts';

await sodium.ready;

describe.each(registries)('%s beside libsodium', (_id, registry) => {
  it.each([0, 1, 64, 1000])('seals %i bytes the same with XChaCha20-Poly1305, whole and streamed', (length) => {
    const [bytes, nonce, aad, message] = [sample(32, length), sample(24, length), sample(length % 9), sample(length)];
    const theirs = sodium.crypto_aead_xchacha20poly1305_ietf_encrypt(message, aad, null, nonce, bytes);
    const key = registry.aead('xchacha20-poly1305').withKey(bytes);
    expect(hex(key.seal(nonce, message, aad))).toBe(hex(theirs));
    expect(hex(key.open(nonce, theirs, aad))).toBe(hex(message));
    expect(streamed(key.createSealer(nonce, { aad }), [message.subarray(0, 7), message.subarray(7)])).toBe(hex(theirs));
    expect(() => key.open(sample(24, 'other'), theirs, aad)).toThrow(
      expect.objectContaining({ code: 'ERR_AUTHENTICATION' }),
    );
  });
});
