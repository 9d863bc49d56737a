import { checkArgument } from '../arguments.ts';
import type { Awaitable, OperationContext, PrivateOperations } from '../engine/public-key.ts';
import { checkRegistry } from '../check-registry.ts';
import type { Registry } from '../registry/registry.ts';
import type { PublicKeyData } from './data.ts';
import type { PrivateKey, PublicKey } from './handles.ts';
import { heldKey } from './held-key.ts';
import { importPublicKey } from './public-key.ts';
import type { Scheme, SchemeParams, SignatureParams } from './schemes.ts';

type SignFunction = (params: SignatureParams, data: Uint8Array, context: OperationContext) => Awaitable<Uint8Array>;

/**
 * A signer outside this process. It needs `sign` or `signDigest`, or `decrypt` or `derive` to be of other use.
 * `decrypt` must report bad padding as `ERR_BAD_DECRYPT`: any other error escapes implicit rejection.
 */
export interface ExternalSigner extends Pick<PrivateOperations, 'decrypt' | 'derive' | 'decapsulate' | 'destroy'> {
  /** What `engineFor` and error messages call it. `external` by default. */
  readonly name?: string;
  readonly publicKey: PublicKey | PublicKeyData;
  readonly schemes: readonly Scheme[];
  /** Narrows `schemes`, as to one digest. The parameters have canonical names and their defaults filled in. */
  supports?(params: SchemeParams): boolean;
  /** Signs a whole message. ECDSA and DSA signatures are DER. */
  readonly sign?: SignFunction;
  readonly signDigest?: SignFunction;
}

/**
 * Wraps any asynchronous signer, such as a cloud KMS or an agent, as a key. Each signature is verified before it is
 * returned, and a cancelled call stops waiting even if the signer goes on.
 *
 * @example
 * const key = externalKey(registry, {
 *   publicKey,
 *   schemes: ['ecdsa'],
 *   signDigest: (params, digest, { signal }) => kms.sign(keyId, digest, signal),
 * });
 */
export function externalKey(registry: Registry, signer: ExternalSigner): PrivateKey {
  checkRegistry('externalKey', registry);
  checkArgument(signer, 'signer', 'object');
  const { name = 'external', schemes } = signer;
  const publicKey = 'data' in signer.publicKey ? signer.publicKey : importPublicKey(registry, signer.publicKey);
  const operations: PrivateOperations = {
    supports: (_operation, params) => signer.supports?.(params) ?? true,
    sign: signer.sign?.bind(signer),
    signDigest: signer.signDigest?.bind(signer),
    decrypt: signer.decrypt?.bind(signer),
    derive: signer.derive?.bind(signer),
    decapsulate: signer.decapsulate?.bind(signer),
    destroy: signer.destroy?.bind(signer),
  };
  return heldKey(registry, name, { publicKey: publicKey.data, schemes, operations });
}
