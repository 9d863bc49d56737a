import type { CurveInfo } from '@cipherbay/core';

/** A curve that NIST renamed has OpenSSL's name as its first alias. */
export const opensslName = ({ displayName, aliases }: CurveInfo): string => aliases[0] ?? displayName;
