import { checkArgument, checkOptions } from '../arguments.ts';
import type { Source } from '../bio/chain.ts';
import type { Bytes } from '../bytes/data.ts';
import { throwIfAborted } from '../errors.ts';
import type { KeyOperationOptions, PrivateKey, PublicKey, Signer, Verifier } from '../keys/handles.ts';
import type { SignatureParams } from '../keys/schemes.ts';
import { refuseRegistry } from '../check-registry.ts';

async function feed(context: Signer | Verifier, source: Source, signal: AbortSignal | undefined): Promise<void> {
  for await (const chunk of source) {
    throwIfAborted(signal);
    context.update(chunk);
  }
}

/**
 * Signs all that a source gives. The signature is the one that `key.sign` makes of the same bytes.
 *
 * @example
 * const signature = await signStream(key, { scheme: 'ecdsa', digest: 'sha256' }, fileSource('release.tar'));
 */
export async function signStream(
  key: PrivateKey,
  params: SignatureParams,
  source: Source,
  options: KeyOperationOptions = {},
): Promise<Bytes> {
  refuseRegistry('signStream', key);
  checkArgument(key, 'key', 'private key');
  checkArgument(params, 'params', 'object');
  checkArgument(source, 'source', 'iterable');
  const signer = key.createSigner(params, options);
  await feed(signer, source, options.signal);
  return signer.final();
}

/** Resolves to `false` for any wrong or malformed signature. */
export async function verifyStream(
  key: PublicKey,
  params: SignatureParams,
  source: Source,
  signature: Uint8Array,
  options: KeyOperationOptions = {},
): Promise<boolean> {
  refuseRegistry('verifyStream', key);
  checkArgument(key, 'key', 'public key');
  checkArgument(params, 'params', 'object');
  checkArgument(source, 'source', 'iterable');
  checkOptions(options);
  const verifier = key.createVerifier(params, options);
  await feed(verifier, source, options.signal);
  return verifier.final(signature);
}
