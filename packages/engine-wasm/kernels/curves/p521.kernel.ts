import type { Kernel } from '../dsl/index.ts';
import { primeCurveKernel } from './prime-curve.ts';

export const p521 = (kernel: Kernel): void => primeCurveKernel(kernel, 'p-521');
