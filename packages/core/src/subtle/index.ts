export { createCrypto } from './crypto.ts';
export { adaptKeyPair } from './keys.ts';
