import type { Aead, AeadInfo } from '@cipherbay/core';
import { checksOf, type Suite } from '../check.ts';
import { expectBytes, expectRefusal } from '../expect.ts';
import { flipped, sample } from '../samples.ts';
import { expectGivenBuffers } from './aead-buffers.ts';
import { expectRoundTrips } from './ciphers.ts';
import { contractChecks } from './contract.ts';
import { knownAnswers, longLength, questionsFor } from './known-answers.ts';
import { inPieces, inverseOf, prepared, type Procedure } from './procedure.ts';
import { expectRange, SIZES } from './sizes.ts';

interface Setting {
  readonly nonceLength?: number;
  readonly aadLength?: number;
  readonly tagLength?: number;
}

function bothWays(aead: Aead, setting: Setting = {}): [Procedure, Procedure] {
  const { nonceLength = aead.info.nonceLength, aadLength = 21, tagLength = aead.info.tagLength } = setting;
  const prepare =
    (task: 'seal' | 'open'): Procedure['prepare'] =>
    (bytes, nonce, aad) => {
      const key = aead.withKey(bytes, { tagLength });
      return {
        whole: (message) => key[task](nonce, message, aad),
        start: (length) =>
          task === 'seal'
            ? key.createSealer(nonce, { aad, length })
            : key.createOpener(nonce, { aad, length: Math.max(0, length - tagLength) }),
        wipe: () => key.wipe(),
      };
    };
  const inputs = [sample(aead.info.keyLength, 1), sample(nonceLength, 2), sample(aadLength, 3)];
  const forward = { inputs, message: sample, prepare: prepare('seal') };
  return [forward, inverseOf(forward, prepare('open'))];
}

/** CCM writes the length of associated data in another form from 65,280 bytes. */
function otherSettings({ nonceLengthRange, tagLengths }: AeadInfo): Setting[] {
  return [
    ...nonceLengthRange.map((nonceLength) => ({ nonceLength })),
    ...tagLengths.map((tagLength) => ({ tagLength })),
    ...[0, 16, 129, 70_001].map((aadLength) => ({ aadLength })),
  ];
}

async function expectForgeriesRefused(open: Procedure): Promise<void> {
  const expectRefused = async (what: string, inputs: readonly Uint8Array[], sealed: Uint8Array): Promise<void> => {
    const key = open.prepare(...inputs);
    await expectRefusal('ERR_AUTHENTICATION', what, () => key.whole(sealed));
    await expectRefusal('ERR_AUTHENTICATION', `${what}, streamed`, () => inPieces(key, sealed, [7]));
  };
  for (const sealed of [open.message(0), open.message(19)]) {
    for (let i = 0; i < sealed.length; i++) await expectRefused(`byte ${i} changed`, open.inputs, flipped(sealed, i));
    await expectRefused('a truncated message', open.inputs, sealed.subarray(0, -1));
    for (const [i, what] of ['key', 'nonce', 'associated data'].entries()) {
      const input = open.inputs[i]!;
      await expectRefused(`the wrong ${what}`, open.inputs.with(i, flipped(input, input.length - 1)), sealed);
    }
  }
  const [key, sealed] = [prepared(open), open.message(19)];
  await expectRefusal('ERR_AUTHENTICATION', 'a forgery', () => key.whole(flipped(sealed, 0)));
  expectBytes(key.whole(sealed), sample(19), 'the message after a forgery');
}

async function expectSizes(aead: Aead): Promise<void> {
  const { keyLength, nonceLength, nonceLengthRange, tagLengths } = aead.info;
  const seal = (key: Uint8Array, nonce: Uint8Array, tagLength?: number): Uint8Array =>
    aead.withKey(key, { tagLength }).seal(nonce, sample(5));
  await expectRange('ERR_KEY_LENGTH', 'a key', [keyLength, keyLength], (key) => seal(key, sample(nonceLength)));
  await expectRange('ERR_IV_LENGTH', 'a nonce', nonceLengthRange, (nonce) => seal(sample(keyLength), nonce));
  for (let tagLength = 0; tagLength <= 17; tagLength++) {
    const use = (): Uint8Array => seal(sample(keyLength), sample(nonceLength), tagLength);
    if (tagLengths.includes(tagLength)) use();
    else await expectRefusal('ERR_TAG_LENGTH', `a tag of ${tagLength} bytes`, use);
  }
}

export const aeadSuite: Suite = function* ({ registry, algorithms }) {
  for (const info of algorithms.filter((known) => known.kind === 'aead')) {
    const { name, tagLengths, nonceLengthRange } = info;
    const aead = registry.aead(name);
    const usual = bothWays(aead);
    const unusual = bothWays(aead, { tagLength: tagLengths[0], nonceLength: nonceLengthRange[1] });
    const others = otherSettings(info).map((setting) => bothWays(aead, setting));
    yield knownAnswers(
      name,
      questionsFor(
        name,
        usual[0],
        others.map(([seal]) => seal),
      ),
    );
    yield* contractChecks(name, ...usual, ...unusual);
    yield* checksOf(name, {
      'decrypts what it encrypts': () => expectRoundTrips([usual, ...others], longLength(name)),
      async 'refuses data that was changed'() {
        for (const [, open] of [usual, unusual]) await expectForgeriesRefused(open);
      },
      'seals and opens into a given buffer': () => expectGivenBuffers(aead, Math.min(longLength(name), 20_000)),
      [SIZES]: () => expectSizes(aead),
    });
  }
};
