export type { InputSource } from './objects.ts';
export { type Input, type InputObject, type InputOptions, readObject, readObjects } from './input.ts';
export type { ObjectKind } from './kinds.ts';
export { decodePem, encodePem, type PemBlock } from './pem.ts';
export { decodeText, toUtf8 } from './text.ts';
