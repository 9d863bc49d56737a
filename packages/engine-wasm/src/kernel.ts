import { fromBase64 } from '@cipherbay/core/bytes';

// TypeScript keeps these declarations in its DOM library, which this package does without.
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

interface Memory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

/** A generated module, as it is embedded in the package. */
export interface KernelImage<Functions, Region extends string> {
  /** The binary, in base64. */
  readonly code: string;
  readonly layout: Readonly<Record<Region, number>>;
  /** Never set: it carries the types of the exported functions. */
  readonly functions?: Functions;
}

/** A running module. Its memory is scratch space: a call copies its state in and out, and leaves no secret behind. */
export interface KernelInstance<Functions, Region extends string> {
  readonly functions: Functions;
  readonly layout: Readonly<Record<Region, number>>;
  readonly memory: Memory;
  /** All of the memory, for as long as it does not grow. */
  readonly bytes: Uint8Array;
}

/** The type of a running `Image`. */
export type Running<Image> =
  Image extends KernelImage<infer Functions, infer Region> ? KernelInstance<Functions, Region> : never;

const modules = new WeakMap<object, object>();
const instances = new WeakMap<object, unknown>();

/** Supplies an image's module, for a runtime that imports WebAssembly and will not compile it. */
export function useModule(image: KernelImage<unknown, never>, module: object): void {
  modules.set(image, module);
}

function compiled(image: KernelImage<unknown, never>): object {
  const module = modules.get(image) ?? new WebAssembly.Module(fromBase64(image.code));
  modules.set(image, module);
  return module;
}

/** Compiles the images, if they are not yet, and says whether that could be done. */
export function canCompile(images: readonly KernelImage<unknown, never>[]): boolean {
  try {
    images.forEach(compiled);
    return true;
  } catch {
    return false;
  }
}

/** A new instance, with a memory of its own. The module is compiled the first time. */
export function instantiate<F, R extends string>(image: KernelImage<F, R>): KernelInstance<F, R> {
  const functions = new WebAssembly.Instance(compiled(image)).exports as F & { memory: Memory };
  const { memory } = functions;
  return { functions, layout: image.layout, memory, bytes: new Uint8Array(memory.buffer) };
}

/** The instance that all callers share, made on first use. */
export function load<F, R extends string>(image: KernelImage<F, R>): KernelInstance<F, R> {
  if (!instances.has(image)) instances.set(image, instantiate(image));
  return instances.get(image) as KernelInstance<F, R>;
}

/** Compiles `probe`, and throws where WebAssembly or its SIMD instructions are absent or forbidden. */
export function checkSupport(probe: KernelImage<unknown, never>): void {
  if (typeof WebAssembly === 'undefined') throw new Error('this runtime has no WebAssembly');
  if (modules.has(probe)) return;
  try {
    new WebAssembly.Module(fromBase64(probe.code));
  } catch (cause) {
    throw new Error("WebAssembly SIMD is absent or forbidden; a content security policy needs 'wasm-unsafe-eval'", {
      cause,
    });
  }
}
