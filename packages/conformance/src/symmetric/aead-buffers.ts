// Sealing and opening into the caller's memory.
import type { Aead, AeadKey } from '@cipherbay/core';
import { expectBytes, expectRefusal } from '../expect.ts';
import { flipped, sample } from '../samples.ts';

const MARGIN = 19;
/** How far the output starts after the input: in place, overlapping either way, and well apart. */
const leads = (length: number): number[] => [0, 5, -5, length + 2 * MARGIN];

/** Runs `write` in memory that holds `input`, and checks that it leaves `expected` there and changes nothing else. */
async function expectWritten(
  what: string,
  input: Uint8Array,
  expected: Uint8Array,
  write: (input: Uint8Array, output: Uint8Array) => unknown,
): Promise<void> {
  for (const lead of leads(input.length)) {
    const memory = new Uint8Array(2 * input.length + 5 * MARGIN).fill(0xa5);
    memory.set(input, MARGIN);
    const wanted = memory.slice();
    wanted.set(expected, MARGIN + lead);
    await write(memory.subarray(MARGIN, MARGIN + input.length), memory.subarray(MARGIN + lead));
    expectBytes(memory, wanted, `the memory after ${what} of ${input.length} bytes, to an offset of ${lead}`);
  }
}

async function expectMessage(key: AeadKey, plaintext: Uint8Array): Promise<void> {
  const [nonce, aad] = [sample(key.info.nonceLength, 2), sample(21, 3)];
  const sealed = key.seal(nonce, plaintext, aad);
  await expectWritten('sealInto', plaintext, sealed, (input, output) => key.sealInto(nonce, input, output, aad));
  await expectWritten('openInto', sealed, plaintext, (input, output) => key.openInto(nonce, input, output, aad));
  await expectWritten('a forgery', flipped(sealed, 0), new Uint8Array(plaintext.length), (input, output) =>
    expectRefusal('ERR_AUTHENTICATION', 'a forgery', () => key.openInto(nonce, input, output, aad)),
  );
  await expectRefusal('ERR_DATA_LENGTH', 'a short output', () =>
    key.sealInto(nonce, plaintext, new Uint8Array(sealed.length - 1), aad),
  );
}

export async function expectGivenBuffers(aead: Aead, longest: number): Promise<void> {
  const { keyLength, tagLength: usual, tagLengths } = aead.info;
  for (const tagLength of new Set([usual, tagLengths[0]])) {
    const key = aead.withKey(sample(keyLength, 1), { tagLength });
    for (const length of [0, 1, 100, ...(tagLength === usual ? [longest] : [])])
      await expectMessage(key, sample(length));
    key.wipe();
  }
}
