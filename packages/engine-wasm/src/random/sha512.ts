import { DigestMachine } from '../digests/machine.ts';
import { sha512 as image } from '../generated/sha2.ts';
import { load } from '../kernel.ts';

let machine: DigestMachine | undefined;

/** The SHA-512 of several parts, on this engine's kernel. */
export function sha512(...parts: readonly Uint8Array[]): Uint8Array {
  machine ??= new DigestMachine(load(image), image.layout.sha512);
  return machine.hashParts(parts);
}
