import { isKind } from '../../arguments.ts';
import { isBytes } from '../../bytes/checks.ts';
import { type Data, isArrayBuffer } from '../../bytes/data.ts';
import { CipherbayError } from '../../errors.ts';
import { checkOptionNames } from '../../option-names.ts';
import type { RsaPublicData } from '../data.ts';
import type { PublicKey } from '../handles.ts';
import type { SignatureParams } from '../schemes.ts';
import { misuse } from './parameters.ts';

/** Whether a call began with the message, and so named no scheme. */
export const isMessage = (first: unknown): first is Data =>
  typeof first === 'string' || isBytes(first) || isArrayBuffer(first);

/** Node's order, `sign('sha256', data)`, would otherwise sign the digest's name, and parameters last be passed over. */
export function checkShortForm(options: unknown, forms: string): void {
  if (options === undefined || (!isMessage(options) && isKind(options, 'object') && !('scheme' in (options as object))))
    return checkOptionNames('signature', options ?? {}, { engine: 'string', signal: 'signal' });
  const message = `call ${forms}, with params such as { scheme: 'ecdsa', digest: 'sha256' }`;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
}

/** It follows from the public key alone, so that a verifier comes to the same choice as the signer. */
export function defaultSignature({ type, bits, data, schemes }: PublicKey): SignatureParams {
  const limits = (data as RsaPublicData).restrictions;
  const candidates: SignatureParams[] = [
    { scheme: 'rsa-pkcs1', digest: 'sha256' },
    { scheme: 'rsa-pss', digest: limits?.digest ?? 'sha256' },
    { scheme: 'ecdsa', digest: bits > 384 ? 'sha512' : bits > 256 ? 'sha384' : 'sha256' },
    { scheme: 'dsa', digest: 'sha256' },
    { scheme: 'eddsa' },
    { scheme: 'ml-dsa' },
  ];
  const params = candidates.find(({ scheme }) => schemes.includes(scheme));
  if (params) return params;
  throw misuse(`${type} keys have no usual signature scheme; they can do ${schemes.join(', ')}`);
}
