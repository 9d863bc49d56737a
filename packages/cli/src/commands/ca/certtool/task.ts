import type { PasswordSource } from '@cipherbay/core';
import type { KeySpec } from '@cipherbay/core/keys';
import type { Flags, FlagValues, Services } from '../../../framework/command.ts';
import { jsonFlag } from '../../../framework/common-flags.ts';

export const KEY_TYPES = {
  'p-256': { type: 'ec', curve: 'p-256' },
  'p-384': { type: 'ec', curve: 'p-384' },
  rsa: { type: 'rsa', bits: 2048 },
  'rsa-3072': { type: 'rsa', bits: 3072 },
  'rsa-4096': { type: 'rsa', bits: 4096 },
  ed25519: { type: 'ed25519' },
} as const satisfies Record<string, KeySpec>;

export const DEFAULT_CA = 'ca';

export const certtoolFlags = {
  ca: { value: 'dir', help: `The CA's folder; ${DEFAULT_CA} by default` },
  out: { value: 'file', help: 'Where the certificate, request, CRL or intermediate goes; a new key goes beside it' },
  subject: { value: 'name', help: 'The subject, as /O=Example/CN=a; the first name by default' },
  days: { value: 'number', integer: { min: 1 }, help: 'Days of validity: 365, or 3650 for a CA, or 30 for a CRL' },
  type: {
    value: 'type',
    choices: Object.keys(KEY_TYPES) as (keyof typeof KEY_TYPES)[],
    help: 'Type of a new key; p-256 by default',
  },
  key: { value: 'file', help: 'Use this key, a file or a pkcs11: URI, and make none' },
  keypass: { value: 'source', help: 'Password or PIN of -key' },
  passin: {
    value: 'source',
    help: "Password or PIN of the CA's key: pass:TEXT, env:NAME, file:PATH, fd:NUMBER, stdin",
  },
  passout: { value: 'source', help: 'Encrypt the new key with this password' },
  reason: { value: 'reason', help: 'Why it is revoked: keyCompromise, superseded, cessationOfOperation...' },
  force: { help: 'Replace a key or certificate file that is in the way' },
  ...jsonFlag,
} as const satisfies Flags;

export type Choices = Partial<FlagValues<typeof certtoolFlags>>;

/** One task to do, from the command line or from the menu. */
export interface Job extends Services {
  readonly operands: readonly string[];
  readonly choices: Choices;
  /** Tells the user what was done. */
  say(line: string): void;
  /** Asks for the password or PIN of the CA's key. */
  readonly askSecret: PasswordSource;
  /** Whether a file that is in the way may be replaced. */
  mayReplace(path: string): Promise<boolean>;
  /** Whether to go on with what was just said. */
  mayProceed(): Promise<boolean>;
}

export interface Task {
  readonly title: string;
  readonly usage: string;
  readonly operands: readonly [min: number, max: number];
  readonly flags: readonly (keyof Choices)[];
  run(job: Job): Promise<void> | void;
}
