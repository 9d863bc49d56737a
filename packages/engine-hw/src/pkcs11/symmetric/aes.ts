import type { BlockCipherImplementation, CipherImplementation } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { CKK, CKM, CKO } from '../binding/constants.ts';
import type { Memory } from '../binding/layout.ts';
import { begin, complete, type Mechanism, ofLength } from '../binding/mechanisms.ts';
import { createObject, discardObject } from '../binding/objects.ts';
import type { Session, Steps } from '../binding/steps.ts';
import type { Token } from '../device/token.ts';

const BLOCK = 16;

/** Where a key is on its token, if it has been sent. */
interface Placement {
  readonly token: Token;
  object?: bigint;
  epoch?: number;
}

function remove(placement: Placement): void {
  const { token, object, epoch } = placement;
  placement.object = placement.epoch = undefined;
  try {
    // A reconnection on the way to a session gives the handle to some other object.
    if (epoch !== token.epoch) return;
    token.runSync(function* (session) {
      if (epoch === token.epoch) yield* discardObject(session, object!);
    });
  } catch {
    // The token is gone or busy. The object ends with its session.
  }
}

const abandoned = /* @__PURE__ */ new FinalizationRegistry(remove);

/** An AES key as a session object, which is made on first use and again after a reconnection. */
export class AesKey {
  readonly memory: Memory;
  readonly #value: Uint8Array;
  readonly #pin: Uint8Array | undefined;
  readonly #placement: Placement;

  constructor(token: Token, value: Uint8Array, pin: Uint8Array | undefined) {
    this.memory = token.module.memory;
    this.#value = copyBytes(value);
    this.#pin = pin;
    this.#placement = { token };
    abandoned.register(this, this.#placement);
  }

  run(action: 'Encrypt' | 'Decrypt', mechanism: Mechanism, input: Uint8Array): Uint8Array {
    const { token } = this.#placement;
    return token.runSync((session) =>
      token.login.onDemand(session, this.#pin, () => this.#steps(session, action, mechanism, input)),
    );
  }

  /** {@link run} for a mode that keeps the length. Less output would leave some of a caller's buffer as it was. */
  runBlocks(action: 'Encrypt' | 'Decrypt', mechanism: Mechanism, input: Uint8Array): Uint8Array {
    return ofLength(this.run(action, mechanism, input), input.length, `C_${action}`);
  }

  wipe(): void {
    wipe(this.#value);
    remove(this.#placement);
  }

  *#steps(session: Session, action: 'Encrypt' | 'Decrypt', mechanism: Mechanism, input: Uint8Array): Steps<Uint8Array> {
    yield* begin(session, action, mechanism, yield* this.#place(session));
    return yield* complete(session, action, input, input.length + BLOCK);
  }

  *#place(session: Session): Steps<bigint> {
    const placement = this.#placement;
    if (placement.epoch !== placement.token.epoch) {
      placement.object = yield* createObject(session, {
        CLASS: CKO.SECRET_KEY,
        KEY_TYPE: CKK.AES,
        TOKEN: false,
        PRIVATE: false,
        ENCRYPT: true,
        DECRYPT: true,
        VALUE: this.#value,
      });
      placement.epoch = placement.token.epoch;
    }
    return placement.object!;
  }
}

export type WithKey = (key: Uint8Array) => AesKey;

export function aesBlocks(withKey: WithKey): BlockCipherImplementation {
  return {
    withKey(value) {
      const key = withKey(value);
      return {
        encrypt: (input, output) => output.set(key.runBlocks('Encrypt', { type: CKM.AES_ECB }, input)),
        decrypt: (input, output) => output.set(key.runBlocks('Decrypt', { type: CKM.AES_ECB }, input)),
        wipe: () => key.wipe(),
      };
    },
  };
}

/** Each update is a whole operation that starts from the last block of the one before, so no session is held. */
export function aesCbc(withKey: WithKey): CipherImplementation {
  return {
    create(direction, value, iv) {
      const key = withKey(value);
      const encrypting = direction === 'encrypt';
      let parameter = copyBytes(iv);
      return {
        update(data) {
          if (data.length === 0) return new Uint8Array(0);
          const output = key.runBlocks(encrypting ? 'Encrypt' : 'Decrypt', { type: CKM.AES_CBC, parameter }, data);
          parameter = copyBytes((encrypting ? output : data).subarray(-BLOCK));
          return output;
        },
        wipe: () => key.wipe(),
      };
    },
  };
}
