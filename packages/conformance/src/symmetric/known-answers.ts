import { type Check, Skip } from '../check.ts';
import { expectTrue } from '../expect.ts';
import { fingerprint } from '../samples.ts';
import { ANSWERS } from './answers.ts';
import { inPieces, outputFor, prepared, type Procedure } from './procedure.ts';

/** Groups of fixed inputs by name, each as a function that returns their outputs. */
export type Questions = Readonly<Record<string, () => Uint8Array[]>>;

/** Both sides of every block size, of every point where padding takes another block, and of SIMD batches. */
export const LENGTHS = [8, 16, 56, 64, 72, 104, 112, 128, 136, 144, 168, 256, 512].flatMap((edge) => [
  edge - 1,
  edge,
  edge + 1,
]);

/** More than twice the 64 KiB that an engine might work in, except for algorithms that are slow by nature. */
export const longLength = (algorithm: string): number =>
  /cfb[18]|wrap|md2|mdc2|des|rc2|idea|cast|bf-|aria|camellia|seed|sm4/.test(algorithm) ? 2051 : 135_001;

/** The usual questions. `variants` use the other sizes of key, nonce or tag, and the edges of counters. */
export function questionsFor(algorithm: string, usual: Procedure, variants: readonly Procedure[]): Questions {
  return {
    'the empty message': () => [outputFor(usual, 0)],
    'short messages': () => [1, ...LENGTHS].map((length) => outputFor(usual, length)),
    'a long message'() {
      const message = usual.message(longLength(algorithm));
      return [prepared(usual).whole(message), inPieces(prepared(usual), message, [5, message.length])];
    },
    'other parameters': () => variants.flatMap((variant) => [0, 33, 700].map((length) => outputFor(variant, length))),
  };
}

export interface AnswerCheck extends Check {
  /** The row that the engine under test would have in {@link ANSWERS}. */
  row(): string;
}

export function knownAnswers(algorithm: string, questions: Questions): AnswerCheck {
  const ask = (): string[] => Object.values(questions).map((outputs) => fingerprint(outputs()));
  return {
    algorithm,
    name: 'gives the known answers',
    row: () => ask().join(' '),
    run() {
      const expected = ANSWERS[algorithm]?.split(' ');
      if (!expected) throw new Skip('the suite has no answers for it');
      const answers = ask();
      const wrong = Object.keys(questions).filter((_, i) => answers[i] !== expected[i]);
      expectTrue(wrong.length === 0, `wrong for ${wrong.join('; ')}`);
    },
  };
}
