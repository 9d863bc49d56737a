// A chunk of its own, so that the container can load it without the rest of its package.
export { systemTrust } from '@cipherbay/pki/node';
