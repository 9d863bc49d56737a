// Sealing and opening into the caller's memory, on any engine.
import { copyBytes, wipe } from '../../bytes/bytes.ts';
import type { AeadKeyImplementation } from '../../engine/symmetric.ts';

type Into<Result> = (
  key: AeadKeyImplementation,
  nonce: Uint8Array,
  input: Uint8Array,
  aad: Uint8Array,
  tagLength: number,
  output: Uint8Array,
) => Result;

/** Whether writing `output` from its start could spoil input that is yet to be read, or be spoilt by it. */
function isStaggered(input: Uint8Array, output: Uint8Array): boolean {
  const lead = output.byteOffset - input.byteOffset;
  return lead !== 0 && lead < input.length && -lead < output.length && input.buffer === output.buffer;
}

export const sealInto: Into<void> = (key, nonce, plaintext, aad, tagLength, output) => {
  if (key.sealInto && !isStaggered(plaintext, output)) key.sealInto(nonce, plaintext, aad, tagLength, output);
  else output.set(key.seal(nonce, plaintext, aad, tagLength));
};

export const openInto: Into<boolean> = (key, nonce, sealed, aad, tagLength, output) => {
  if (key.openInto)
    return key.openInto(nonce, isStaggered(sealed, output) ? copyBytes(sealed) : sealed, aad, tagLength, output);
  const plaintext = key.open(nonce, sealed, aad, tagLength);
  if (plaintext) output.set(plaintext);
  wipe(plaintext ?? output);
  return plaintext !== undefined;
};
