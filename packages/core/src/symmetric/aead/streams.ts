import { concatBytes, copyBytes, wipe } from '../../bytes/bytes.ts';
import type { OpenState, SealState } from '../../engine/symmetric.ts';
import { CipherbayError } from '../../errors.ts';
import { EMPTY } from '../checks.ts';
import type { Transform } from '../stream.ts';

export function forgeryError(): CipherbayError {
  const message = 'authentication failed: the key is wrong, or the data was changed or truncated';
  return new CipherbayError('ERR_AUTHENTICATION', message);
}

export function sealing(state: SealState): Transform {
  return { update: (data) => (data.length ? state.update(data) : EMPTY), final: () => state.final() };
}

/** Holds back the last `tagLength` bytes seen, since they may be the tag. */
export function opening(state: OpenState, tagLength: number): Transform {
  let held: Uint8Array = EMPTY;
  return {
    update(data) {
      const input = held.length ? concatBytes([held, data]) : data;
      const length = Math.max(0, input.length - tagLength);
      held = copyBytes(input.subarray(length));
      return length ? state.update(input.subarray(0, length)) : EMPTY;
    },
    final() {
      if (held.length < tagLength || !state.final(held)) throw forgeryError();
      return EMPTY;
    },
    wipe: () => wipe(held),
  };
}

/** Tells `check` how much input there has been, before each step of `transform`. */
export function counted(transform: Transform, check: (total: number, ended: boolean) => void): Transform {
  let total = 0;
  return {
    update(data) {
      check((total += data.length), false);
      return transform.update(data);
    },
    final() {
      check(total, true);
      return transform.final();
    },
    wipe: () => transform.wipe?.(),
  };
}
