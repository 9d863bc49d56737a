import type { Kernel } from '../dsl/index.ts';
import { primeCurveKernel } from './prime-curve.ts';

export const p384 = (kernel: Kernel): void => primeCurveKernel(kernel, 'p-384');
