import { checkArgument, checkMembers } from '../arguments.ts';
import { Base64Decoder, checkLineLength, encodeBase64 } from '../bytes/base64.ts';
import { CipherbayError } from '../errors.ts';
import { checkInteger } from '../symmetric/checks.ts';
import { ByteBuffer } from './byte-buffer.ts';
import type { Filter } from './chain.ts';

/** Writes base64 in lines of `lineLength` characters. With 0 it writes no newline at all. */
export function base64Encoder(lineLength = 64): Filter {
  checkLineLength(lineLength);
  const unit = (3 * lineLength) / 4 || 3;
  const held = new ByteBuffer();
  return {
    name: 'base64',
    update(chunk) {
      const whole = held.append(chunk).length - (held.length % unit);
      const text = encodeBase64(held.view().subarray(0, whole), lineLength);
      held.discard(whole);
      return text;
    },
    final: () => encodeBase64(held.take(), lineLength),
  };
}

/** Reads base64 in lines of any length. */
export function base64Decoder(): Filter {
  const decoder = new Base64Decoder();
  return { name: 'base64', update: (chunk) => decoder.update(chunk), final: () => decoder.final() };
}

/** Encrypts or decrypts with a cipher or AEAD context. */
export function cipherFilter(context: { update(data: Uint8Array): Uint8Array; final(): Uint8Array }): Filter {
  checkMembers(context, 'context', { update: 'function', final: 'function' });
  return { name: 'cipher', update: (chunk) => context.update(chunk), final: () => context.final() };
}

/** Passes bytes on unchanged, and feeds them to a digest, MAC or signer, which the caller finishes afterwards. */
export function digestFilter(context: { update(data: Uint8Array): unknown }): Filter {
  checkMembers(context, 'context', { update: 'function' });
  return {
    name: 'digest',
    update(chunk) {
      context.update(chunk);
      return chunk;
    },
    final: () => [],
  };
}

/** Regroups bytes into chunks of exactly `size`. The last may be shorter. */
export function bufferFilter(size: number): Filter {
  checkInteger(size, 'a buffer size', 1);
  const held = new ByteBuffer();
  return {
    name: 'buffer',
    update: (chunk) => Array.from({ length: Math.floor(held.append(chunk).length / size) }, () => held.take(size)),
    final: () => held.take(),
  };
}

/** Regroups bytes into one chunk a line, newline included. A line over `maxLength` bytes is an error. */
export function lineFilter(maxLength = 1 << 20): Filter {
  checkArgument(maxLength, 'maxLength', 'number');
  const held = new ByteBuffer();
  function hold(part: Uint8Array): ByteBuffer {
    if (held.length + part.length > maxLength)
      throw new CipherbayError('ERR_LIMIT', `a line is longer than ${maxLength} bytes`);
    return held.append(part);
  }
  return {
    name: 'lines',
    update(chunk) {
      const lines = [];
      let start = 0;
      for (let end; (end = chunk.indexOf(0x0a, start) + 1) > 0; start = end)
        lines.push(hold(chunk.subarray(start, end)).take());
      hold(chunk.subarray(start));
      return lines;
    },
    final: () => held.take(),
  };
}
