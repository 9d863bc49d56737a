import { CipherbayError, type HeldKey, type OperationContext } from '@cipherbay/core';
import { signatureFromRaw } from '@cipherbay/core/engine';
import type { PublicKeyData, Scheme } from '@cipherbay/core/keys';
import { CKD, CKK, CKM, CKO } from '../binding/constants.ts';
import { DIGESTS, leftPad, writeMechanism } from '../binding/mechanisms.ts';
import { discardObject, readAttributes, templateArguments } from '../binding/objects.ts';
import { call, type Session, type Steps } from '../binding/steps.ts';
import { CK_ECDH1_DERIVE_PARAMS, CK_EDDSA_PARAMS } from '../binding/structures.ts';
import type { TokenCurve } from './curves.ts';
import type { TokenKey } from './token-key.ts';

/** The shared secret passes through a session object, which is read and destroyed. */
function* deriveSecret(session: Session, key: bigint, point: Uint8Array, size: number): Steps<Uint8Array> {
  const { memory, handle } = session;
  const parameter = memory.write(CK_ECDH1_DERIVE_PARAMS, {
    kdf: CKD.NULL,
    pPublicData: point,
    ulPublicDataLen: point.length,
  });
  const mechanism = writeMechanism(memory, { type: CKM.ECDH1_DERIVE, parameter });
  const template = {
    CLASS: CKO.SECRET_KEY,
    KEY_TYPE: CKK.GENERIC_SECRET,
    TOKEN: false,
    SENSITIVE: false,
    EXTRACTABLE: true,
    VALUE_LEN: size,
  };
  const derived = memory.ulong();
  yield* call('C_DeriveKey', handle, mechanism, key, ...templateArguments(memory, template), derived);
  const secret = memory.readUlong(derived);
  try {
    const { VALUE } = yield* readAttributes(session, secret, ['VALUE']);
    if (VALUE?.length) return leftPad(VALUE, size);
    throw new CipherbayError('ERR_NOT_EXPORTABLE', 'the token does not give out the secrets that it derives');
  } finally {
    yield* discardObject(session, secret);
  }
}

function agreement(key: TokenKey, size: number): HeldKey['operations'] {
  const derive = (peer: PublicKeyData, context: OperationContext): Promise<Uint8Array> => {
    const point = peer.type === 'ec' ? peer.point : (peer as { publicKey: Uint8Array }).publicKey;
    return key.use((session, handle) => key.token.module.run(deriveSecret(session, handle, point, size)), context);
  };
  return { derive };
}

function ecdsa(key: TokenKey, size: number): HeldKey['operations'] {
  async function sign(type: number, input: Uint8Array, context: OperationContext): Promise<Uint8Array> {
    // The halves are of one length, which may be less than the order's.
    const raw = await key.run('Sign', { type }, input, 2 * size, context);
    if (raw.length % 2 !== 0 || raw.length === 0 || raw.length > 2 * size) {
      throw new CipherbayError('ERR_KEY_OPERATION', `${key.token.name} gave an ECDSA signature of the wrong length`);
    }
    return signatureFromRaw(raw);
  }
  const hashing = (params: object): number | undefined => DIGESTS[(params as { digest: string }).digest]?.ecdsa;
  const takesDigests = key.can('SIGN', CKM.ECDSA);
  return {
    supports: (operation, params) =>
      operation === 'signDigest' ? takesDigests : !takesDigests && key.can('SIGN', hashing(params)),
    sign: (params, message, context) => sign(hashing(params)!, message, context),
    // ECDSA uses the leftmost bits of a long digest, and some cards refuse to be given the rest.
    signDigest: (_, digest, context) => sign(CKM.ECDSA, digest.subarray(0, size), context),
  };
}

function eddsa(key: TokenKey, curve: TokenCurve): HeldKey['operations'] {
  // Parameters select Ed25519ctx, but are required for Ed448 (PKCS#11 3.0 current mechanisms, section 2.3.14).
  const parameter = curve.info.name === 'ed448' ? key.token.module.memory.write(CK_EDDSA_PARAMS, {}) : undefined;
  const length = 2 * curve.size;
  return { sign: (_, message, context) => key.run('Sign', { type: CKM.EDDSA, parameter }, message, length, context) };
}

export function curveOperations(key: TokenKey, curve: TokenCurve): Omit<HeldKey, 'publicKey'> {
  const { form, size } = curve;
  const ecdsaMechanisms = [CKM.ECDSA, ...Object.values(DIGESTS).map((row) => row!.ecdsa)];
  const offers: [Scheme, boolean, HeldKey['operations']][] = [
    [
      'ecdsa',
      form === 'weierstrass' && ecdsaMechanisms.some((type) => key.can('SIGN', type)),
      ecdsa(key, (curve.info.bits + 7) >> 3),
    ],
    ['eddsa', form === 'edwards' && key.can('SIGN', CKM.EDDSA), eddsa(key, curve)],
    ['ecdh', form !== 'edwards' && key.can('DERIVE', CKM.ECDH1_DERIVE), agreement(key, size)],
  ];
  const possible = offers.filter(([, allowed]) => allowed);
  return {
    schemes: possible.map(([scheme]) => scheme),
    operations: possible.reduce((all, [, , operations]) => ({ ...all, ...operations }), {}),
  };
}
