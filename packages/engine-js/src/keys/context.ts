import type { SignatureParams } from '@cipherbay/core/keys';

/** A signature's context string, as noble takes it. */
export const contextOf = (params: SignatureParams): { context?: Uint8Array } =>
  'context' in params ? { context: params.context } : {};
