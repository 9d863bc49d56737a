import type { Kernel } from '../dsl/index.ts';
import { primeCurveKernel } from './prime-curve.ts';

export const p256 = (kernel: Kernel): void => primeCurveKernel(kernel, 'p-256');
