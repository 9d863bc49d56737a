import { type Awaitable, CipherbayError } from '@cipherbay/core';
import { copyBytes, equalBytes, wipe } from '@cipherbay/core/bytes';
import { CKF, CKR, CKS, CKU } from '../binding/constants.ts';
import { call, failedWith, type ReturnName, type Session, type Steps, TokenError } from '../binding/steps.ts';
import { CK_SESSION_INFO } from '../binding/structures.ts';
import type { Token } from './token.ts';

export interface Credentials {
  /** Returns bytes that the caller may wipe, or nothing if the PIN is missing or empty. */
  readPin(purpose: string): Promise<Uint8Array | undefined>;
  /** Whether there is a PIN, or a way to ask for one. */
  readonly available: boolean;
  /** Whether the PIN was given outright, and so is used even where the reader has a keypad. */
  readonly explicit: boolean;
  readonly confirmLastTry?: (token: string) => Awaitable<boolean>;
}

/** What C_Login returns without having found the PIN wrong. */
const COSTS_NO_TRY: readonly ReturnName[] = [
  'CRYPTOKI_NOT_INITIALIZED',
  'SESSION_HANDLE_INVALID',
  'SESSION_CLOSED',
  'TOKEN_NOT_PRESENT',
  'USER_NOT_LOGGED_IN',
  'USER_TYPE_INVALID',
  'USER_ANOTHER_ALREADY_LOGGED_IN',
  'USER_TOO_MANY_TYPES',
  'OPERATION_ACTIVE',
  'OPERATION_NOT_INITIALIZED',
  'FUNCTION_CANCELED',
  'PIN_EXPIRED',
  'USER_PIN_NOT_INITIALIZED',
];

function* showsLogin({ memory, handle }: Session): Steps<boolean> {
  const info = memory.write(CK_SESSION_INFO, {});
  if ((yield { name: 'C_GetSessionInfo', args: [handle, info] }) !== CKR.OK) return false;
  const state = Number(memory.read(CK_SESSION_INFO, info).state);
  return state === CKS.RO_USER_FUNCTIONS || state === CKS.RW_USER_FUNCTIONS;
}

/** Logs in to one token. Every try that a token counts goes through here, one at a time. */
export class Login {
  readonly #token: Token;
  /** The token's epoch at the last login. */
  #epoch: number | undefined;
  /** Whether the session's state showed that login, and so can show its end. */
  #wasShown = false;
  /** Kept to log in again after a reconnection, when nobody may be there to ask. */
  #accepted: Uint8Array | undefined;
  #rejected: Uint8Array[] = [];
  #lastFailure: { readonly credentials: Credentials; readonly error: unknown } | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(token: Token) {
    this.#token = token;
  }

  /**
   * Whether to log in before looking for objects. CKF_LOGIN_REQUIRED speaks only of cryptographic functions (section
   * 3.2), and a token without it still hides its private objects. There a PIN is used if given, but not asked for.
   */
  isDue({ explicit }: Credentials): boolean {
    const { info, epoch } = this.#token;
    const reasons = CKF.LOGIN_REQUIRED | (explicit ? CKF.USER_PIN_INITIALIZED : 0);
    return Boolean(info.flags & reasons) && this.#epoch !== epoch;
  }

  async ensure(session: Session, credentials: Credentials): Promise<void> {
    if (!this.isDue(credentials)) return;
    await this.#inTurn(credentials, async () => {
      if (!this.isDue(credentials)) return;
      await this.#attempt(session, CKU.USER, credentials, this.#token.name);
      await this.#token.module.run(this.#noteLogin(session));
    });
  }

  /**
   * Fails as a stale session does if other code in the process has logged out. A search would not fail, but would
   * pass over the private objects (section 5.7).
   */
  *confirm(session: Session): Steps<void> {
    if (this.#epoch !== this.#token.epoch || !this.#wasShown || (yield* showsLogin(session))) return;
    throw new TokenError('C_GetSessionInfo', CKR.USER_NOT_LOGGED_IN);
  }

  /** Runs symmetric work, and again after a login if the token turns out to want one for it. */
  *onDemand<T>(session: Session, pin: Uint8Array | undefined, steps: () => Steps<T>): Steps<T> {
    try {
      return yield* steps();
    } catch (error) {
      if (!failedWith(error, 'USER_NOT_LOGGED_IN')) throw error;
    }
    yield* this.#ensureNow(session, pin);
    return yield* steps();
  }

  /** {@link ensure} for synchronous work, which can neither ask for a PIN nor wait for its turn. */
  *#ensureNow(session: Session, given: Uint8Array | undefined): Steps<void> {
    if (this.#waiting > 0)
      throw new CipherbayError('ERR_INVALID_STATE', `${this.#token.name} is logging in; try again`);
    const pin = this.#remembered() ?? (given && copyBytes(given));
    if (!pin) throw this.#pinRequired("set the engine's TOKEN and PIN, or load a key from the token first");
    try {
      this.#refuseRejected(pin);
      if ((yield* this.#readFlags()) & CKF.USER_PIN_FINAL_TRY) throw this.#lastTry();
      yield* this.#send(session, CKU.USER, pin);
      yield* this.#noteLogin(session);
    } finally {
      wipe(pin);
    }
  }

  /** The login between the start and the end of one operation, for a key with CKA_ALWAYS_AUTHENTICATE. */
  authorize(session: Session, credentials: Credentials): Promise<void> {
    const purpose = `one use of the key on ${this.#token.name}`;
    return this.#inTurn(credentials, () => this.#attempt(session, CKU.CONTEXT_SPECIFIC, credentials, purpose));
  }

  forget(): void {
    wipe(this.#accepted, ...this.#rejected);
    this.#accepted = this.#epoch = this.#lastFailure = undefined;
    this.#rejected = [];
  }

  /** Those who waited behind a failure with the same credentials share it, and do not ask for a PIN again. */
  #inTurn(credentials: Credentials, attempt: () => Promise<void>): Promise<void> {
    const earlier = this.#lastFailure;
    const turn = this.#queue.then(async () => {
      const failure = this.#lastFailure;
      if (failure !== earlier && failure?.credentials === credentials) throw failure.error;
      try {
        await attempt();
      } catch (error) {
        this.#lastFailure = { credentials, error };
        throw error;
      }
    });
    this.#waiting++;
    this.#queue = turn.catch(() => {}).then(() => this.#waiting--);
    return turn;
  }

  async #attempt(session: Session, user: number, credentials: Credentials, purpose: string): Promise<void> {
    const { module, info } = this.#token;
    const hasKeypad = Boolean((await module.run(this.#readFlags())) & CKF.PROTECTED_AUTHENTICATION_PATH);
    // Whoever types on the keypad is present, and sees the reader's own warnings.
    if (hasKeypad && !credentials.explicit) return module.run(this.#send(session, user, undefined));

    // Where someone can be asked about each use of a key, an empty answer is a refusal.
    const mayRemember = user === CKU.USER || !credentials.available;
    const pin = (mayRemember ? this.#remembered() : undefined) ?? (await credentials.readPin(purpose));
    if (!pin)
      throw this.#pinRequired(
        credentials.available ? 'the one given is empty' : 'give one, or add pin-source to the URI',
      );
    try {
      this.#refuseRejected(pin);
      // The flags are read again, since a prompt may have been open for a long time.
      const isLastTry = (await module.run(this.#readFlags())) & CKF.USER_PIN_FINAL_TRY;
      if (isLastTry && !(await credentials.confirmLastTry?.(info.token))) throw this.#lastTry();
      await module.run(this.#send(session, user, pin));
    } finally {
      wipe(pin);
    }
  }

  *#noteLogin(session: Session): Steps<void> {
    this.#wasShown = yield* showsLogin(session);
    this.#epoch = this.#token.epoch;
  }

  *#readFlags(): Steps<number> {
    const flags = yield* this.#token.readFlags();
    if (flags & CKF.USER_PIN_LOCKED) throw this.#locked();
    return flags;
  }

  *#send(session: Session, user: number, pin: Uint8Array | undefined): Steps<void> {
    // While a prompt was open, the handle may have gone to another token's session.
    if (!this.#token.sessions.has(session)) throw new TokenError('C_Login', CKR.SESSION_CLOSED);
    try {
      yield* call('C_Login', session.handle, user, pin ?? null, pin?.length ?? 0);
    } catch (cause) {
      if (user === CKU.USER && failedWith(cause, 'USER_ALREADY_LOGGED_IN')) return;
      throw this.#failure(cause, pin);
    }
    if (pin && user === CKU.USER) {
      wipe(this.#accepted);
      this.#accepted = copyBytes(pin);
    }
  }

  #failure(cause: unknown, pin: Uint8Array | undefined): unknown {
    if (!(cause instanceof TokenError) || failedWith(cause, ...COSTS_NO_TRY)) return cause;
    if (failedWith(cause, 'PIN_LOCKED')) return this.#locked();
    if (failedWith(cause, 'PIN_INCORRECT', 'PIN_INVALID', 'PIN_LEN_RANGE')) {
      if (pin) this.#reject(pin);
      return new CipherbayError('ERR_BAD_PASSWORD', `wrong PIN for ${this.#token.name}`, { cause });
    }
    // The try may have been counted. So only a PIN that has worked may be sent again, and not by this operation.
    if (pin && !this.#isAccepted(pin)) this.#reject(pin);
    this.#token.sessions.markStale();
    const message = `${this.#token.name} failed while checking the PIN: ${cause.message}`;
    return new CipherbayError('ERR_KEY_OPERATION', message, { cause });
  }

  #isAccepted(pin: Uint8Array): boolean {
    return this.#accepted !== undefined && equalBytes(this.#accepted, pin);
  }

  #remembered(): Uint8Array | undefined {
    return this.#accepted && copyBytes(this.#accepted);
  }

  #refuseRejected(pin: Uint8Array): void {
    if (!this.#rejected.some((rejected) => equalBytes(rejected, pin))) return;
    const message = `${this.#token.name} has rejected this PIN before, or failed on it, so it was not tried again`;
    throw new CipherbayError('ERR_BAD_PASSWORD', message);
  }

  #reject(pin: Uint8Array): void {
    this.#rejected.push(copyBytes(pin));
    if (!this.#isAccepted(pin)) return;
    wipe(this.#accepted);
    this.#accepted = undefined;
  }

  #pinRequired(remedy: string): CipherbayError {
    return new CipherbayError('ERR_PASSWORD_REQUIRED', `${this.#token.name} needs a PIN; ${remedy}`);
  }

  #lastTry(): CipherbayError {
    const remedy = "confirm the last try at a terminal, or log in once with the token's own tool";
    return new CipherbayError('ERR_PASSWORD_REQUIRED', `${this.#token.name} locks after one more wrong PIN; ${remedy}`);
  }

  #locked(): CipherbayError {
    const message = `the PIN of ${this.#token.name} is locked; unlock it with the PUK or the security officer's PIN`;
    return new CipherbayError('ERR_BAD_PASSWORD', message);
  }
}
