import type { KeyImplementation, PrivateOperations, PublicOperations } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import type { OctetPrivateData, OctetPublicData } from '@cipherbay/core/keys';
import { curve25519 } from '../generated/curve25519.ts';
import { randomBytes } from '../random/randomness.ts';
import { Regions } from './regions.ts';
import { sha512 } from '../random/sha512.ts';

const SIZE = 32;

const regions = new Regions(curve25519);

function generation(
  type: 'x25519' | 'ed25519',
  publicKeyOf: (privateKey: Uint8Array) => Uint8Array,
): KeyImplementation {
  const fromSecret = (privateKey: Uint8Array): OctetPrivateData => ({
    type,
    privateKey,
    publicKey: publicKeyOf(privateKey),
  });
  return {
    complete: (input) => fromSecret((input as OctetPrivateData).privateKey),
    generate: () => fromSecret(randomBytes(SIZE)),
  };
}

/** Runs a function of the kernel that turns a secret, and perhaps a point, into a point. */
function multiply(
  name: 'x25519' | 'x25519PublicKey' | 'ed25519PublicKey',
  secret: Uint8Array,
  point?: Uint8Array,
): Uint8Array {
  return regions.run((kernel) => {
    regions.write('secret', secret);
    if (point) regions.write('point', point);
    kernel[name]();
    return regions.read('point', SIZE);
  });
}

export const x25519: KeyImplementation = {
  ...generation('x25519', (privateKey) => multiply('x25519PublicKey', privateKey)),
  importPrivate: (data) => ({
    derive: (peer) => multiply('x25519', (data as OctetPrivateData).privateKey, (peer as OctetPublicData).publicKey),
  }),
};

/** RFC 8032 section 5.1.5. */
function expand(privateKey: Uint8Array): Record<'scalar' | 'prefix' | 'publicKey', Uint8Array> {
  const hash = sha512(privateKey);
  const [scalar, prefix] = [hash.slice(0, SIZE), hash.slice(SIZE)];
  wipe(hash);
  return { scalar, prefix, publicKey: multiply('ed25519PublicKey', scalar) };
}

/** Section 5.1.6. The key's own public half is not trusted: signing with a wrong one would give the secret away. */
function signer(privateKey: Uint8Array): PrivateOperations {
  const { scalar, prefix, publicKey } = expand(privateKey);
  return {
    sign: (_params, message) =>
      regions.run((kernel) => {
        // So would a message that another thread changed between the two hashes.
        const stable = message.buffer instanceof ArrayBuffer ? message : copyBytes(message);
        const nonce = sha512(prefix, stable);
        regions.write('nonce', nonce);
        wipe(nonce);
        kernel.commit();
        regions.write('challenge', sha512(regions.view('signature', SIZE), publicKey, stable));
        regions.write('secret', scalar);
        kernel.respond();
        return regions.read('signature', 2 * SIZE);
      }),
    destroy: () => wipe(scalar, prefix),
  };
}

/** Section 5.1.7. */
function verifier(publicKey: Uint8Array): PublicOperations {
  const decoded = regions.run((kernel) => {
    regions.write('point', publicKey);
    return kernel.decodeKey() ? regions.read('key', curve25519.layout.keySize) : undefined;
  });
  return {
    verify: (_params, message, signature) =>
      decoded !== undefined &&
      regions.run((kernel) => {
        regions.write('key', decoded);
        regions.write('signature', signature);
        regions.write('challenge', sha512(regions.view('signature', SIZE), publicKey, message));
        return kernel.verify() === 1;
      }),
  };
}

export const ed25519: KeyImplementation = {
  ...generation('ed25519', (privateKey) => {
    const { scalar, prefix, publicKey } = expand(privateKey);
    wipe(scalar, prefix);
    return publicKey;
  }),
  importPublic: (data) => verifier((data as OctetPublicData).publicKey),
  importPrivate: (data) => signer((data as OctetPrivateData).privateKey),
};
