// What one function takes or gives may be handed to the next, so each knows the others' names.

import type { OptionNames } from '@cipherbay/core/internal';
import type { ReadPkcs12Options } from './open.ts';
import type { Pkcs12 } from './read.ts';
import type { CreatePkcs12Options } from './write.ts';

export const CREATE_NAMES: OptionNames<CreatePkcs12Options> = {
  password: true,
  profile: true,
  iterations: true,
  keyEncryption: true,
  certificateEncryption: true,
  mac: true,
  javaTrust: true,
  windows: true,
};

export const READ_NAMES: OptionNames<ReadPkcs12Options> = {
  password: true,
  macPassword: true,
  skipKeys: true,
  unsafeIgnoreMac: true,
  source: true,
  maxSize: true,
  maxDepth: true,
  maxIterations: true,
  maxMemory: true,
  engine: true,
  signal: true,
};

/** Those of a file that has been read. */
export const PKCS12_FIELDS: OptionNames<Pkcs12> = {
  key: true,
  name: true,
  certificate: true,
  chain: true,
  identities: true,
  certificates: true,
  crls: true,
  integrity: true,
};
