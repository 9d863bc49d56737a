import type { Kernel } from '../dsl/index.ts';
import { primeCurveKernel } from './prime-curve.ts';

export const brainpoolP256r1 = (kernel: Kernel): void => primeCurveKernel(kernel, 'brainpoolp256r1');
