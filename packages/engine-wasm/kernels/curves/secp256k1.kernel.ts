import type { Kernel } from '../dsl/index.ts';
import { primeCurveKernel } from './prime-curve.ts';

export const secp256k1 = (kernel: Kernel): void => primeCurveKernel(kernel, 'secp256k1');
