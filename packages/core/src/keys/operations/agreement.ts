import type { PrivateOperations } from '../../engine/public-key.ts';
import { CipherbayError } from '../../errors.ts';
import type { PublicKeyData } from '../data.ts';
import { hasForm } from '../description.ts';
import { algorithmOf, sameDomain } from '../public-values.ts';
import { validatePublic } from '../validation.ts';
import type { KeyFacts, Task } from './backend.ts';

/**
 * The error for a peer's key that forces the agreed secret.
 *
 * @example
 * if (secret.every((byte) => byte === 0)) throw smallOrderPeer();
 */
export function smallOrderPeer(cause?: unknown): CipherbayError {
  return new CipherbayError(
    'ERR_INVALID_KEY',
    "the peer's key has a small order, so the secret would be known to all",
    { cause },
  );
}

/** Returns the peer's key as engines take it. */
export function checkPeer({ data }: KeyFacts, peer: PublicKeyData): PublicKeyData {
  if (sameDomain(data, peer)) return validatePublic(peer);
  const [ours, theirs] = [algorithmOf(data), algorithmOf(peer)];
  const fault = ours === theirs ? 'is in another DH group' : `is for ${theirs}, and this one is for ${ours}`;
  throw new CipherbayError('ERR_KEY_MISMATCH', `the peer's key ${fault}`);
}

export function planDerive(operations: PrivateOperations, peer: PublicKeyData): Task<Uint8Array> | undefined {
  if (!operations.derive) return undefined;
  return async (context) => {
    const secret = await operations.derive!(peer, context);
    // A peer of small order forces the result to 0 on X25519 and X448 (RFC 7748 section 6), or to 1 in DH.
    let bits = secret.at(-1)! ^ (hasForm(peer, 'finite-field') ? 1 : 0);
    for (let i = 0; i < secret.length - 1; i++) bits |= secret[i]!;
    if (bits === 0 && peer.type !== 'ec') throw smallOrderPeer();
    return secret;
  };
}
