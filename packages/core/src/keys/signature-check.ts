// A holder is trusted with the key, not with the result: a faulty RSA signature reveals the key, and a signature in
// the wrong encoding would go into a certificate that nobody can verify.

import { isBytes } from '../bytes/checks.ts';
import { CipherbayError } from '../errors.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import type { Registry } from '../registry/registry.ts';
import type { SignatureParams } from './schemes.ts';

/** Verifies over the message or digest that was signed. */
export type Verify = (params: SignatureParams, signature: Uint8Array, choice: EngineChoice) => Promise<boolean>;

export class UnverifiedSignature extends CipherbayError {
  constructor(holder: string, remedy: string) {
    super('ERR_KEY_OPERATION', `the signature from ${holder} does not verify; ${remedy}`);
  }
}

async function remedyFor(params: SignatureParams, signature: Uint8Array, verify: Verify): Promise<string> {
  const anySalt = params.scheme === 'rsa-pss' && verify({ ...params, saltLength: 'auto' }, signature, {});
  if (anySalt && (await anySalt.catch(() => false)))
    return `its PSS salt has the wrong length; make it use the saltLength that it is given, here ${params.saltLength}`;
  const isPair = params.scheme === 'ecdsa' || params.scheme === 'dsa';
  return `check that it has this key, and ${isPair ? 'writes the signature as DER' : 'obeys the parameters'}`;
}

/** Throws unless the signature that `holder` made is good. */
export async function checkSignature(
  holder: string,
  params: SignatureParams,
  signature: Uint8Array,
  verify: Verify,
): Promise<void> {
  if (!isBytes(signature)) throw new UnverifiedSignature(holder, 'it must return a Uint8Array');
  if (!(await verify(params, signature, {})))
    throw new UnverifiedSignature(holder, await remedyFor(params, signature, verify));
}

/**
 * For an engine's key, which may be used where only that engine is preferred, or with no other in the registry.
 * Any engine then verifies, and if none can, the signature stands as it is.
 */
export const onAnyEngine =
  (registry: Registry, verify: Verify): Verify =>
  async (params, signature) => {
    const others = registry.engines.filter(({ onRequestOnly }) => !onRequestOnly);
    for (const engine of [undefined, ...others]) {
      try {
        if (!engine || engine.available) return await verify(params, signature, { engine: engine?.id });
      } catch (error) {
        if (!(error instanceof CipherbayError && error.code === 'ERR_NOT_IMPLEMENTED')) throw error;
      }
    }
    return true;
  };
