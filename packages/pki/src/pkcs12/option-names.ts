// What one function takes or gives may be handed to the next, so each knows the others' names.

import type { OptionNames } from '@cipherbay/core/internal';
import type { ReadPkcs12Options } from './open.ts';
import type { Pkcs12 } from './read.ts';
import type { CreatePkcs12Options } from './write.ts';

export const CREATE_NAMES: OptionNames<CreatePkcs12Options> = {
  password: ['string', 'bytes', 'function'],
  profile: 'string',
  iterations: 'number',
  keyEncryption: ['object', 'boolean'],
  certificateEncryption: ['object', 'boolean'],
  mac: ['object', 'boolean'],
  javaTrust: 'string',
  windows: 'object',
};

export const READ_NAMES: OptionNames<ReadPkcs12Options> = {
  password: ['string', 'bytes', 'function'],
  macPassword: ['string', 'bytes', 'function'],
  skipKeys: 'boolean',
  unsafeIgnoreMac: 'boolean',
  source: 'string',
  maxSize: 'number',
  maxDepth: 'number',
  maxIterations: 'number',
  maxMemory: 'number',
  engine: 'string',
  signal: 'signal',
};

/** Those of a file that has been read. */
export const PKCS12_FIELDS: OptionNames<Pkcs12> = {
  key: true,
  name: 'string',
  certificate: true,
  chain: true,
  identities: 'array',
  certificates: true,
  crls: 'array',
  integrity: true,
};
