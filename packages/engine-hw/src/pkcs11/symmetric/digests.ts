import { CipherbayError, type DigestImplementation, type DigestState } from '@cipherbay/core';
import { concatBytes, copyBytes, wipe } from '@cipherbay/core/bytes';
import { complete, ofLength, writeMechanism } from '../binding/mechanisms.ts';
import { call, callForOutput, type Session, type Steps, TokenError } from '../binding/steps.ts';
import type { Token } from '../device/token.ts';

/** Up to this much input waits in memory, where it can be cloned and occupies no session. */
const MAX_WAITING = 1 << 20;
const STATE_SIZE_GUESS = 512;

const abandoned = /* @__PURE__ */ new FinalizationRegistry<{ token: Token; session: Session }>(({ token, session }) => {
  try {
    token.abandon(session);
  } catch {
    // The module is restarting or closed, which ends its sessions too.
  }
});

/** Begins the digest in a session. */
type Start = (session: Session) => Steps<void>;

function hash(token: Token, start: Start, data: Uint8Array, length: number): Uint8Array {
  return token.runSync(function* (session) {
    yield* start(session);
    return ofLength(yield* complete(session, 'Digest', data, length), length, 'C_Digest');
  });
}

class TokenDigest implements DigestState {
  readonly #token: Token;
  readonly #start: Start;
  #waiting: Uint8Array[] = [];
  #length = 0;
  /** Holds the running digest, once the input has outgrown memory. */
  #session: Session | undefined;

  constructor(token: Token, start: Start) {
    this.#token = token;
    this.#start = start;
  }

  update(data: Uint8Array): void {
    this.#length += data.length;
    if (!this.#session && this.#length <= MAX_WAITING) return void this.#waiting.push(copyBytes(data));
    if (!this.#session) this.#hold(this.#start);
    const waiting = this.#takeWaiting();
    for (const part of [waiting, data]) {
      if (part.length > 0) this.#advance(({ handle }) => call('C_DigestUpdate', handle, part, part.length));
    }
    wipe(waiting);
  }

  final(length: number): Uint8Array {
    if (!this.#session) {
      const data = this.#takeWaiting();
      const digest = hash(this.#token, this.#start, data, length);
      wipe(data);
      return digest;
    }
    const digest = this.#advance(({ memory, handle }) => callForOutput(memory, 'C_DigestFinal', [handle], length));
    abandoned.unregister(this);
    this.#token.sessions.giveBack(this.#session);
    return ofLength(digest, length, 'C_DigestFinal');
  }

  clone(): DigestState {
    const copy = new TokenDigest(this.#token, this.#start);
    copy.#waiting = this.#waiting.map(copyBytes);
    copy.#length = this.#length;
    if (!this.#session) return copy;
    try {
      const state = this.#run(({ memory, handle }) =>
        callForOutput(memory, 'C_GetOperationState', [handle], STATE_SIZE_GUESS),
      );
      copy.#hold(({ handle }) => call('C_SetOperationState', handle, state, state.length, 0, 0));
      return copy;
    } catch (cause) {
      if (!(cause instanceof TokenError)) throw cause;
      const message = `${this.#token.name} cannot clone a digest of more than ${MAX_WAITING} bytes; use another engine`;
      throw new CipherbayError('ERR_UNSUPPORTED', message, { cause });
    }
  }

  #takeWaiting(): Uint8Array {
    const data = concatBytes(this.#waiting);
    for (const part of this.#waiting.splice(0)) wipe(part);
    return data;
  }

  #hold(steps: (session: Session) => Steps<void>): void {
    this.#session = this.#token.borrow(steps);
    abandoned.register(this, { token: this.#token, session: this.#session }, this);
  }

  /** A failure ends the token's digest (section 5.12), so its session need not wait for the collector. */
  #advance<T>(steps: (session: Session) => Steps<T>): T {
    try {
      return this.#run(steps);
    } catch (error) {
      if (error instanceof TokenError) this.#token.abandon(this.#session!);
      throw error;
    }
  }

  #run<T>(steps: (session: Session) => Steps<T>): T {
    // After a reconnection the same handle may belong to another session.
    if (this.#token.sessions.has(this.#session!)) return this.#token.module.runSync(steps(this.#session!));
    throw new CipherbayError('ERR_KEY_OPERATION', `${this.#token.name} went away in the middle of a digest`);
  }
}

export function tokenDigest(token: Token, type: number, pin: Uint8Array | undefined): DigestImplementation {
  const start: Start = (session) =>
    token.login.onDemand(session, pin, () =>
      call('C_DigestInit', session.handle, writeMechanism(session.memory, { type })),
    );
  return { create: () => new TokenDigest(token, start), hash: (data, length) => hash(token, start, data, length) };
}
