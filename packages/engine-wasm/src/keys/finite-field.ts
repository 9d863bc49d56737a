// DSA and DH. Core's own versions hold secrets in BigInts, so the operations on private keys are done afresh here.
import { CipherbayError, type KeyImplementation, type PrivateOperations } from '@cipherbay/core';
import { bigIntToBytes, bitLength, bytesToBigInt, wipe } from '@cipherbay/core/bytes';
import { checkSubgroup, dhKeys, dsaKeys, encodeSignature, truncateDigest } from '@cipherbay/core/engine';
import type { DhPrivateData, DhPublicData, DsaPrivateData } from '@cipherbay/core/keys';
import { arithmetic, exponentiate } from '../bignum/arithmetic.ts';
import { Modulus } from '../bignum/modulus.ts';
import { Ring } from '../bignum/ring.ts';
import { Workspace } from '../bignum/workspace.ts';
import { fillNonce } from '../random/randomness.ts';

/** With sound parameters a second attempt is never needed; with unsound ones, no number of them may help. */
const SIGNING_ATTEMPTS = 8;
/** A nonce is this much longer than q before it is reduced, which leaves it no bias that could be measured. */
const NONCE_SURPLUS = 32;

/** FIPS 186-4 section 4.6. */
function dsaOperations({ parameters: { p, q, g }, x }: DsaPrivateData): PrivateOperations {
  const [prime, order] = [new Modulus(p), new Modulus(q)];
  const [generator, inverting, secret] = [bigIntToBytes(g), bigIntToBytes(q - 2n), bigIntToBytes(x, order.length)];

  function sign(space: Workspace, digest: Uint8Array): [r: bigint, s: bigint] {
    const [group, scalars] = [new Ring(space, prime), new Ring(space, order)];
    const nonce = space.emptyInteger(order.length + NONCE_SURPLUS);
    fillNonce(space.view(nonce), secret, digest);
    const k = scalars.from(nonce);
    const exponent = scalars.toBytes(k);
    const r = scalars.from(group.toInteger(group.power(group.fromBytes(generator), exponent)));
    wipe(exponent);
    const z = scalars.fromBytes(bigIntToBytes(truncateDigest(digest, q)));
    const s = scalars.multiply(
      scalars.power(k, inverting),
      scalars.add(z, scalars.multiply(scalars.fromBytes(secret), r)),
    );
    return [bytesToBigInt(scalars.toBytes(r)), bytesToBigInt(scalars.toBytes(s))];
  }

  return {
    signDigest(_params, digest) {
      for (let attempt = 0; attempt < SIGNING_ATTEMPTS; attempt++) {
        const [r, s] = Workspace.run((space) => sign(space, digest));
        if (r !== 0n && s !== 0n) return encodeSignature(r, s);
      }
      throw new CipherbayError('ERR_INVALID_KEY', "the key's parameters give no signature");
    },
    destroy: () => wipe(secret),
  };
}

function dhOperations({ parameters, x }: DhPrivateData): PrivateOperations {
  const prime = new Modulus(parameters.p);
  // A length that tells nothing useful about the value.
  const secret = bigIntToBytes(x, 8 * Math.ceil(bitLength(x) / 64));
  return {
    derive(peer) {
      const { y } = peer as DhPublicData;
      checkSubgroup(arithmetic.modulus(parameters.p)!, parameters, y);
      return exponentiate(prime, bigIntToBytes(y), secret, 'power');
    },
    destroy: () => wipe(secret),
  };
}

export const dsa: KeyImplementation = {
  ...dsaKeys(arithmetic),
  importPrivate: (data) => dsaOperations(data as DsaPrivateData),
};

export const dh: KeyImplementation = {
  ...dhKeys(arithmetic),
  importPrivate: (data) => dhOperations(data as DhPrivateData),
};
