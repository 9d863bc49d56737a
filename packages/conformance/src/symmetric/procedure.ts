import { concatBytes } from '@cipherbay/core/bytes';

/** A digest's or MAC's `update` returns the context, and a cipher's returns output. */
export interface Context {
  update(data: Uint8Array): unknown;
  final(): Uint8Array;
}

/** An algorithm with all its inputs but the message. */
export interface Prepared {
  whole(message: Uint8Array): Uint8Array;
  /** `length` is that of the message to come. */
  start(length: number): Context;
  /** Present where the first input is a key that has been set up, and so is not read again. */
  wipe?(): void;
}

/** One way to use an algorithm, in a form that lets digests, ciphers and MACs share their checks. */
export interface Procedure {
  /** Key, IV and so on. */
  readonly inputs: readonly Uint8Array[];
  prepare(...inputs: Uint8Array[]): Prepared;
  /** A new, valid message of about that length. */
  message(length: number): Uint8Array;
}

export const prepared = (procedure: Procedure): Prepared => procedure.prepare(...procedure.inputs);

export const outputFor = (procedure: Procedure, length: number): Uint8Array =>
  prepared(procedure).whole(procedure.message(length));

/** Collects a context's output, keeping the very arrays that it returned. */
export class Recorder {
  readonly context: Context;
  readonly outputs: Uint8Array[] = [];

  constructor(context: Context) {
    this.context = context;
  }

  update(data: Uint8Array): this {
    const output = this.context.update(data);
    if (ArrayBuffer.isView(output)) this.outputs.push(output as Uint8Array);
    return this;
  }

  final(): Uint8Array {
    this.outputs.push(this.context.final());
    return concatBytes(this.outputs);
  }
}

/** Streams a message in pieces whose sizes go round `sizes`. */
export function inPieces(algorithm: Prepared, message: Uint8Array, sizes: readonly number[]): Uint8Array {
  const recorder = new Recorder(algorithm.start(message.length));
  for (let at = 0, i = 0; at < message.length; i++)
    recorder.update(message.subarray(at, (at += sizes[i % sizes.length]!)));
  return recorder.final();
}

/** The procedure that undoes `forward`: its messages are that one's outputs. */
export function inverseOf(forward: Procedure, prepare: Procedure['prepare']): Procedure {
  return { inputs: forward.inputs, prepare, message: (length) => outputFor(forward, length) };
}
