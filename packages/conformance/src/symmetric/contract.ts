// The rules of the engine contract that hold for every symmetric algorithm.
import { concatBytes, copyBytes, wipe } from '@cipherbay/core/bytes';
import type { Check } from '../check.ts';
import { expectBytes, expectRefusal } from '../expect.ts';
import { flipped, unaligned } from '../samples.ts';
import { inPieces, prepared, type Procedure, Recorder } from './procedure.ts';

/** Longer than eight AES blocks and four of ChaCha20, which SIMD code takes at once. */
const LENGTH = 601;
const CHUNKINGS = [[1], [16], [63, 1, 64, 65], [0, 7, 0, 129], [3, 300], [LENGTH + 99]];

/** A message, and its output from a plain one-shot call. */
interface Example {
  readonly message: Uint8Array;
  readonly expected: Uint8Array;
}

function exampleOf(procedure: Procedure, length: number): Example {
  const message = procedure.message(length);
  return {
    message,
    expected: copyBytes(procedure.prepare(...procedure.inputs.map(copyBytes)).whole(copyBytes(message))),
  };
}

type Rule = (procedure: Procedure, example: Example) => void | Promise<void>;

const RULES: Readonly<Record<string, Rule>> = {
  'gives the same output for any chunking'(procedure, { message, expected }) {
    for (const sizes of CHUNKINGS) {
      expectBytes(inPieces(prepared(procedure), message, sizes), expected, `in pieces of ${sizes.join(', ')}`);
    }
  },

  'takes empty input'(procedure) {
    const { message, expected } = exampleOf(procedure, 0);
    const recorder = new Recorder(prepared(procedure).start(message.length));
    expectBytes(
      recorder.update(new Uint8Array(0)).update(message).update(new Uint8Array(0)).final(),
      expected,
      'streamed',
    );
    expectBytes(inPieces(prepared(procedure), message, [1]), expected, 'with no update');
  },

  'reads unaligned views'(procedure, { message, expected }) {
    for (const offset of [1, 2, 7]) {
      const algorithm = procedure.prepare(...procedure.inputs.map((input) => unaligned(input, offset)));
      expectBytes(algorithm.whole(unaligned(message, offset)), expected, `whole, at offset ${offset}`);
      expectBytes(inPieces(algorithm, unaligned(message, offset), [320]), expected, `streamed, at offset ${offset}`);
    }
  },

  'leaves its inputs unchanged'(procedure, { message }) {
    const [inputs, data] = [procedure.inputs.map(copyBytes), copyBytes(message)];
    const expectIntact = (when: string): void =>
      expectBytes(concatBytes([...inputs, data]), concatBytes([...procedure.inputs, message]), `the inputs ${when}`);
    const algorithm = procedure.prepare(...inputs);
    algorithm.whole(data);
    expectIntact('after a whole message');
    inPieces(algorithm, data, [320]);
    algorithm.wipe?.();
    expectIntact('after a stream');
  },

  'keeps no reference to its inputs'(procedure, { message, expected }) {
    const inputs = procedure.inputs.map(copyBytes);
    const algorithm = procedure.prepare(...inputs);
    if (algorithm.wipe) wipe(inputs[0]);
    expectBytes(algorithm.whole(message), expected, 'after the key was overwritten');
    const recorder = new Recorder(algorithm.start(message.length));
    wipe(...inputs);
    for (const piece of [message.subarray(0, 128), message.subarray(128, 133), message.subarray(133)].map(copyBytes)) {
      recorder.update(piece);
      wipe(piece);
    }
    expectBytes(recorder.final(), expected, 'after each input was overwritten');
  },

  'returns memory of its own'(procedure, { message, expected }) {
    const algorithm = prepared(procedure);
    const first = algorithm.whole(message);
    algorithm.whole(procedure.message(LENGTH - 16));
    expectBytes(first, expected, 'an output after the next call');
    const recorder = new Recorder(algorithm.start(message.length)).update(message.subarray(0, 128));
    const start = concatBytes(recorder.outputs);
    wipe(first, ...recorder.outputs.splice(0));
    expectBytes(
      concatBytes([start, recorder.update(message.subarray(128)).final()]),
      expected,
      'after an output was overwritten',
    );
  },

  'keeps its contexts independent'(procedure, example) {
    const shared = prepared(procedure);
    const runs = [example, exampleOf(procedure, 333)].map((run) => ({
      ...run,
      recorder: new Recorder(shared.start(run.message.length)),
    }));
    const other = procedure
      .prepare(...procedure.inputs.map((input) => flipped(input, 1)))
      .start(example.message.length);
    for (let at = 0; at < example.message.length; at += 150) {
      for (const { message, recorder } of runs) recorder.update(message.subarray(at, at + 150));
      other.update(example.message.subarray(at, at + 150));
    }
    for (const { recorder, expected } of runs) expectBytes(recorder.final(), expected, 'interleaved with others');
  },

  async 'ends only what is finished, and refuses to use that again'(procedure, { message, expected }) {
    const survivor = new Recorder(prepared(procedure).start(message.length)).update(message.subarray(0, 100));
    const algorithm = prepared(procedure);
    const ended = new Recorder(algorithm.start(message.length));
    ended.update(message).final();
    await expectRefusal('ERR_INVALID_STATE', 'update after final', () => ended.update(message));
    await expectRefusal('ERR_INVALID_STATE', 'a second final', () => ended.final());
    expectBytes(algorithm.whole(message), expected, 'the next message');
    algorithm.wipe?.();
    if (algorithm.wipe) await expectRefusal('ERR_INVALID_STATE', 'a wiped key', () => algorithm.whole(message));
    expectBytes(survivor.update(message.subarray(100)).final(), expected, 'a context that outlived another');
  },
};

/** Each rule is one check, which tries every procedure given: encryption and decryption, say. */
export function contractChecks(algorithm: string, ...procedures: Procedure[]): Check[] {
  return Object.entries(RULES).map(([name, rule]) => ({
    algorithm,
    name,
    async run() {
      for (const procedure of procedures) await rule(procedure, exampleOf(procedure, LENGTH));
    },
  }));
}
