import { i32x4, type Kernel } from './dsl/index.ts';

/** The smallest module that needs SIMD. The engine compiles it to learn whether it can work. */
export function probe(kernel: Kernel): void {
  kernel.export('probe', { word: 'i32' }, ({ word }) => i32x4.extract(i32x4.splat(word), 0));
}
