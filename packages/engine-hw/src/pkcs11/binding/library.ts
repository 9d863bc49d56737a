import { CipherbayError } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/engine/base';
import type * as Koffi from 'koffi';
import { loadKoffi } from '../../koffi.ts';
import { abiOf, Memory, type Ulong } from './layout.ts';
import { CK_FUNCTION_LIST, type FunctionName, FUNCTIONS } from './structures.ts';

export interface Call {
  readonly name: FunctionName;
  readonly args: readonly (Ulong | Uint8Array | null)[];
}

/** A loaded PKCS#11 shared library. Both calls give the function's CK_RV. */
export interface Library {
  readonly memory: Memory;
  call(call: Call): number;
  /** Runs the function on a worker thread. */
  callAsync(call: Call): Promise<number>;
}

type NativeFunction = Koffi.KoffiFunc<(...args: unknown[]) => Ulong>;

const C_TYPES: Readonly<Record<string, string>> = { u: 'unsigned long', p: 'void *', b: 'uint8_t' };

/** Libraries stay loaded, since many leave threads and exit handlers behind that crash once their code is gone. */
const loaded = new Map<string, Koffi.LibraryHandle>();

/** koffi throws once 256 calls are queued in the process, and gives each a stack. */
const MAX_CALLS = 128;
const waiting: (() => void)[] = [];
let calls = 0;

async function inTurn(start: () => Promise<number>): Promise<number> {
  if (++calls > MAX_CALLS) await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    return await start();
  } finally {
    calls--;
    waiting.shift()?.();
  }
}

export function loadLibrary(path: string): Library {
  const ffi = loadKoffi();
  const memory = new Memory(abiOf(process.platform, process.arch), (bytes) => ffi.address(bytes));
  let addresses: Readonly<Record<FunctionName, bigint>>;
  try {
    const handle = loaded.get(path) ?? ffi.load(path);
    loaded.set(path, handle);
    const list = new Uint8Array(memory.abi.pointer);
    if (handle.func('C_GetFunctionList', C_TYPES.u!, [C_TYPES.p!])(list) !== 0) throw new Error('it has no functions');
    const table = ffi.decode(ffi.decode(list, 'void *'), 'uint8_t', memory.layout(CK_FUNCTION_LIST).size) as Uint8Array;
    addresses = memory.read(CK_FUNCTION_LIST, table);
  } catch (cause) {
    throw new CipherbayError('ERR_ENGINE_LOAD', `cannot load ${path} as a PKCS#11 module: ${messageOf(cause)}`, {
      cause,
    });
  }

  const bound: Partial<Record<FunctionName, NativeFunction>> = {};
  const bind = (name: FunctionName): NativeFunction => {
    if (!addresses[name]) throw new CipherbayError('ERR_UNSUPPORTED', `the module ${path} has no ${name}`);
    const parameters = Array.from(FUNCTIONS[name], (letter) => C_TYPES[letter]!);
    return ffi.decode(addresses[name], ffi.proto(C_TYPES.u!, parameters)) as NativeFunction;
  };
  /** Holds the arguments of running calls, so that their memory outlives the worker's use of it. */
  const running = new Set<Call>();
  return {
    memory,
    call: ({ name, args }) => Number((bound[name] ??= bind(name))(...args)),
    callAsync: (call) =>
      inTurn(
        () =>
          new Promise((resolve, reject) => {
            (bound[call.name] ??= bind(call.name)).async(...call.args, (error: Error | null, result: Ulong) => {
              running.delete(call);
              if (error) reject(error);
              else resolve(Number(result));
            });
            running.add(call);
          }),
      ),
  };
}
