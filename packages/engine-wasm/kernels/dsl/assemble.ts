import binaryen from 'binaryen';
import type { FunctionDefinition, Kernel } from './kernel.ts';
import type { Expression, Lowering, Step, Type, Variable } from './trace.ts';

const PAGE = 65_536;
const MOST_PAGES = 65_536;

const typeOf = (type: Type | undefined): binaryen.Type => binaryen[type ?? 'none'];

function addFunction(module: binaryen.Module, { name, exported, parameters, result, steps }: FunctionDefinition): void {
  const slots = new Map<Step | Variable, number>([...parameters.values()].map((variable, i) => [variable, i]));
  const slot = (holder: Step | Variable): number => slots.get(holder) ?? slots.set(holder, slots.size).size - 1;
  const isInlined = ({ placement, uses }: Step): boolean =>
    placement === 'constant' || (placement === 'pure' && uses < 2);
  const compute = (step: Step): Expression => step.lower(lowering, step.operands.map(use));

  function use(value: Step): Expression {
    if (isInlined(value)) return compute(value);
    if (!slots.has(value)) throw new Error(`${name} uses a value of another function`);
    return module.local.get(slot(value), typeOf(value.type));
  }

  function statement(step: Step): Expression {
    const expression = compute(step);
    return step.type ? module.local.set(slot(step), expression) : expression;
  }

  let labels = 0;
  const lowering: Lowering = {
    module,
    typeOf,
    slot,
    label: () => `loop${labels++}`,
    block: (inner) => module.block(null, inner.filter((step) => !isInlined(step)).map(statement), binaryen.auto),
  };
  const body = lowering.block(steps);
  const types = [...slots.keys()].map(({ type }) => typeOf(type));
  const signature = binaryen.createType(types.slice(0, parameters.size));
  module.addFunction(name, signature, typeOf(result), types.slice(parameters.size), body);
  if (exported) module.addFunctionExport(name, name);
}

/** Turns a kernel into a WebAssembly binary. */
export function assemble(kernel: Kernel): Uint8Array {
  const module = new binaryen.Module();
  try {
    const { SIMD128, BulkMemory, BulkMemoryOpt } = binaryen.Features;
    module.setFeatures(SIMD128 | BulkMemory | BulkMemoryOpt);
    const pages = Math.ceil(kernel.size / PAGE);
    const segments = kernel.segments.map(({ address, bytes }) => ({ offset: module.i32.const(address), data: bytes }));
    module.setMemory(pages, kernel.growable ? MOST_PAGES : pages, 'memory', segments);
    for (const definition of kernel.functions) addFunction(module, definition);
    if (!module.validate()) throw new Error('the module is not valid');
    // These only share out locals and drop unused functions. The optimiser proper could turn masks into branches.
    module.runPasses(['remove-unused-module-elements', 'coalesce-locals', 'reorder-locals', 'vacuum']);
    // Function names cost a few bytes, and make profiles readable.
    binaryen.setDebugInfo(true);
    return module.emitBinary();
  } finally {
    module.dispose();
  }
}
