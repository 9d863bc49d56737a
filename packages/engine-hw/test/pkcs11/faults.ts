// A layer between the engine and a real module, which makes SoftHSM behave as other tokens do.

import { createRegistry } from '@cipherbay/core';
import { jsEngine } from '@cipherbay/engine-js';
import { onTestFinished } from 'vitest';
import { CKA, CKF, CKM, CKR } from '../../src/pkcs11/binding/constants.ts';
import { loadKoffi } from '../../src/koffi.ts';
import { loadLibrary } from '../../src/pkcs11/binding/library.ts';
import {
  CK_ATTRIBUTE,
  CK_C_INITIALIZE_ARGS,
  CK_MECHANISM,
  CK_TOKEN_INFO,
} from '../../src/pkcs11/binding/structures.ts';
import { SharedModules } from '../../src/pkcs11/device/shared-modules.ts';
import { createEngine } from '../../src/pkcs11/engine.ts';
import { SOFTHSM_MODULE } from './softhsm.ts';

/** The memory that a pointer in a structure points to. */
export const pointee = (address, length) => new Uint8Array(loadKoffi().view(address, Number(length)));

/**
 * A registry whose pkcs11 engine reaches SoftHSM through `faults`. A fault maps the names of functions to generators,
 * which are given the arguments and the memory, may `yield` once to let the call through, and return the CK_RV.
 */
export function withFaults(faults = [], options = {}) {
  const real = loadLibrary(SOFTHSM_MODULE);
  const { memory } = real;
  const calls = [];
  function* through(call, layer) {
    if (layer === faults.length) return yield;
    const hook = (faults[layer][call.name] ?? faults[layer].any)?.(call.args, memory, call.name);
    if (!hook) return yield* through(call, layer + 1);
    const first = hook.next();
    return first.done ? first.value : hook.next(yield* through(call, layer + 1)).value;
  }
  const library = {
    memory,
    call(call) {
      calls.push({ ...call, blocking: true });
      const steps = through(call, 0);
      const first = steps.next();
      return first.done ? first.value : steps.next(real.call(call)).value;
    },
    async callAsync(call) {
      calls.push(call);
      const steps = through(call, 0);
      const first = steps.next();
      return first.done ? first.value : steps.next(await real.callAsync(call)).value;
    },
  };
  const engine = createEngine(new SharedModules(() => library), { modulePath: SOFTHSM_MODULE, ...options });
  const registry = createRegistry([jsEngine(), engine]);
  onTestFinished(() => registry.close());
  return {
    registry,
    calls,
    count: (name) => calls.filter((call) => call.name === name).length,
    /** The mechanisms that were given to a function such as C_SignInit. */
    mechanisms: (name) =>
      calls
        .filter((call) => call.name === name)
        .map(({ args }) => Number(memory.read(CK_MECHANISM, args[1]).mechanism)),
    /** Ends every session and login behind the engine's back. */
    restart: () => {
      real.call({ name: 'C_Finalize', args: [null] });
      real.call({ name: 'C_Initialize', args: [memory.write(CK_C_INITIALIZE_ARGS, { flags: CKF.OS_LOCKING_OK })] });
    },
  };
}

const setMember = (memory, structure, bytes, name, value) =>
  bytes.set(memory.ulong(value), memory.layout(structure).offsets[name]);

export const failing = (name, error, when = () => true) => ({
  *[name](args, memory) {
    return when(args, memory) ? CKR[error] : yield;
  },
});

/** Changes members of CK_TOKEN_INFO. */
export const tokenInfo = (change) => ({
  *C_GetTokenInfo([, info], memory) {
    const result = yield;
    for (const [name, value] of Object.entries(change(memory.read(CK_TOKEN_INFO, info)))) {
      setMember(memory, CK_TOKEN_INFO, info, name, value);
    }
    return result;
  },
});

export const tokenFlag = (flag, when = () => true) =>
  tokenInfo(({ flags }) => (when() ? { flags: flags | BigInt(flag) } : {}));

/** Takes the mechanisms whose names match off the token's list. */
export function without(pattern) {
  const hidden = Object.keys(CKM)
    .filter((name) => pattern.test(name))
    .map((name) => BigInt(CKM[name]));
  return {
    *C_GetMechanismList([, list, count], memory) {
      const result = yield;
      const all = memory.readUlongs(list).slice(0, Number(memory.readUlong(count)));
      const kept = all.filter((mechanism) => !hidden.includes(mechanism));
      kept.forEach((mechanism, i) => list.set(memory.ulong(mechanism), i * memory.abi.ulong));
      count.set(memory.ulong(kept.length));
      return result;
    },
  };
}

const asksFor = (names, [, , template], memory) =>
  names.some((name) => BigInt(CKA[name]) === memory.read(CK_ATTRIBUTE, template).type);

export const refusing = (names, error) =>
  failing('C_GetAttributeValue', error, (args, memory) => asksFor(names, args, memory));

/** Gives every object this value for an attribute. */
export const attribute = (name, value) => ({
  *C_GetAttributeValue(args, memory) {
    if (!asksFor([name], args, memory)) return yield;
    const { pValue } = memory.read(CK_ATTRIBUTE, args[2]);
    if (pValue) pointee(pValue, value.length).set(value);
    setMember(memory, CK_ATTRIBUTE, args[2], 'ulValueLen', value.length);
    return CKR.OK;
  },
});

/** Lets only so many sessions be open. */
export function sessionLimit(limit) {
  let open = 0;
  return {
    *C_OpenSession() {
      if (open === limit) return CKR.SESSION_COUNT;
      open++;
      return yield;
    },
    *C_CloseSession() {
      open--;
      return yield;
    },
  };
}

/** A reader whose card is out while `reader.empty` is set. */
export const removable = (reader) => ({
  *C_GetSlotList([, , count]) {
    if (!reader.empty) return yield;
    count.fill(0);
    return CKR.OK;
  },
  *any(_args, _memory, name) {
    return reader.empty && !/Initialize|Finalize|C_GetInfo/.test(name) ? CKR.DEVICE_REMOVED : yield;
  },
});
