export type { FlattenedJws, JwsHeader } from './format.ts';
export type { JwsSecret } from './keys.ts';
export { signJws, type SignJwsOptions, signJwt, type SignJwtOptions } from './sign.ts';
export { jwkThumbprint } from './thumbprint.ts';
export { type VerifiedJws, verifyJws, type VerifyJwsOptions } from './verify.ts';
