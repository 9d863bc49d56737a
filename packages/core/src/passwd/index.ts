export { hashPassword, hashPasswordAsync, verifyPassword, verifyPasswordAsync } from './password-hash.ts';
export type { HashPasswordOptions, PasswordLimits, PasswordScheme } from './scheme.ts';
