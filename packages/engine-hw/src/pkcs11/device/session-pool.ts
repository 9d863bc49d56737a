import { throwIfAborted } from '@cipherbay/core/engine/base';
import type { Session } from '../binding/steps.ts';

/** A turn at the token. It comes with an idle session if there is one; otherwise its holder opens one. */
export interface Lease {
  session?: Session;
}

/** The bookkeeping of a token's sessions: which are open, which are idle, and who waits. It calls no device. */
export class SessionPool {
  /** How many leases may be out at once. */
  limit: number;
  readonly #open = new Set<Session>();
  #idle: Session[] = [];
  readonly #waiting = new Set<(lease: Lease) => void>();
  #leases = 0;
  #stale = false;

  constructor(limit: number) {
    this.limit = limit;
  }

  get size(): number {
    return this.#open.size;
  }

  /** Whether the sessions must be replaced. While they must, only one lease is out at a time. */
  get stale(): boolean {
    return this.#stale;
  }

  /** Whether other leases are out besides the caller's own. */
  get shared(): boolean {
    return this.#leases > 1;
  }

  /** Waits for a turn, in order of arrival. */
  async acquire(signal?: AbortSignal): Promise<Lease> {
    throwIfAborted(signal);
    if (this.#waiting.size === 0 && this.#hasRoom()) return this.take();
    const lease = await new Promise<Lease | undefined>((resolve) => {
      const serve = (granted?: Lease): void => {
        this.#waiting.delete(serve);
        signal?.removeEventListener('abort', giveUp);
        resolve(granted);
      };
      const giveUp = (): void => serve();
      signal?.addEventListener('abort', giveUp);
      this.#waiting.add(serve);
    });
    if (!lease) throwIfAborted(signal);
    return lease!;
  }

  /** Takes a turn at once, past the limit if need be, for synchronous work that cannot wait. */
  take(): Lease {
    this.#leases++;
    return { session: this.#idle.pop() };
  }

  release({ session }: Lease): void {
    if (session) this.giveBack(session);
    this.#leases--;
    for (const serve of this.#waiting) {
      if (!this.#hasRoom()) break;
      serve(this.take());
    }
  }

  giveBack(session: Session): void {
    if (this.#open.has(session)) this.#idle.push(session);
  }

  add(session: Session): void {
    this.#open.add(session);
  }

  /** Forgets a session that is out of the pool, and says whether it was still open. */
  remove(session: Session): boolean {
    return this.#open.delete(session);
  }

  /** Forgets the session that had this handle, if one did. The others are then in doubt too. */
  disown(handle: bigint): void {
    for (const session of this.#open) if (session.handle === handle && this.remove(session)) this.markStale();
  }

  has(session: Session): boolean {
    return this.#open.has(session);
  }

  markStale(): void {
    this.#stale = true;
  }

  markFresh(): void {
    this.#stale = false;
  }

  /** Forgets every session, and returns their handles for closing. */
  drain(): bigint[] {
    const handles = Array.from(this.#open, (session) => session.handle);
    this.#open.clear();
    this.#idle = [];
    return handles;
  }

  // A restarted token gives out the old handles again, so no new session opens until every old one is out of use.
  #hasRoom(): boolean {
    return this.#leases < (this.#stale ? 1 : this.limit);
  }
}
