import type { CurveInfo } from '../key-info.ts';
import { primeCurve } from './prime-curve.ts';

/** GB/T 32918.5. Its keys have a signature scheme of their own, and OpenSSL uses them for no other. */
export const sm2: CurveInfo = primeCurve({
  displayName: 'SM2',
  oid: '1.2.156.10197.1.301',
  schemes: ['sm2'],
  digest: 'sm3',
  p: 0xfffffffeffffffffffffffffffffffffffffffff00000000ffffffffffffffffn,
  a: -3n,
  b: 0x28e9fa9e9d9f5e344d5a9e4bcf6509a7f39789f515ab8f92ddbcbd414d940e93n,
  gx: 0x32c4ae2c1f1981195f9904466a39c9948fe30bbff2660be1715a4589334c74c7n,
  gy: 0xbc3736a2f4f6779c59bdcee36b692153d0a9877cc62a474002df32e52139f0a0n,
  n: 0xfffffffeffffffffffffffffffffffff7203df6b21c6052b53bbf40939d54123n,
});
