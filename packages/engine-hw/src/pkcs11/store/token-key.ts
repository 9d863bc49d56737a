import { CipherbayError, type OperationContext } from '@cipherbay/core';
import type { PublicKeyData } from '@cipherbay/core/keys';
import { CKF } from '../binding/constants.ts';
import { begin, complete, type Mechanism } from '../binding/mechanisms.ts';
import { readAttributes, readBoolean } from '../binding/objects.ts';
import { hasMechanism, type Mechanisms } from '../binding/slots.ts';
import { failedWith, type Session, type Steps } from '../binding/steps.ts';
import type { Token } from '../device/token.ts';
import { assumePublicKey, readPublicKey, sameKey } from './public-keys.ts';
import { type Found, notFound, type Request, search } from './search.ts';

type Use = 'SIGN' | 'DECRYPT' | 'DERIVE';

interface Traits {
  readonly publicKey: PublicKeyData;
  /** Whether that is the caller's word, since the token does not tell. */
  readonly publicKeyAssumed: boolean;
  readonly mechanisms: Mechanisms;
  readonly uses: readonly Use[];
  /** CKA_ALLOWED_MECHANISMS, where none means all. */
  readonly allowed: readonly number[];
  readonly alwaysAuthenticate: boolean | undefined;
}

export function* readTraits({ token, publicKey: given }: Request, session: Session, found: Found): Steps<Traits> {
  const own = yield* readPublicKey(session, found);
  const publicKey = own ?? (given && (yield* assumePublicKey(session, found, given)));
  if (!publicKey) {
    const remedy =
      "give its certificate too, or store its public key or certificate under the key's id, with cipherbay storeutl -import";
    throw new CipherbayError('ERR_NOT_FOUND', `${token.name} does not tell the public half of the key; ${remedy}`);
  }
  const uses = ['SIGN', 'DECRYPT', 'DERIVE'] as const;
  const values = yield* readAttributes(session, found.handle, [...uses, 'ALLOWED_MECHANISMS', 'ALWAYS_AUTHENTICATE']);
  return {
    publicKey,
    publicKeyAssumed: !own,
    mechanisms: yield* token.mechanisms(),
    // Where an attribute is refused, the token is left to refuse the operation.
    uses: uses.filter((use) => readBoolean(values[use]) !== false),
    allowed: session.memory.readUlongs(values.ALLOWED_MECHANISMS ?? new Uint8Array(0)).map(Number),
    alwaysAuthenticate: readBoolean(values.ALWAYS_AUTHENTICATE),
  };
}

/** A private key on a token: what it may do, and the way back to it when its handle has gone stale. */
export class TokenKey {
  readonly token: Token;
  readonly publicKey: PublicKeyData;
  readonly #request: Request;
  readonly #traits: Traits;
  #found: Found;
  #epoch: number;
  #deletions: number;
  #alwaysAuthenticate: boolean | undefined;

  /** `found` is from the token's present epoch. */
  constructor(request: Request, found: Found, traits: Traits) {
    this.token = request.token;
    this.publicKey = traits.publicKey;
    this.#request = request;
    this.#traits = traits;
    this.#found = found;
    this.#epoch = request.token.epoch;
    this.#deletions = request.token.deletions;
    this.#alwaysAuthenticate = traits.alwaysAuthenticate;
  }

  permits(use: Use): boolean {
    return this.#traits.uses.includes(use);
  }

  /** Whether both the token's mechanism list and the key's attributes allow it. */
  can(use: Use, mechanism: number | undefined): boolean {
    const { mechanisms, allowed } = this.#traits;
    if (!this.permits(use) || !hasMechanism(mechanisms, mechanism, CKF[use])) return false;
    return allowed.length === 0 || allowed.includes(mechanism!);
  }

  /** Lends a logged-in session and the key's handle to `work`. */
  use<T>(work: (session: Session, key: bigint) => Promise<T>, { signal }: OperationContext): Promise<T> {
    return this.token.use(
      async (session) => {
        const { epoch, deletions, module } = this.token;
        if (this.#epoch !== epoch || this.#deletions !== deletions) await module.run(this.#findAgain(session));
        return work(session, this.#found.handle);
      },
      { credentials: this.#request.credentials, signal },
    );
  }

  /** Signs or decrypts in one part. `length` is the most that can come out. */
  run(
    action: 'Sign' | 'Decrypt',
    mechanism: Mechanism,
    input: Uint8Array,
    length: number,
    context: OperationContext,
  ): Promise<Uint8Array> {
    const { module } = this.token;
    return this.use(async (session, key) => {
      await module.run(begin(session, action, mechanism, key));
      if (this.#alwaysAuthenticate) await this.#authorize(session);
      try {
        return await module.run(complete(session, action, input, length));
      } catch (error) {
        // The token would not tell CKA_ALWAYS_AUTHENTICATE, but has just shown it. The operation will be run again.
        if (failedWith(error, 'USER_NOT_LOGGED_IN')) this.#alwaysAuthenticate ??= true;
        throw error;
      }
    }, context);
  }

  async #authorize(session: Session): Promise<void> {
    try {
      await this.token.login.authorize(session, this.#request.credentials);
    } catch (error) {
      // The key needs no such login after all, and the operation goes on (section 4.10).
      if (failedWith(error, 'OPERATION_NOT_INITIALIZED')) return void (this.#alwaysAuthenticate = undefined);
      // PKCS#11 2.40 has no way to cancel the operation that was begun, short of closing its session.
      this.token.sessions.markStale();
      throw error;
    }
  }

  *#findAgain(session: Session): Steps<void> {
    const { epoch, deletions } = this.token;
    yield* this.token.login.confirm(session);
    const candidates = yield* search(session, this.#found);
    for (const candidate of candidates) {
      const publicKey = yield* readPublicKey(session, candidate);
      const isAssumed = this.#traits.publicKeyAssumed && candidates.length === 1;
      if (!(publicKey ? sameKey(publicKey, this.publicKey) : isAssumed)) continue;
      this.#found = candidate;
      this.#epoch = epoch;
      this.#deletions = deletions;
      return;
    }
    if (candidates.length === 0) throw notFound(this.#request, 'private key');
    throw new CipherbayError(
      'ERR_KEY_MISMATCH',
      `the key on ${this.token.name} was replaced by another, or has lost its public half; load it again`,
    );
  }
}
