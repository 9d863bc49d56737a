import { CipherbayError } from '@cipherbay/core';
import { throwIfAborted } from '@cipherbay/core/engine/base';
import { CKF, CKM, CKO, CKR } from '../binding/constants.ts';
import { findObjects } from '../binding/objects.ts';
import {
  isSameToken,
  type Mechanisms,
  readMechanisms,
  readTokenInfo,
  type Slot,
  type TokenInfo,
} from '../binding/slots.ts';
import { failedWith, type Session, STALE, type Steps, TokenError } from '../binding/steps.ts';
import { type Credentials, Login } from './login.ts';
import type { Module } from './module.ts';
import { type Lease, SessionPool } from './session-pool.ts';

/** As many as Node has worker threads by default. */
const DEFAULT_MAX_SESSIONS = 4;
const RECONNECTIONS = 2;

export interface UseOptions {
  /** Logs in first, if the token asks for that. */
  readonly credentials?: Credentials;
  readonly signal?: AbortSignal;
  /** For work that changes the token, and so may not be done twice. */
  readonly once?: boolean;
}

/** One token: its sessions, its login, and the way back to it after it has been away. */
export class Token {
  readonly module: Module;
  readonly info: TokenInfo;
  readonly sessions: SessionPool;
  readonly login = new Login(this);
  slotId: bigint;
  /** Counts reconnections. An object's handle is good only in the epoch in which it was found. */
  epoch = 0;
  /** Counts deletions, after which a token may give an object's handle to a new one. */
  deletions = 0;
  /** Whether only its slot tells it from others: it has no serial number, or one that another token has too. */
  knownBySlot: boolean;
  #mechanisms: Mechanisms | undefined;
  #changes: Promise<unknown> = Promise.resolve();

  constructor(module: Module, { id, info }: Slot, hasTwin: boolean) {
    this.module = module;
    this.info = info;
    this.slotId = id;
    this.knownBySlot = hasTwin || info.serial === '';
    this.sessions = new SessionPool(Math.min(DEFAULT_MAX_SESSIONS, info.maxSessions));
  }

  /** The token's label, quoted for a message. */
  get name(): string {
    return `token "${this.info.token.replace(/\p{C}/gu, '?')}"`;
  }

  /** What a URI needs to name this token. */
  get attributes(): Readonly<Record<string, string>> {
    const { model, manufacturer, serial, token } = this.info;
    return { model, manufacturer, serial, token, ...(this.knownBySlot && { 'slot-id': String(this.slotId) }) };
  }

  limitSessions(limit: number): void {
    this.sessions.limit = Math.min(limit, this.info.maxSessions);
  }

  /** The token's present flags. It is an error if another has taken its place. */
  *readFlags(): Steps<number> {
    const info = yield* readTokenInfo(this.module.memory, this.slotId);
    if (!isSameToken(info, this.info)) throw new TokenError('C_GetTokenInfo', CKR.TOKEN_NOT_PRESENT);
    return info.flags;
  }

  *mechanisms(): Steps<Mechanisms> {
    return (this.#mechanisms ??= yield* readMechanisms(this.module.memory, this.slotId, Object.values(CKM)));
  }

  /** Lends a session to `work`. If handles turn out to be stale, it reconnects, logs in and runs `work` again. */
  async use<T>(work: (session: Session) => Promise<T>, { credentials, signal, once }: UseOptions = {}): Promise<T> {
    for (let reconnections = 0; ;) {
      const lease = await this.sessions.acquire(signal);
      let started = false;
      try {
        if (this.sessions.stale) {
          // The sessions went stale between the grant of this lease and now.
          if (this.sessions.shared) continue;
          await this.#reconnect(lease);
        }
        lease.session ??= await this.module.run(this.#open());
        if (credentials) await this.login.ensure(lease.session, credentials);
        throwIfAborted(signal);
        started = true;
        return await work(lease.session);
      } catch (error) {
        if (failedWith(error, 'SESSION_COUNT') && this.sessions.shared) {
          // The token has fewer sessions than it said, so wait for one of those that are open.
          this.sessions.limit = Math.max(1, Math.min(this.sessions.limit - 1, this.sessions.size));
          continue;
        }
        if (!failedWith(error, ...STALE)) throw error;
        this.sessions.markStale();
        if (reconnections++ === RECONNECTIONS || (once && started)) throw error;
      } finally {
        this.sessions.release(lease);
      }
    }
  }

  /** {@link use} for a series of calls that looks for objects. */
  run<T>(steps: (session: Session) => Steps<T>, options?: UseOptions): Promise<T> {
    return this.use(async (session) => {
      await this.module.run(this.login.confirm(session));
      return this.module.run(steps(session));
    }, options);
  }

  /** {@link run} for changes to the token's objects: one at a time, so that a name found free stays free. */
  change<T>(steps: (session: Session) => Steps<T>, options: UseOptions): Promise<T> {
    const turn = this.#changes.then(async () => {
      // A search can be repeated, so it is what finds out whether the sessions are stale.
      await this.run((session) => findObjects(session, { CLASS: CKO.DATA }), options);
      return this.run(steps, { ...options, once: true });
    });
    this.#changes = turn.catch(() => {});
    return turn;
  }

  runSync<T>(steps: (session: Session) => Steps<T>): T {
    return this.#leaseSync((lease) => this.module.runSync(steps(lease.session!)));
  }

  /** Runs `steps`, and keeps their session out of the pool for an operation in many parts. */
  borrow(steps: (session: Session) => Steps<void>): Session {
    return this.#leaseSync((lease) => {
      const session = lease.session!;
      this.module.runSync(steps(session));
      lease.session = undefined;
      return session;
    });
  }

  /** Closes a borrowed session whose operation will never be ended. */
  abandon(session: Session): void {
    if (this.sessions.remove(session)) this.module.runSync(closeSession(session.handle));
  }

  /** Forgets the sessions and every PIN. Returns the handles that are still to be closed. */
  close(): bigint[] {
    this.login.forget();
    return this.sessions.drain();
  }

  #leaseSync<T>(work: (lease: Lease) => T): T {
    for (let reconnections = 0; ; reconnections++) {
      const lease = this.sessions.take();
      try {
        if (this.sessions.stale) {
          if (this.sessions.shared) throw this.#busy();
          if (!this.module.runSync(this.#locate(lease))) throw this.#absent();
        }
        lease.session ??= this.module.runSync(this.#open());
        return work(lease);
      } catch (error) {
        if (failedWith(error, 'SESSION_COUNT') && this.sessions.size > 0) throw this.#busy();
        if (!failedWith(error, ...STALE)) throw error;
        this.sessions.markStale();
        if (reconnections === RECONNECTIONS) throw error;
      } finally {
        this.sessions.release(lease);
      }
    }
  }

  async #reconnect(lease: Lease): Promise<void> {
    if (await this.module.run(this.#locate(lease))) return;
    await this.module.restartIfUnused();
    if (!(await this.module.run(this.#locate(lease)))) throw this.#absent();
  }

  /** Drops every session, and says whether the token is in some slot. */
  *#locate(lease: Lease): Steps<boolean> {
    lease.session = undefined;
    this.epoch++;
    for (const handle of this.sessions.drain()) yield* closeSession(handle);
    const slots = (yield* this.module.slots()).filter(({ info }) => isSameToken(info, this.info));
    this.knownBySlot ||= slots.length > 1;
    const slot = slots.find(({ id }) => id === this.slotId || !this.knownBySlot);
    if (!slot) return false;
    this.slotId = slot.id;
    this.sessions.markFresh();
    return true;
  }

  *#open(): Steps<Session> {
    const { memory } = this.module;
    const handle = memory.ulong();
    const open = (flags: number): Steps<number> => openSession(this.slotId, flags, handle);
    // One kind of session serves reading and writing, since a card may have room for only one.
    let result = yield* open(CKF.RW_SESSION);
    // The flag alone does not settle it: a token may clear it at the login (section 3.2).
    const isProtected = result === CKR.TOKEN_WRITE_PROTECTED || this.info.flags & CKF.WRITE_PROTECTED;
    if (result !== CKR.OK && isProtected) result = yield* open(0);
    if (result !== CKR.OK) throw new TokenError('C_OpenSession', result);
    const session = { memory, handle: memory.readUlong(handle) };
    this.module.noteOpened(session.handle);
    this.sessions.add(session);
    try {
      if (this.sessions.stale) throw new TokenError('C_OpenSession', CKR.SESSION_CLOSED);
      yield* this.readFlags();
      return session;
    } catch (error) {
      if (this.sessions.remove(session)) yield* closeSession(session.handle);
      throw error;
    }
  }

  #absent(): CipherbayError {
    return new CipherbayError('ERR_KEY_OPERATION', `${this.name} is not present; insert or restart it`);
  }

  #busy(): CipherbayError {
    const remedy = 'wait for its other operations, or use another engine for digests, ciphers and random bytes';
    return new CipherbayError('ERR_INVALID_STATE', `${this.name} has no free session; ${remedy}`);
  }
}

function* openSession(slot: bigint, flags: number, handle: Uint8Array): Steps<number> {
  return yield { name: 'C_OpenSession', args: [slot, flags | CKF.SERIAL_SESSION, null, null, handle] };
}

function* closeSession(handle: bigint): Steps<void> {
  yield { name: 'C_CloseSession', args: [handle] };
}
