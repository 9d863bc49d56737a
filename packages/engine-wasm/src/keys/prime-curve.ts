import { CipherbayError, type KeyImplementation } from '@cipherbay/core';
import { bigIntToBytes, wipe } from '@cipherbay/core/bytes';
import { describeCurve, signatureFromRaw, signatureToRaw, truncateDigest } from '@cipherbay/core/engine';
import type { Curve, EcPrivateData, EcPublicData } from '@cipherbay/core/keys';
import type { p256 } from '../generated/p256.ts';
import { fillNonce, randomBytes } from '../random/randomness.ts';
import { Regions } from './regions.ts';

const UNCOMPRESSED = 4;

/** ECDSA and ECDH on the kernel of one curve. */
export function primeCurveKeys(curve: Curve, image: typeof p256): KeyImplementation {
  const { n, bits, size } = describeCurve(curve);
  const regions = new Regions(image);

  function writePoint(point: Uint8Array): void {
    regions.writeInteger('x', point, 1, 1 + size);
    regions.writeInteger('y', point, 1 + size, 1 + 2 * size);
  }

  function writeDigest(digest: Uint8Array): void {
    // A call that was cut short may have left a longer one.
    if (digest.length < size) regions.view('digest', size).fill(0);
    regions.writeInteger('digest', 8 * digest.length > bits ? bigIntToBytes(truncateDigest(digest, n)) : digest);
  }

  /** Returns nothing for a scalar that is out of range. */
  const fromScalar = (scalar: Uint8Array): EcPrivateData | undefined =>
    regions.run((kernel) => {
      regions.writeInteger('secret', scalar);
      if (!kernel.publicKey()) return undefined;
      const point = new Uint8Array(1 + 2 * size).fill(UNCOMPRESSED);
      regions.readInteger('x', point, 1, 1 + size);
      return { type: 'ec', curve, scalar, point: regions.readInteger('y', point, 1 + size) };
    });

  function readSignature(): Uint8Array {
    const raw = regions.readInteger('r', new Uint8Array(2 * size), 0, size);
    return signatureFromRaw(regions.readInteger('s', raw, size));
  }

  const sign = (scalar: Uint8Array, digest: Uint8Array): Uint8Array =>
    regions.run((kernel) => {
      regions.writeInteger('secret', scalar);
      writeDigest(digest);
      do fillNonce(regions.view('nonce', 2 * size), scalar, digest);
      while (!kernel.sign());
      return readSignature();
    });

  const signWithNonce = (scalar: Uint8Array, digest: Uint8Array, nonce: bigint): Uint8Array | undefined =>
    regions.run((kernel) => {
      const wide = bigIntToBytes(nonce, 2 * size);
      regions.writeInteger('secret', scalar);
      writeDigest(digest);
      regions.writeInteger('nonce', wide);
      wipe(wide);
      return kernel.sign() ? readSignature() : undefined;
    });

  const verify = (point: Uint8Array, digest: Uint8Array, signature: Uint8Array): boolean =>
    regions.run((kernel) => {
      const raw = signatureToRaw(signature, n);
      if (!raw) return false;
      writePoint(point);
      writeDigest(digest);
      regions.writeInteger('r', raw, 0, size);
      regions.writeInteger('s', raw, size);
      return kernel.verify() === 1;
    });

  const derive = (scalar: Uint8Array, peer: Uint8Array): Uint8Array =>
    regions.run((kernel) => {
      regions.writeInteger('secret', scalar);
      writePoint(peer);
      if (kernel.derive()) return regions.readInteger('x', new Uint8Array(size));
      throw new CipherbayError('ERR_INVALID_KEY', `the peer's key is not a point on ${curve}`);
    });

  return {
    importPublic: (data) => ({
      verifyDigest: (_params, digest, signature) => verify((data as EcPublicData).point, digest, signature),
    }),
    importPrivate: (data) => ({
      signDigest: (_params, digest) => sign((data as EcPrivateData).scalar, digest),
      signWithNonce: (digest, nonce) => signWithNonce((data as EcPrivateData).scalar, digest, nonce),
      derive: (peer) => derive((data as EcPrivateData).scalar, (peer as EcPublicData).point),
    }),
    complete: (input) => fromScalar((input as EcPrivateData).scalar),
    // FIPS 186-5 appendix A.2.2, by rejection.
    generate() {
      for (;;) {
        const scalar = randomBytes(size);
        scalar[0]! >>= 8 * size - bits;
        const key = fromScalar(scalar);
        if (key) return key;
      }
    },
  };
}
