export {
  hashPassword,
  type HashPasswordOptions,
  type PasswordLimits,
  type PasswordScheme,
  verifyPassword,
} from './password-hash.ts';
