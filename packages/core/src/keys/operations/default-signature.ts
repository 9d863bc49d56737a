import type { CurveInfo } from '../../algorithms/key-info.ts';
import { isKind } from '../../arguments.ts';
import { isBytes } from '../../bytes/checks.ts';
import { type Data, isArrayBuffer } from '../../bytes/data.ts';
import { CipherbayError } from '../../errors.ts';
import { checkOptionNames } from '../../option-names.ts';
import type { RsaPublicData } from '../data.ts';
import { describeKey } from '../description.ts';
import type { PublicKey } from '../handles.ts';
import type { SignatureParams } from '../schemes.ts';
import { misuse, purposeOf, takesDigest } from './parameters.ts';

/** Whether a call began with the message, and so named no scheme. */
export const isMessage = (first: unknown): first is Data =>
  typeof first === 'string' || isBytes(first) || isArrayBuffer(first);

/** Node's order, `sign('sha256', data)`, would otherwise sign the digest's name, and parameters last be passed over. */
export function checkShortForm(options: unknown, form: string): void {
  if (options === undefined || (!isMessage(options) && isKind(options, 'object') && !('scheme' in (options as object))))
    return checkOptionNames('signature', options ?? {}, { engine: 'string', signal: 'signal' });
  const message = `call ${form}, with params such as { scheme: 'ecdsa', digest: 'sha256' }`;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
}

/** It follows from the public key alone, so that a verifier comes to the same choice as the signer. */
export function defaultSignature({ type, data, schemes }: PublicKey): SignatureParams {
  const scheme = schemes.find((each) => purposeOf({ data }, each) === 'signatures');
  if (!scheme) throw misuse(`${type} keys cannot sign`);
  const digest =
    (data as RsaPublicData).restrictions?.digest ?? (describeKey(data) as Partial<CurveInfo>).digest ?? 'sha256';
  return (takesDigest(scheme) ? { scheme, digest } : { scheme }) as SignatureParams;
}
