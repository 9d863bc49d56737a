import { decodeUtf8 } from '@cipherbay/core/bytes';
import { CKF } from './constants.ts';
import type { Memory, Structure, Ulong } from './layout.ts';
import { call, callForOutput, failedWith, STALE, type Steps, TokenError } from './steps.ts';
import { CK_INFO, CK_MECHANISM_INFO, CK_SLOT_INFO, CK_TOKEN_INFO } from './structures.ts';

export interface TokenInfo {
  readonly token: string;
  readonly manufacturer: string;
  readonly model: string;
  readonly serial: string;
  readonly flags: number;
  readonly maxSessions: number;
}

/** A slot that holds an initialised token. */
export interface Slot {
  readonly id: bigint;
  readonly info: TokenInfo;
  /** What RFC 7512 can say about the library, the slot and the token, under its attribute names. */
  readonly attributes: Readonly<Record<string, string>>;
}

/**
 * The CKF flags of each mechanism that a token has. Its range of key sizes is left for the token to enforce: the unit
 * depends on the mechanism, and for some the values mean nothing (section 3.5).
 */
export type Mechanisms = ReadonlyMap<number, number>;

/** Fields are padded with blanks, and by some modules with zeros. */
const text = (field: Uint8Array): string => decodeUtf8(field).split('\0')[0]!.replace(/ +$/, '');

function* readInfo<S extends Structure>(
  memory: Memory,
  structure: S,
  name: 'C_GetInfo' | 'C_GetSlotInfo' | 'C_GetTokenInfo' | 'C_GetMechanismInfo',
  ...args: Ulong[]
): Steps<ReturnType<typeof memory.read<S>>> {
  const bytes = memory.write(structure, {});
  yield* call(name, ...args, bytes);
  return memory.read(structure, bytes);
}

export function* readTokenInfo(memory: Memory, slot: bigint): Steps<TokenInfo> {
  const info = yield* readInfo(memory, CK_TOKEN_INFO, 'C_GetTokenInfo', slot);
  const flags = Number(info.flags);
  const limits = [info.ulMaxSessionCount, flags & CKF.WRITE_PROTECTED ? 0n : info.ulMaxRwSessionCount];
  return {
    token: text(info.label),
    manufacturer: text(info.manufacturerID),
    model: text(info.model),
    serial: text(info.serialNumber),
    flags,
    // Zero is CK_EFFECTIVELY_INFINITE.
    maxSessions: Math.min(...limits.filter((limit) => limit > 0n && !memory.isUnavailable(limit)).map(Number)),
  };
}

export function* listSlots(memory: Memory): Steps<Slot[]> {
  const library = yield* readInfo(memory, CK_INFO, 'C_GetInfo');
  // Only a call without a buffer makes a module look for new slots (section 5.5).
  const count = memory.ulong();
  yield* call('C_GetSlotList', 1, null, count);
  const ids = yield* callForOutput(memory, 'C_GetSlotList', [1], Number(memory.readUlong(count)), memory.abi.ulong);
  const slots: Slot[] = [];
  for (const id of memory.readUlongs(ids)) {
    try {
      const info = yield* readTokenInfo(memory, id);
      if (!(info.flags & CKF.TOKEN_INITIALIZED)) continue;
      const slot = yield* readInfo(memory, CK_SLOT_INFO, 'C_GetSlotInfo', id);
      const { token, manufacturer, model, serial } = info;
      const attributes = {
        'library-manufacturer': text(library.manufacturerID),
        'library-description': text(library.libraryDescription),
        'library-version': library.libraryVersion.join('.'),
        'slot-manufacturer': text(slot.manufacturerID),
        'slot-description': text(slot.slotDescription),
        'slot-id': String(id),
        token,
        manufacturer,
        model,
        serial,
      };
      slots.push({ id, info, attributes });
    } catch (error) {
      // A foreign or failing card in one reader does not hide the others.
      if (!(error instanceof TokenError) || failedWith(error, 'CRYPTOKI_NOT_INITIALIZED')) throw error;
    }
  }
  return slots;
}

/** Asks about those of the `wanted` mechanisms that the token lists. */
export function* readMechanisms(memory: Memory, slot: bigint, wanted: readonly number[]): Steps<Mechanisms> {
  const listed = yield* callForOutput(memory, 'C_GetMechanismList', [slot], 512, memory.abi.ulong);
  const mechanisms = new Map<number, number>();
  for (const mechanism of memory.readUlongs(listed).map(Number)) {
    if (!wanted.includes(mechanism)) continue;
    try {
      const { flags } = yield* readInfo(memory, CK_MECHANISM_INFO, 'C_GetMechanismInfo', slot, mechanism);
      mechanisms.set(mechanism, Number(flags));
    } catch (error) {
      // The list is kept, so a mechanism is left out only where the token is there and will not describe it.
      if (!(error instanceof TokenError) || failedWith(error, ...STALE)) throw error;
    }
  }
  return mechanisms;
}

export function hasMechanism(mechanisms: Mechanisms, mechanism: number | undefined, flags: number): boolean {
  return mechanism !== undefined && ((mechanisms.get(mechanism) ?? 0) & flags) === flags;
}

/** Whether two readings are of one token. A slot's number says nothing: it changes, and cards are swapped. */
export function isSameToken(a: TokenInfo, b: TokenInfo): boolean {
  return a.serial === b.serial && a.token === b.token && a.manufacturer === b.manufacturer && a.model === b.model;
}
