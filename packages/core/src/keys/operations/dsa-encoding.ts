// Engines make and take DER alone. The other form, r ‖ s at a fixed width, is converted at the handle.

import { CipherbayError } from '../../errors.ts';
import { EMPTY } from '../../symmetric/checks.ts';
import { describeCurve } from '../description.ts';
import { signatureFromRaw, signatureToRaw } from '../math/dss-encoding.ts';
import { byteLength } from '../math/modular.ts';
import type { SignatureParams } from '../schemes.ts';
import type { KeyFacts } from './backend.ts';
import type { DsaPublicData } from '../data.ts';

const isRaw = (params: SignatureParams): boolean => 'dsaEncoding' in params && params.dsaEncoding === 'ieee-p1363';
const orderOf = ({ data }: KeyFacts): bigint =>
  data.type === 'ec' ? describeCurve(data).n : (data as DsaPublicData).parameters.q;

export function signatureAsAsked(key: KeyFacts, params: SignatureParams, signature: Uint8Array): Uint8Array {
  if (!isRaw(params)) return signature;
  const raw = signatureToRaw(signature, orderOf(key));
  if (raw) return raw;
  throw new CipherbayError('ERR_KEY_OPERATION', "the engine's signature is not the DER of two integers in range");
}

/** One of the wrong width becomes empty, and so does not verify. */
export function signatureAsDer(key: KeyFacts, params: SignatureParams, signature: Uint8Array): Uint8Array {
  if (!isRaw(params)) return signature;
  return signature.length === 2 * byteLength(orderOf(key)) ? signatureFromRaw(signature) : EMPTY;
}
